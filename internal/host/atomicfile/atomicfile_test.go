package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

// bothWays runs a test in a folder that holds the file "old", with unnamed
// drafts where the system has them, and with named ones.
func bothWays(t *testing.T, test func(*testing.T)) {
	for name, open := range map[string]func(string) (*os.File, error){
		"unnamed": createUnnamed,
		"named":   func(string) (*os.File, error) { return nil, errors.ErrUnsupported },
	} {
		t.Run(name, func(t *testing.T) {
			openUnnamed = open
			t.Cleanup(func() { openUnnamed, drafting.abandoned = createUnnamed, false })
			t.Chdir(t.TempDir())
			must(t, os.WriteFile("old", []byte("before"), 0o600))
			test(t)
		})
	}
}

// expect checks the paths and contents of all regular files.
func expect(t *testing.T, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			var content []byte
			content, err = os.ReadFile(path)
			got[filepath.ToSlash(path)] = string(content)
		}
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %.20q, want %q", got, want)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want one with %q", err, want)
	}
}

var untouched = map[string]string{"old": "before"}

func TestWriteAll(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		long := strings.Repeat("n", 255)
		must(t, WriteAll(File{"old", text("after")}, File{long, text("new")}))
		expect(t, map[string]string{"old": "after", long: "new"})
	})
}

func TestFailureChangesNothing(t *testing.T) {
	failure := errors.New("failure")
	half := func(w io.Writer) error { return errors.Join(text(strings.Repeat("x", 1<<17))(w), failure) }
	bothWays(t, func(t *testing.T) {
		for _, files := range [][]File{{{"old", half}}, {{"new", half}}, {{"old", text("after")}, {"new", half}}} {
			if err := WriteAll(files...); !errors.Is(err, failure) {
				t.Errorf("error %v, want the writer's", err)
			}
			expect(t, untouched)
		}
		expectError(t, WriteAll(File{"old", text("after")}, File{"no/new", text("")}), "does not exist")
		expect(t, untouched)
	})
}

func TestPanicChangesNothing(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		defer func() {
			if recover() == nil {
				t.Error("the panic was swallowed")
			}
			expect(t, untouched)
		}()
		must(t, Write("old", func(io.Writer) error { panic("fault") }))
	})
}

func TestAbandon(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		expectError(t, Write("old", func(w io.Writer) error {
			Abandon()
			expect(t, untouched) // the program may exit here
			return text("after")(w)
		}), "cannot write old")
		expectError(t, Write("new", text("")), "ending")
		expect(t, untouched)
	})
}

func TestCheck(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		must(t, os.Link("old", "hard"))
		must(t, os.WriteFile("locked", nil, 0o444))
		must(t, Check("new", "old", "missing", "-"))
		must(t, Check("old", "locked"))
		must(t, Check(os.DevNull, os.DevNull))
		for path, want := range map[string]string{
			"":       "is empty",
			".":      "cannot write .: it is a folder",
			"no/new": "cannot write no/new: the folder no does not exist",
			"no/":    "the folder no does not exist",
			"locked": "read-only",
			"old":    "this command's input",
			"./old":  "this command's input",
			"hard":   "this command's input",
		} {
			expectError(t, Check(path, "missing", "old"), want)
		}
		expect(t, map[string]string{"old": "before", "hard": "before", "locked": ""})
	})
}
