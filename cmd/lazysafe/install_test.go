package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
)

const (
	module   = "github.com/lazysafe/lazysafe"
	repoRoot = "../.."
)

// output runs a program in dir, with more variables in its environment.
func output(t *testing.T, dir string, env []string, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	text, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, text)
	}
	return string(text)
}

// tagsFlag builds with this test's kernel, whose packages are compiled already.
func tagsFlag() string {
	if slowKernel {
		return "-tags="
	}
	return "-tags=buddy"
}

func TestInstalledProgramWorksAnywhere(t *testing.T) {
	testkit.Slow(t)
	if testing.Short() {
		t.Skip("links a program")
	}
	bin, elsewhere := t.TempDir(), t.TempDir()
	output(t, repoRoot, []string{"GOBIN=" + bin}, "go", "install", tagsFlag(), "-buildvcs=false", "./cmd/lazysafe")
	run := func(args ...string) string {
		return output(t, elsewhere, []string{"PATH=", "HOME="}, filepath.Join(bin, "lazysafe"), args...)
	}
	must(t, os.WriteFile(filepath.Join(elsewhere, "p.toml"), []byte(run("example", "dcdc-small")), 0o666))
	run("synth", "p.toml")
	if text := run("info", "p.lsc"); !strings.Contains(text, "5,400 winning") {
		t.Errorf("info prints\n%s", text)
	}
}

func TestAnotherModuleCanRunTheExamples(t *testing.T) {
	testkit.Slow(t)
	if testing.Short() {
		t.Skip("links a program")
	}
	dir := t.TempDir()
	for _, path := range []string{"go.mod", "go.sum", "symbolic/controller/example_test.go"} {
		content, err := os.ReadFile(filepath.Join(repoRoot, path))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, filepath.Base(path)), content, 0o666))
	}
	root, err := filepath.Abs(repoRoot)
	must(t, err)
	// The copied requirements spare the test the network.
	env := []string{"GOPROXY=off", "GOWORK=off"}
	output(t, dir, env, "go", "mod", "edit", "-module=example.com/user", "-require="+module+"@v0.0.0", "-replace="+module+"="+root)
	if text := output(t, dir, env, "go", "test", tagsFlag(), "-v", "."); !strings.Contains(text, "--- PASS: ExampleController_Lookup") {
		t.Errorf("go test prints\n%s", text)
	}
}
