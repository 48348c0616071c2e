package controller_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An answer is an action as plain data. The zero value is none.
type answer struct {
	Layer  int
	Tau    float64
	Inputs [][]float64
}

func ask(c *controller.Controller, x []float64) answer {
	a, ok := c.Lookup(x)
	if !ok {
		return answer{}
	}
	return answer{a.Layer, a.Tau, slices.Collect(a.Inputs())}
}

func patch(layer, input, x0, x1, y0, y1 int) testkit.Patch {
	return testkit.Patch{Layer: layer, Input: input, Box: grid.Box{Lo: []int{x0, y0}, Hi: []int{x1, y1}}}
}

// cylinder has cells of width 1. Its ninth column is in no coarse cell.
func cylinder() *controller.Controller {
	p := &abstraction.Problem{
		States: []abstraction.State{
			{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 9}, Cells: 9, Rate: "u"},
			{Name: "angle", Range: abstraction.Interval{Lo: -4, Hi: 4}, Cells: 8, Rate: "1", Periodic: true},
		},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{10, 20, 30}}},
		Tau:    0.5, TauRatio: 2, Layers: 2, Substeps: 5,
	}
	return testkit.Controller(p,
		patch(2, 0, 1, 1, 1, 1), patch(2, 2, 1, 1, 1, 1), // x in [2, 4], angle in [-2, 0]
		patch(1, 1, 4, 4, 2, 3), // x in [4, 5], angle in [-2, 0]
		patch(1, 2, 5, 5, 2, 3), // x in [5, 6], angle in [-2, 0]
		patch(1, 0, 0, 0, 7, 7), // x in [0, 1], angle in [3, 4]
		patch(1, 1, 8, 8, 0, 0), // x in [8, 9], angle in [-4, -3]
	)
}

func TestLookup(t *testing.T) {
	c, none := cylinder(), answer{}
	coarse := answer{2, 1, [][]float64{{10}, {30}}}
	fine := func(u float64) answer { return answer{1, 0.5, [][]float64{{u}}} }
	for _, test := range []struct {
		name string
		x    []float64
		want answer
	}{
		{"coarse cell", []float64{2.5, -1.5}, coarse},
		{"fine cell", []float64{4.5, -1.5}, fine(20)},
		{"uncontrolled cell", []float64{6.5, -1.5}, none},
		{"the coarser side of a face answers", []float64{4, -1.5}, coarse},
		{"within a layer the upper side answers", []float64{5, -1.5}, fine(30)},
		{"upper face of the domain", []float64{6, -1.5}, fine(30)},
		{"lower face of the domain", []float64{2, -1.5}, coarse},
		{"corner", []float64{2, 0}, coarse},
		{"rounding error off a face", []float64{6 + 1e-13, -1.5}, fine(30)},
		{"just off a face", []float64{6 + 1e-9, -1.5}, none},
		{"start of the range", []float64{0, 3.5}, fine(10)},
		{"end of the range", []float64{9, -3.5}, fine(20)},
		{"before the range", []float64{-5e-324, 3.5}, none},
		{"after the range", []float64{math.Nextafter(9, 10), -3.5}, none},
		{"turns ahead", []float64{2.5, -1.5 + 3*8}, coarse},
		{"turns behind", []float64{2.5, -1.5 - 1000*8}, coarse},
		{"seam from below", []float64{0.5, -4}, fine(10)},
		{"seam from above", []float64{8.5, 4}, fine(20)},
		{"too many turns to tell", []float64{8.5, 1e300}, none},
		{"NaN", []float64{math.NaN(), -1.5}, none},
		{"periodic NaN", []float64{2.5, math.NaN()}, none},
		{"infinity", []float64{math.Inf(1), -3.5}, none},
		{"periodic infinity", []float64{8.5, math.Inf(-1)}, none},
		{"too few numbers", []float64{2.5}, none},
		{"too many numbers", []float64{2.5, -1.5, 0}, none},
	} {
		if got := ask(c, test.x); !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s: %v gives %v, want %v", test.name, test.x, got, test.want)
		}
	}
}

