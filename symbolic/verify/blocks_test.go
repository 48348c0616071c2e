package verify_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// shrinking returns a system whose states all tend to zero under its first input, and a
// controller that claims a proof of that for the whole range.
func shrinking(t *testing.T, states, cells int, rate string) (*abstraction.System, *controller.Controller) {
	p := abstraction.Problem{Inputs: []abstraction.Input{{Name: "u", Values: []float64{0, 3}}}, Tau: 0.5}
	for _, name := range strings.Split("wxyz"[:states], "") {
		p.States = append(p.States, abstraction.State{Name: name, Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: cells, Rate: strings.ReplaceAll(rate, "#", name)})
	}
	system := testkit.System(t, p)
	all := grid.Box{Lo: make(grid.Cell, states), Hi: slices.Repeat([]int{cells - 1}, states)}
	return system, testkit.WithGuarantee(testkit.Controller(system.Problem(), testkit.Patch{Layer: 1, Box: all}), controller.Proved)
}

// Some trajectory ends in the one cell that is taken out, wherever that is in a block.
func TestNoBlockHidesAHole(t *testing.T) {
	for _, rate := range []string{"u - #", "u - # - 0.2 * sin(w * #)"} {
		const cells = 50
		system, c := shrinking(t, 2, cells, rate)
		if r := check(t, system, c, verify.Options{Samples: 10}); r.Counterexample != nil || r.Pairs != cells*cells {
			t.Fatalf("%s: got %+v, %+v", rate, r, r.Counterexample)
		}
		for _, x := range [][]float64{{0.99, 0.99}, {-0.99, 0.1}, {0.31, -0.62}, {-0.2, 0.01}, {0.55, 0.43}} {
			plant.New(system).Advance(x, plant.Hold{Input: []float64{0}, Tau: 0.5})
			forged := editCell(t, c, 1, grid.Cell{int((x[0] + 1) * cells / 2), int((x[1] + 1) * cells / 2)}, 0, 0, (*bdd.Manager).Minus)
			if fault := check(t, system, forged, verify.Options{Workers: 1}).Counterexample; fault == nil || fault.Check != verify.Successors {
				t.Errorf("%s: with a hole at %v, got %+v", rate, x, fault)
			}
		}
	}
}

func TestGridsTooLargeToGoThrough(t *testing.T) {
	const cells = 1_000_000
	for states, want := range map[int]int64{2: cells * cells, 4: math.MaxInt64} {
		system, c := shrinking(t, states, cells, "u - #")
		r := check(t, system, c, verify.Options{Samples: 8})
		if r.Counterexample != nil || r.Pairs != want || r.SteppedPairs < 7 || r.SteppedPairs > 9 {
			t.Errorf("%d states: got %+v, %+v", states, r, r.Counterexample)
		}

		forged := editCell(t, c, 1, slices.Repeat([]int{777_777}, states), 1, 1, (*bdd.Manager).Or)
		r = check(t, system, forged, verify.Options{Workers: 1})
		if fault := r.Counterexample; fault == nil || fault.Input[0] != 3 || fault.Trajectory == nil {
			t.Errorf("%d states: with one unsafe pair, got %+v", states, fault)
		}
		if again := check(t, system, forged, verify.Options{Workers: 3}); !reflect.DeepEqual(again, r) {
			t.Errorf("%d states: three workers give %+v, and one %+v", states, again.Counterexample, r.Counterexample)
		}
	}
}
