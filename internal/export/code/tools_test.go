package code

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// toolsVariable is "require" to run the slow tests too and fail those whose tool is
// missing, or "skip" to skip all that need one.
const toolsVariable = "LAZYSAFE_TOOLS"

func slow(t *testing.T) {
	if os.Getenv(toolsVariable) != "require" {
		t.Skip("takes long, so it needs " + toolsVariable + "=require")
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// tool returns the first of some programs that is there, and that succeeds with the
// arguments of a probe if there are any.
func tool(t testing.TB, programs string, probe ...string) string {
	t.Helper()
	if testing.Short() || os.Getenv(toolsVariable) == "skip" {
		t.Skip("runs other programs")
	}
	for program := range strings.FieldsSeq(programs) {
		if path, err := exec.LookPath(program); err == nil && (probe == nil || exec.Command(path, probe...).Run() == nil) {
			return path
		}
	}
	if os.Getenv(toolsVariable) == "require" {
		t.Fatalf("needs one of %s %q", programs, probe)
	}
	t.Skipf("needs one of %s %q", programs, probe)
	return ""
}

// A folder is where a test keeps its files and runs its programs.
type folder struct {
	t    testing.TB
	path string
}

// newFolder returns one with the files of testdata.
func newFolder(t testing.TB) folder {
	f := folder{t, t.TempDir()}
	check(t, os.CopyFS(f.path, os.DirFS("testdata")))
	return f
}

func (f folder) write(name, text string) {
	check(f.t, os.WriteFile(filepath.Join(f.path, name), []byte(text), 0o666))
}

// try returns a program's standard output and its messages.
func (f folder) try(input []byte, program string, args ...string) (output []byte, messages string, err error) {
	// A file, because a read from a pipe may stop short.
	f.write("input", string(input))
	stdin, err := os.Open(filepath.Join(f.path, "input"))
	check(f.t, err)
	defer func() { check(f.t, stdin.Close()) }()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = f.path, stdin, &stderr
	output, err = cmd.Output()
	return output, stderr.String(), err
}

// run is try for a program that must succeed.
func (f folder) run(input []byte, program string, args ...string) []byte {
	f.t.Helper()
	output, messages, err := f.try(input, program, args...)
	if err != nil {
		f.t.Fatalf("%s %.200q: %v\n%.3000s\n%.1000q", program, args, err, messages, output)
	}
	return output
}

// text returns the code that an export writes.
func text(source Source, err error) string {
	var b strings.Builder
	if err == nil {
		err = source.Write(&b)
	}
	if err != nil {
		panic(err)
	}
	return b.String()
}
