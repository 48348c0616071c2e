package main

import (
	"path/filepath"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func TestOnlyABetterControllerForTheSameProblemKeepsItsPlace(t *testing.T) {
	// winning returns a controller of the first cells of a line that has some rate.
	winning := func(rate string, cells int) *controller.Controller {
		system := testkit.System(t, abstraction.Problem{
			States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Hi: 1}, Cells: 16, Rate: rate}}, Tau: 1,
		})
		return testkit.Controller(system.Problem(), testkit.Patch{Layer: 1, Box: grid.Box{Lo: grid.Cell{0}, Hi: grid.Cell{cells - 1}}})
	}
	path := filepath.Join(t.TempDir(), "earlier.lsc")
	if holdsBetter(path, winning("-x", 4)) {
		t.Error("a missing file counts as better")
	}
	must(t, winning("-x", 8).Save(path))
	for _, test := range []struct {
		rate  string
		cells int
		want  bool
	}{{"-x", 4, true}, {"-x", 12, false}, {"-2 * x", 4, false}} {
		if got := holdsBetter(path, winning(test.rate, test.cells)); got != test.want {
			t.Errorf("beside %d cells under the rate %s, the earlier 8 count as better: %t", test.cells, test.rate, got)
		}
	}
}
