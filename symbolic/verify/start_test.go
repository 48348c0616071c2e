package verify_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// The start crosses the seam, and its cells with x above 0.5 are not safe.
const partlyWon = `
state = [
  { name = "x", range = [-1, 1], cells = 20, rate = "-x" },
  { name = "phase", range = [0, 6], cells = 12, rate = "1", periodic = true },
]
abstraction = { tau = 1 }
safe = { box = { x = [-1, 0.5] } }
[start]
box = { x = [-0.2, 0.8], phase = [5, 1] }
`

func TestTheStoredStartIsDerivedAgain(t *testing.T) {
	for name, text := range map[string]string{"box": partlyWon, "conditions": partlyWon + `where = ["x^2 >= 0.02"]`} {
		system, c := testkit.Solve(t, testkit.Problem(t, text))
		if won, all := c.StartCells(); won.Sign() == 0 || won.Cmp(all) == 0 {
			t.Fatalf("%s: %v of %v cells are won, and not just a part", name, won, all)
		}
		m := bdd.New(encoding.New(c.Problem(), 1).Vars, 1<<10)
		start, winning := m.Thaw(c.Solution().Start, nil), m.Thaw(c.Winning(), nil)
		wider := *c.Problem()
		wider.Start = &abstraction.Region{Box: map[string]abstraction.Interval{"x": {Lo: -0.9, Hi: 0.8}}}
		for _, test := range []struct {
			name   string
			change func(*controller.Solution)
			reason string
		}{
			{"as it was", func(*controller.Solution) {}, ""},
			{"only its won cells", func(s *controller.Solution) { s.Start = m.Freeze(m.And(start, winning)) }, "lacks a cell"},
			{"no cell", func(s *controller.Solution) { s.Start = bdd.Diagram{} }, "lacks a cell"},
			{"a wider start in the problem", func(s *controller.Solution) { s.Problem = &wider }, "lacks a cell"},
			{"all won cells too", func(s *controller.Solution) { s.Start = m.Freeze(m.Or(start, winning)) }, "has a cell"},
		} {
			var file bytes.Buffer
			if err := forge(t, c, test.change).Write(&file); err != nil {
				t.Fatal(err)
			}
			read, err := controller.Read(&file)
			if err != nil {
				t.Fatal(err)
			}
			fault := check(t, system, read, verify.Options{Samples: 1}).Counterexample
			if (fault == nil) != (test.reason == "") || fault != nil && (fault.Check != verify.Start || !strings.Contains(fault.Reason, test.reason)) {
				t.Errorf("%s, %s: got %+v, want %q", name, test.name, fault, test.reason)
			}
		}
	}
}
