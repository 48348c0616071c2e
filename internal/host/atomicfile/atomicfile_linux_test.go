package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

func TestSymbolicLinksAreFollowed(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		must(t, os.MkdirAll("a/b", 0o777))
		for name, target := range map[string]string{"a/up": "../old", "twice": "a/up", "dangling": "deep/../new", "deep": "a/b", "loop": "loop"} {
			must(t, os.Symlink(target, name))
		}
		expectError(t, Check("twice", "old"), "this command's input")
		expectError(t, Check("old", "twice"), "this command's input")
		expectError(t, Check("loop"), "symbolic links")
		must(t, WriteAll(File{"twice", text("after")}, File{"dangling", text("new")}))
		expect(t, map[string]string{"old": "after", "a/new": "new"})
	})
}

func TestPermissions(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		defer syscall.Umask(syscall.Umask(0o027))
		must(t, WriteAll(File{"old", text("")}, File{"new", text("")}))
		for name, want := range map[string]os.FileMode{"old": 0o600, "new": 0o640} {
			info, err := os.Stat(name)
			must(t, err)
			if info.Mode() != want {
				t.Errorf("%s has mode %v, want %v", name, info.Mode(), want)
			}
		}
	})
}

func TestAKillWouldLeaveNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	probe, err := createUnnamed(".")
	if err != nil {
		t.Skip("this file system has no unnamed files")
	}
	must(t, probe.Close())
	must(t, Write("new", func(w io.Writer) error {
		must(t, text(strings.Repeat("x", 1<<17))(w))
		expect(t, nil)
		return nil
	}))
}

func TestFullDisk(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		var usual syscall.Rlimit
		must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
		err := Write("old", func(w io.Writer) error {
			_, _ = w.Write(make([]byte, 2<<20)) // a writer that checks nothing
			return nil
		})
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
		expectError(t, err, "cannot write old: file too large")
		expect(t, untouched)
	})
}

// inherited opens the file "old" as a shell would for us, which is without O_CLOEXEC.
func inherited(t *testing.T, flags int) int {
	fd, err := syscall.Open("old", flags, 0)
	must(t, err)
	t.Cleanup(func() { must(t, syscall.Close(fd)) })
	return fd
}

func TestADescriptorIsWrittenAndNotReplaced(t *testing.T) {
	for _, form := range []string{"/dev/fd/%d", "/proc/self/fd/%d", "/proc/thread-self/fd/%d", "/dev/fd/../fd/%d", "folder/%d"} {
		bothWays(t, func(t *testing.T) {
			fd := inherited(t, syscall.O_WRONLY|syscall.O_APPEND)
			path := fmt.Sprintf(form, fd)
			must(t, errors.Join(os.Symlink("/dev/fd", "folder"), os.Symlink(path, "link")))
			must(t, errors.Join(Check(path), Write(path, text(" one")), Write("link", text(" two"))))
			expectError(t, Check(path, "old"), "this command's input")
			_, err := syscall.Write(fd, []byte(" after"))
			must(t, err)
			expect(t, map[string]string{"old": untouched["old"] + " one two after"})
		})
	}
}

func TestAnUnlinkedFileGetsItsContent(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		fd := inherited(t, syscall.O_RDWR|syscall.O_TRUNC)
		path := fmt.Sprintf("/dev/fd/%d", fd)
		must(t, errors.Join(os.Remove("old"), Write(path, text("first"))))
		_, err := syscall.Write(fd, []byte(" second"))
		must(t, err)
		if got, err := os.ReadFile(path); string(got) != "first second" {
			t.Errorf("the file holds %q, %v", got, err)
		}
		expect(t, nil)
	})
}

func TestDescriptorsThatCannotBeWritten(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		for fd, want := range map[int]string{
			inherited(t, syscall.O_RDONLY):                   "is open only for reading",
			inherited(t, syscall.O_WRONLY|syscall.O_CLOEXEC): "is not open",
			987: "descriptor 987 is not open",
		} {
			path := fmt.Sprintf("/dev/fd/%d", fd)
			expectError(t, Check(path), want)
			expectError(t, Write(path, text("new")), want)
		}
		expect(t, untouched)
	})
}

func TestAPipeIsWrittenAndNotReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("pipe", 0o666))
	must(t, Check("pipe")) // would block if it opened the pipe
	read := make(chan []byte)
	go func() {
		content, _ := os.ReadFile("pipe")
		read <- content
	}()
	must(t, Write("pipe", text("through")))
	if got := string(<-read); got != "through" {
		t.Errorf("read %q", got)
	}
	expect(t, nil)
}
