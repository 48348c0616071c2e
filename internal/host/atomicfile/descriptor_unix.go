//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"golang.org/x/sys/unix"
)

// descriptorName matches a path, with the links of its folder followed, that
// stands for an open file. It captures the process, where there is a /proc, and the number.
var descriptorName = regexp.MustCompile(`^(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})$`)

// asDescriptor reports whether t.path() names a descriptor, and then completes t.
// Its file is never replaced: whoever holds it would be left with the old one.
func (t *target) asDescriptor() (bool, error) {
	path, _ := filepath.Abs(t.path())
	parts := descriptorName.FindStringSubmatch(path)
	if parts == nil {
		return false, nil
	}
	fd, _ := strconv.Atoi(parts[2])
	if self, _ := os.Readlink("/proc/self"); parts[1] != "" && parts[1] != self {
		return true, t.ofAnotherProcess(fd)
	}
	if standard := []*os.File{os.Stdin, os.Stdout, os.Stderr}; fd < len(standard) {
		fd = int(standard[fd].Fd())
	} else if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err != nil || flags&unix.FD_CLOEXEC != 0 {
		// A descriptor that closes on exec was not inherited: the runtime has opened it under a free
		// number.
		return true, errNotOpen(fd)
	}
	if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0); err != nil || flags&unix.O_ACCMODE == unix.O_RDONLY {
		return true, errReadOnly(parts[2])
	}
	// A copy shares the position, and whether to append.
	t.open = func() (*os.File, error) {
		copied, err := unix.Dup(fd) // AIX has no F_DUPFD_CLOEXEC
		if err != nil {
			return nil, err
		}
		unix.CloseOnExec(copied)
		return os.NewFile(uintptr(copied), t.name), nil
	}
	f, err := t.open()
	if err != nil {
		return true, err
	}
	t.info, err = f.Stat()
	return true, errors.Join(err, f.Close())
}

// ofAnotherProcess is for a descriptor whose position cannot be shared, so the content goes at the end.
func (t *target) ofAnotherProcess(fd int) error {
	link, err := os.Lstat(t.path())
	if errors.Is(err, os.ErrNotExist) {
		return errNotOpen(fd)
	} else if err != nil {
		return err
	}
	if link.Mode().Perm()&0o200 == 0 {
		return errReadOnly(strconv.Itoa(fd))
	}
	t.open = func() (*os.File, error) { return os.OpenFile(t.name, os.O_WRONLY|os.O_APPEND, 0) }
	t.info, err = os.Stat(t.name)
	return err
}

func errNotOpen(fd int) error {
	return fmt.Errorf("descriptor %d is not open; open it in the shell, as with %[1]d>FILE", fd)
}

func errReadOnly(fd string) error {
	return fmt.Errorf("descriptor %s is open only for reading; open it with %[1]s>FILE or %[1]s>>FILE", fd)
}
