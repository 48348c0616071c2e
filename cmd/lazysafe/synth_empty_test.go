package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/benchmarks/problems"
)

func TestTipsCanBeFollowedAsPrinted(t *testing.T) {
	for _, run := range []string{
		"hoist --tau 0.005",
		"hoist --tau 1.5",
		"hoist --cells height=4",
		"warehouse --cells stock=4",
		"warehouse --tau 12",
		"dcdc --set n=100 --layers 3 --tau 0.01",
		"dcdc --set n=16 --layers 1",
		"pendulum --set n=64 --layers 2 --tau 0.004",
		"spiral --cells r=8,theta=8 --layers 1",
	} {
		t.Run(run, func(t *testing.T) {
			name, flags, _ := strings.Cut(run, " ")
			source, _ := problems.Source(name)
			path := filepath.Join(t.TempDir(), "p.toml")
			must(t, os.WriteFile(path, source, 0o666))
			synth := func(more string) (status, string) {
				con, _, stderr := testConsole()
				args := slices.Concat([]string{"synth", path, "-o", path + ".lsc"}, strings.Fields(flags+" "+more))
				return con.finish(dispatch(t.Context(), con, args)), stderr.String()
			}
			s, said := synth("")
			tips := regexp.MustCompile(`tip: (.*)`).FindAllStringSubmatch(said, -1)
			if s != statusNo || len(tips) != 1 {
				t.Fatalf("status %d, with\n%s", s, said)
			}
			// A slow machine may have had no time to try one.
			if more := regexp.MustCompile(`^add (.*), which wins`).FindStringSubmatch(tips[0][1]); more != nil {
				if s, said := synth(more[1]); s != statusDone {
					t.Errorf("with %s, status %d and\n%s", more[1], s, said)
				}
			} else if !strings.Contains(tips[0][1], "lazysafe tune") {
				t.Errorf("the tip is %q", tips[0][1])
			}
		})
	}
}

func TestMessagesWrapAtTheEndsOfWords(t *testing.T) {
	con, _, stderr := testConsole()
	con.width = func() int { return 24 }
	con.say("it is empty, and thé rest is too\n  - tip: add this --tau 0.25, which wins\n  a  b\nsupercalifragilisticexpialidocious x")
	want := "it is empty, and thé\nrest is too\n  - tip: add this\n    --tau 0.25, which\n    wins\n  a  b\nsupercalifragilisticexpialidocious\nx\n"
	if stderr.String() != want {
		t.Errorf("got\n%swant\n%s", stderr, want)
	}
}
