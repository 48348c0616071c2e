//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// standIn is a lazysafe that notes each value. While the file "faults" exists, the runs of three
// values end without an answer: by SIGTERM, by a kill and at a limit.
const standIn = `#!/bin/sh
echo "$4" >> ran
if [ -e faults ]; then
	case $4 in
	r0=0.95) exit 130 ;;
	r0=1) kill -KILL $$ ;;
	r0=1.05) exit 3 ;;
	esac
fi
echo '{}'
[ "$4" != r0=1.1 ] # an empty controller
`

func TestTheManualsSweepsRunAgainWhatHasNoAnswer(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(repoRoot, "docs/guides/getting-a-controller.md"))
	must(t, err)
	for tool, command := range map[string]string{
		"parallel": regexp.MustCompile(`(?m)^parallel .*`).FindString(string(page)),
		"bash":     "for i in 0 1 2 3 4; do SLURM_ARRAY_TASK_ID=$i SLURM_CPUS_PER_TASK=1 bash array.bash; done",
	} {
		t.Run(tool, func(t *testing.T) {
			if _, err := exec.LookPath(tool); err != nil && os.Getenv("LAZYSAFE_TOOLS") != "require" {
				t.Skip("needs", tool)
			}
			dir := t.TempDir()
			for _, s := range append(steps(string(page)), step{file: "hosts", content: ":\n"}, step{file: "faults"}) {
				if s.file != "" {
					must(t, s.take(dir))
				}
			}
			must(t, os.WriteFile(filepath.Join(dir, "lazysafe"), []byte(standIn), 0o777))
			for _, want := range []string{"r0=0.9 r0=0.95 r0=1 r0=1.05 r0=1.1", "r0=0.95 r0=1 r0=1.05", ""} {
				must(t, os.WriteFile(filepath.Join(dir, "ran"), nil, 0o666))
				sweep := exec.CommandContext(t.Context(), "sh", "-c", command)
				sweep.Dir, sweep.Env = dir, append(os.Environ(), "HOME="+dir, "PATH="+dir+":"+os.Getenv("PATH"))
				said, _ := sweep.CombinedOutput() // it fails if a run does
				ran, err := os.ReadFile(filepath.Join(dir, "ran"))
				must(t, err)
				if got := strings.Join(slices.Sorted(strings.FieldsSeq(string(ran))), " "); got != want {
					t.Fatalf("ran %q, want %q\n%s", got, want, said)
				}
				must(t, os.RemoveAll(filepath.Join(dir, "faults")))
			}
		})
	}
}
