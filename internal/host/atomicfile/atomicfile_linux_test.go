package atomicfile

import (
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
