package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
)

// A step is what a page tells its reader to do: write a file, or run a command.
type step struct {
	file, content string
	command       string
	status        int
}

var (
	// fenced matches the last line before a block, the block's language, and its text.
	fenced     = regexp.MustCompile("(?m)^(.*)\n+```(\\w*)\n((?s:.*?))^```$")
	fromSource = regexp.MustCompile(`go run (-tags[ =]buddy )?\./cmd/lazysafe`)
	runnable   = regexp.MustCompile(`^(lazysafe|cc|gcc|\./\w+)( |$)`)
	exitNote   = regexp.MustCompile(`#.*\bstatus (\d+)`)
)

// steps returns the steps of a page. A block in some language is a file if the
// line before it names one with that extension. In sh blocks, the lines that
// start with lazysafe, the C compiler or ./program are commands, which must
// succeed unless a comment says "status N".
func steps(page string) []step {
	var all []step
	for _, block := range fenced.FindAllStringSubmatch(strings.ReplaceAll(page, "\r", ""), -1) {
		before, language, text := block[1], block[2], block[3]
		if language != "sh" {
			if names := regexp.MustCompile(`[\w-]+\.`+language+`\b`).FindAllString(before, -1); language != "" && names != nil {
				all = append(all, step{file: names[len(names)-1], content: text})
			}
			continue
		}
		for line := range strings.Lines(strings.ReplaceAll(text, "\\\n", "")) {
			s := step{command: fromSource.ReplaceAllString(strings.TrimSpace(strings.TrimPrefix(line, "$ ")), "lazysafe")}
			if note := exitNote.FindStringSubmatch(line); note != nil {
				s.status, _ = strconv.Atoi(note[1])
			}
			if runnable.MatchString(s.command) {
				all = append(all, s)
			}
		}
	}
	return all
}

func TestSteps(t *testing.T) {
	page := strings.ReplaceAll(`Unlike dcdc.toml, this is 'a.toml':

'''toml
x = 1
'''

A part of it:

'''toml
y = 1
'''

'''sh
go test ./...
go run -tags buddy ./cmd/lazysafe synth \
  a.toml
lazysafe query a.lsc --state 9 # status 1
'''
`, "'", "`")
	want := []step{
		{file: "a.toml", content: "x = 1\n"},
		{command: "lazysafe synth   a.toml"},
		{command: "lazysafe query a.lsc --state 9 # status 1", status: 1},
	}
	if got := steps(page); !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestTheManualsCommandsRun(t *testing.T) {
	testkit.Slow(t)
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs a shell")
	}
	guides, err := fs.Glob(os.DirFS(repoRoot), "docs/guides/*.md")
	if len(guides) == 0 {
		t.Fatal("found no guides:", err)
	}
	for _, path := range append(guides, "README.md") {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			page, err := os.ReadFile(filepath.Join(repoRoot, path))
			must(t, err)
			all := steps(string(page))
			if !slices.ContainsFunc(all, func(s step) bool { return s.command != "" }) {
				t.Fatal("the page shows no command")
			}
			dir := likeAClone(t)
			for _, s := range all {
				must(t, s.take(dir))
			}
		})
	}
}

func TestTheManualShowsItsFirstProblemAsItIs(t *testing.T) {
	want, err := os.ReadFile(filepath.Join(repoRoot, "docs/cruise.toml"))
	must(t, err)
	for _, path := range []string{"README.md", "docs/guides/tutorial.md"} {
		page, err := os.ReadFile(filepath.Join(repoRoot, path))
		must(t, err)
		if !strings.Contains(string(page), string(want)) {
			t.Errorf("%s differs from docs/cruise.toml", path)
		}
	}
}

// likeAClone returns a new folder with the problems, pictures and SCOTS files that pages name.
func likeAClone(t *testing.T) string {
	dir := t.TempDir()
	for _, folder := range []string{"benchmarks/problems", "docs", "testdata/scots"} {
		must(t, os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(repoRoot, folder))))
	}
	return dir
}

func (s step) take(dir string) error {
	if s.file != "" {
		return os.WriteFile(filepath.Join(dir, s.file), []byte(s.content), 0o666)
	}
	cmd := exec.Command("sh", "-c", s.command)
	cmd.Dir = dir
	text, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != s.status {
		return fmt.Errorf("%s: %w, want status %d\n%s", s.command, cmp.Or(err, errors.New("success")), s.status, text)
	}
	return nil
}
