package main

import (
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func TestAnUnfinishedResultReplacesOnlyTheRunsOwnFile(t *testing.T) {
	type files = map[string]string
	for _, test := range []struct {
		name string
		// meanwhile is written between the run's two checkpoints.
		before, meanwhile files
		ending            string
		want              files
	}{
		{"a new output", nil, nil, "stopped", files{"t.toml": "last"}},
		{"an empty output", files{"t.toml": ""}, nil, "stopped", files{"t.toml": "last"}},
		{"a new output, and a kill", nil, nil, "killed", files{"t.toml": "second"}},
		{"an earlier output", files{"t.toml": "mine"}, nil, "stopped", files{"t.toml": "mine", "t.unfinished.toml": "last"}},
		{"an earlier output, and a kill", files{"t.toml": "mine"}, nil, "killed", files{"t.toml": "mine", "t.unfinished.toml": "second"}},
		{"a finished run", files{"t.toml": "mine"}, nil, "finished", files{"t.toml": "last"}},
		{
			"an earlier unfinished one too", files{"t.toml": "mine", "t.unfinished.toml": "also"}, nil, "stopped",
			files{"t.toml": "mine", "t.unfinished.toml": "also", "t.unfinished-2.toml": "last"},
		},
		{"an edit during the run", nil, files{"t.toml": "edited"}, "stopped", files{"t.toml": "edited", "t.unfinished.toml": "last"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			put := func(all files) {
				for name, content := range all {
					must(t, os.WriteFile(name, []byte(content), 0o666))
				}
			}
			text := func(content string) func(io.Writer) error {
				return func(w io.Writer) error { _, err := io.WriteString(w, content); return err }
			}
			result := resultFile{output: "t.toml"}
			put(test.before)
			result.checkpoint(text("first"), "", false)
			put(test.meanwhile)
			result.checkpoint(text("second"), "", false)
			if test.ending != "killed" {
				_, err := result.close(newConsole(strings.NewReader(""), io.Discard, io.Discard), text("last"), test.ending == "finished")
				must(t, err)
				result.checkpoint(text("too late"), "", false)
			}
			entries, err := os.ReadDir(".")
			must(t, err)
			got := files{}
			for _, entry := range entries {
				content, err := os.ReadFile(entry.Name())
				must(t, err)
				got[entry.Name()] = string(content)
			}
			if !maps.Equal(got, test.want) {
				t.Errorf("got %v, want %v", got, test.want)
			}
		})
	}
}

func TestAStageGivesWayToABetterControllerOfItsOwnProblemOnly(t *testing.T) {
	const text = "state = [{ name = 'x', range = [0, 1], cells = 8, rate = '-x' }]\nabstraction = { tau = 1 }"
	winning := func(cells int, tau float64) *controller.Controller {
		p := testkit.Problem(t, text)
		p.Tau = tau
		return testkit.Controller(&p, testkit.Patch{Layer: 1, Box: grid.Box{Lo: grid.Cell{0}, Hi: grid.Cell{cells - 1}}})
	}
	path := filepath.Join(t.TempDir(), "c.lsc")
	must(t, atomicfile.Write(path, winning(4, 1).Write))
	for _, test := range []struct {
		cells int
		tau   float64
		want  bool
	}{{3, 1, true}, {5, 1, false}, {3, 2, false}} {
		if got := holdsBetter(path, winning(test.cells, test.tau)); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}
