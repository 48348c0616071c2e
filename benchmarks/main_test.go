package main

import (
	"encoding/json"
	"image/png"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction/problem"
)

// fake returns a program that answers as lazysafe does on dcdc-like cases, with
// the given number of winning cells and exit status of verify.
func fake(t *testing.T, winning, verify string) string {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs a shell")
	}
	script := `#!/bin/sh
case $1 in
verify) exit ` + verify + ` ;;
version) echo a fake ;;
*) echo '{"cells": 640000, "safe_cells": 640000, "winning_cells": ` + winning + `, "seconds": {"abstraction": 2, "synthesis": 3},
  "layers": [{"explored_cells": 640000, "controlled_cells": 596875, "pairs": 1155103}]}' ;;
esac
`
	path := filepath.Join(t.TempDir(), "lazysafe")
	if err := os.WriteFile(path, []byte(script), 0o777); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReportsWithPeersAndCharts(t *testing.T) {
	c := config{
		sets: []string{"paper", "scaling"}, match: "dcdc --layers 1|n=200|ring-2", runs: 2, out: t.TempDir(),
		binary: fake(t, "596875", "0"), peers: []string{"good=true", "bad=false"},
	}
	var stdout strings.Builder
	if err := c.run(&stdout, io.Discard); err != nil {
		t.Fatal(err)
	}
	markdown, data, _ := strings.Cut(stdout.String(), "```json")
	for _, want := range []string{"| dcdc --layers 1 | 640000 | 596875 |", "| 2 | 3 |", "100% | 0 | known answer | 439 |", "| verify | 446 |", "| failed |"} {
		if !strings.Contains(markdown, want) {
			t.Errorf("no %q in\n%s", want, markdown)
		}
	}
	var r report
	if err := json.NewDecoder(strings.NewReader(data)).Decode(&r); err != nil {
		t.Fatal(err)
	}
	first := r.Sets[0].Results[0]
	if good := first.Peers[0]; good.Ratio != good.Seconds/first.Seconds || good.Ratio == 0 || first.Peers[1].Failure == "" {
		t.Errorf("peers: %+v", first.Peers)
	}
	for _, name := range []string{"paper.png", "scaling.png"} {
		data, err := os.ReadFile(filepath.Join(c.out, name))
		if err == nil {
			_, err = png.Decode(strings.NewReader(string(data)))
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAWrongAnswerGetsNoTime(t *testing.T) {
	for match, binary := range map[string]string{
		"dcdc --layers 1$":          fake(t, "596876", "0"),
		"--layers 1 --algorithm ea": fake(t, "596875", "1"),
		"drone-2d":                  fake(t, "2066505", "0"),
	} {
		var stdout strings.Builder
		err := config{sets: []string{"paper", "sparse"}, match: match, runs: 1, binary: binary}.run(&stdout, io.Discard)
		if err == nil || !strings.Contains(err.Error(), "wrong answer") || stdout.Len() > 0 {
			t.Errorf("%s: error %v, output %q", match, err, stdout.String())
		}
	}
}

func TestEveryCaseIsAProblem(t *testing.T) {
	for _, s := range allSets() {
		for _, c := range s.cases {
			file, err := problem.Parse(c.problem, c.source, problem.Options{})
			if err == nil {
				err = file.System.CheckGrowth()
			}
			if err != nil {
				t.Errorf("%s: %v", c.name(), err)
			} else if derived := file.System.Problem().Growth == nil; derived != (s.name == "derived" || s.name == "sparse" || c.problem == "cartpole" || strings.HasPrefix(c.problem, "scattered")) {
				t.Errorf("%s: derived = %t", c.name(), derived)
			}
		}
	}
}
