package main

import (
	"fmt"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func TestOpenEdgesAreCountedExactlyOnAHugeGrid(t *testing.T) {
	const n = 1<<27 + 1
	p := &abstraction.Problem{Tau: 1, TauRatio: 2, Layers: 1, Substeps: 1}
	for _, name := range []string{"a", "b", "c", "d"} {
		p.States = append(p.States, abstraction.State{Name: name, Range: abstraction.Interval{Lo: -1, Hi: 2}, Cells: n})
	}
	p.States[1].Open = abstraction.Both
	won := grid.Box{Lo: grid.Cell{0, 1, 0, 1}, Hi: grid.Cell{n - 1, n - 1, n - 1, n - 1}}
	// n³, and n²(n - 1).
	const want = "[{b below -1 2417851693272454280511489 0} {b above 2 2417851693272454280511489 2417851675258055502594048}]"
	if got := fmt.Sprint(openEdges(testkit.Controller(p, testkit.Patch{Layer: 1, Box: won}))); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