// permitted returns what the coarsest patches over a finest cell permit.
func permitted(p *abstraction.Problem, patches []testkit.Patch, cell []int) answer {
	for layer := p.Layers; layer >= 1; layer-- {
		a := answer{Layer: layer, Tau: p.Grid(layer).Tau}
		for input := range p.InputCount() {
			covers := func(patch testkit.Patch) bool {
				inside := patch.Layer == layer && patch.Input == input
				for i, axis := range p.Grid(layer).Axes {
					inside = inside && patch.Box.Lo[i] <= cell[i]>>axis.Shift && cell[i]>>axis.Shift <= patch.Box.Hi[i]
				}
				return inside
			}
			if slices.ContainsFunc(patches, covers) {
				u := make([]float64, len(p.Inputs))
				p.InputAt(input, u)
				a.Inputs = append(a.Inputs, u)
			}
		}
		if a.Inputs != nil {
			return a
		}
	}
	return answer{}
}

func TestLookupAnswersForTheCoarsestCellThatHoldsTheState(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p, patches := testkit.DrawPatches(t)
		c := testkit.Controller(p, patches...)
		for range 10 {
			var x []float64
			cells := [][]int{nil} // those that hold x, in the documented order
			for i, axis := range p.Grid(1).Axes {
				half := rapid.IntRange(0, 2*axis.Cells).Draw(t, "half cells")
				x = append(x, min(axis.Lo+float64(half)*axis.Eta/2, p.States[i].Range.Hi))
				var longer [][]int
				for _, index := range []int{half / 2, (half - 1) >> 1} {
					if axis.Periodic {
						index = (index + axis.Cells) % axis.Cells
					}
					for _, cell := range cells {
						longer = append(longer, append(slices.Clone(cell), min(max(index, 0), axis.Cells-1)))
					}
				}
				cells = longer
			}
			var want answer
			for _, cell := range cells {
				if a := permitted(p, patches, cell); a.Layer > want.Layer {
					want = a
				}
			}
			if got := ask(c, x); !reflect.DeepEqual(got, want) {
				t.Fatalf("%v gives %v, want %v", x, got, want)
			}
		}
	})
}

func TestLookupAllocatesNothing(t *testing.T) {
	c, u := cylinder(), make([]float64, 1)
	states := [][]float64{{6.5, -1.5}, {4, 8}, {5, -2}}
	allocations := testing.AllocsPerRun(100, func() {
		for _, x := range states {
			if a, ok := c.Lookup(x); ok {
				a.Input(u)
			}
		}
	})
	if allocations != 0 || u[0] != 30 {
		t.Errorf("%v allocations and the input %v, want none and 30", allocations, u[0])
	}
}

func TestLookupFromManyGoroutines(t *testing.T) {
	// The answers come from a twin, so that the goroutines are the first to use c.
	c, twin, random := cylinder(), cylinder(), rand.New(rand.NewPCG(1, 2))
	states, want := make([][]float64, 500), make([]answer, 500)
	for i := range states {
		states[i] = testkit.HardState(random, c.Problem())
		want[i] = ask(twin, states[i])
	}
	var group sync.WaitGroup
	for range 16 {
		group.Go(func() {
			for i, x := range states {
				if got := ask(c, x); !reflect.DeepEqual(got, want[i]) {
					t.Errorf("%v gives %v, want %v", x, got, want[i])
				}
			}
		})
	}
	group.Wait()
}

func TestSummary(t *testing.T) {
	s := cylinder().Summary()
	got := []int64{s.Cells.Int64(), s.SafeCells.Int64(), s.WinningCells.Int64()}
	for _, l := range s.Layers {
		got = append(got, l.Cells.Int64(), l.ControlledCells.Int64(), l.Pairs.Int64())
	}
	if want := []int64{72, 72, 10, 72, 6, 6, 16, 1, 2}; !slices.Equal(got, want) {
		t.Errorf("counts %v, want %v", got, want)
	}
}

func BenchmarkLookup(b *testing.B) {
	c, x, u := cylinder(), []float64{4.5, -1.5}, make([]float64, 1)
	for b.Loop() {
		a, _ := c.Lookup(x)
		a.Input(u)
	}
}
