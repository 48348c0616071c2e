package controller_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// withTable returns the controller of some patches, with others for its filter's table.
func withTable(t rapid.TB, p *abstraction.Problem, patches, table []testkit.Patch) *controller.Controller {
	t.Helper()
	s := testkit.Controller(p, patches...).Solution()
	s.Passes = testkit.Controller(p, table...).Solution().Layers[0].Pairs
	c, err := controller.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func newFilter(t rapid.TB, c *controller.Controller) *controller.Filter {
	t.Helper()
	f, err := c.NewFilter()
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// line has the cells 0 to 8 of width 1, a push from 0 to 4.25 and the gears 10 and -10.
// Input number 5*g+i is push i in gear g.
func line(t testing.TB) *controller.Filter {
	t.Helper()
	p := &abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Hi: 8}, Cells: 8, Rate: "0"}},
		Inputs: []abstraction.Input{{Name: "push", Values: []float64{0, 1, 2, 3, 4}}, {Name: "gear", Values: []float64{10, -10}}},
		Tau:    2, TauRatio: 2, Layers: 2, Substeps: 5,
		Filter: &abstraction.Filter{Clock: 1, Ranges: map[string]abstraction.Interval{"push": {Hi: 4.25}}},
	}
	on := func(layer, lo, hi int, inputs ...int) (patches []testkit.Patch) {
		for _, input := range inputs {
			patches = append(patches, testkit.Patch{Layer: layer, Input: input, Box: grid.Box{Lo: []int{lo}, Hi: []int{hi}}})
		}
		return patches
	}
	return newFilter(t, withTable(t, p,
		slices.Concat(on(2, 0, 2, 1, 3), on(1, 6, 6, 7)),
		slices.Concat(on(1, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9), on(1, 1, 1, 1, 2), on(1, 2, 2, 4, 5))))
}

func TestFilterTickByTick(t *testing.T) {
	type tick struct {
		x               float64
		wanted, applied [2]float64
		status          controller.Status
	}
	const none, passed, corrected = controller.NoGuarantee, controller.Passed, controller.Corrected
	nan, inf, minusZero := math.NaN(), math.Inf(1), math.Copysign(0, -1)
	type u = [2]float64
	for name, ticks := range map[string][]tick{
		"any value of the range passes": {
			{0.5, u{0.1 + 0.2, 10}, u{0.1 + 0.2, 10}, passed}, {0.5, u{4.25, -10}, u{4.25, -10}, passed}, {0.5, u{minusZero, 10}, u{minusZero, 10}, passed},
		},
		"values pass only as listed":   {{0.5, u{1, 9.999}, u{1, 10}, corrected}, {0.5, u{1, -1e-9}, u{1, -10}, corrected}},
		"beyond the range is its end":  {{0.5, u{4.3, 11}, u{4.25, 10}, corrected}, {0.5, u{-inf, -inf}, u{0, -10}, corrected}},
		"NaN is the middle":            {{0.5, u{nan, nan}, u{2.125, 10}, corrected}},
		"the edge of a span passes":    {{1.5, u{0.5, 10}, u{0.5, 10}, passed}, {1.5, u{2.5, 10}, u{2.5, 10}, passed}},
		"the nearest is a span's edge": {{1.5, u{math.Nextafter(2.5, 3), 10}, u{2.5, 10}, corrected}, {1.5, u{0, -10}, u{0.5, 10}, corrected}},
		"axes count by their widths":   {{2.5, u{0.2, 10}, u{3.5, 10}, corrected}, {2.5, u{0.2, 1}, u{0.2, -10}, corrected}},
		"a face has both cells' rows":  {{2, u{1, 10}, u{1, 10}, passed}, {2, u{4, 10}, u{4, 10}, passed}},
		"outside the domain a hold lasts its ticks": {
			{4.5, u{2.2, 10}, u{3, 10}, corrected}, {9, u{1, 10}, u{3, 10}, corrected}, {nan, u{3, 10}, u{3, 10}, passed},
			{7.5, u{0, 10}, u{3, 10}, corrected}, {7.5, u{0.3, 10}, u{0.3, 10}, none},
		},
		"a finer layer's hold is shorter": {
			{6.5, u{2, -10}, u{2, -10}, passed}, {7.5, u{1, 10}, u{2, -10}, corrected}, {7.5, u{1, 10}, u{1, 10}, none},
		},
		"a hold does not go on in a cell that forbids its input": {
			{6.5, u{2, -10}, u{2, -10}, passed}, {4.5, u{2, -10}, u{1, 10}, corrected},
		},
		"a cell that allows the held input starts its own count": {
			{4.5, u{3, 10}, u{3, 10}, passed}, {7.5, u{3, 10}, u{3, 10}, passed}, {4.5, u{3, 10}, u{3, 10}, passed},
			{7.5, u{0, 10}, u{3, 10}, corrected}, {7.5, u{0, 10}, u{3, 10}, corrected}, {7.5, u{0, 10}, u{3, 10}, corrected},
			{7.5, u{0, 10}, u{0, 10}, none},
		},
		"a shorter hold cuts a longer one": {
			{4.5, u{3, 10}, u{3, 10}, passed}, {6.5, u{3, 10}, u{2, -10}, corrected}, {7.5, u{3, 10}, u{2, -10}, corrected},
			{7.5, u{3, 10}, u{3, 10}, none},
		},
		"the table ends a hold": {
			{4.5, u{4, 10}, u{3, 10}, corrected}, {1.5, u{4, 10}, u{2.5, 10}, corrected}, {7.5, u{4, 10}, u{4, 10}, none},
		},
		"no guarantee still gives a valid input": {{9, u{nan, 3}, u{2.125, 10}, none}, {-inf, u{7, -10}, u{4.25, -10}, none}},
	} {
		f := line(t)
		for i, tick := range ticks {
			got := tick.wanted
			status := f.Step([]float64{tick.x}, got[:])
			if status != tick.status || got != tick.applied || math.Signbit(got[0]) != math.Signbit(tick.applied[0]) {
				t.Errorf("%s: tick %d gives %v, %v; want %v, %v", name, i, got, status, tick.applied, tick.status)
			}
		}
	}
}

func TestResetEndsAHold(t *testing.T) {
	f := line(t)
	f.Step([]float64{4.5}, []float64{1, 10})
	f.Reset()
	if status := f.Step([]float64{7.5}, []float64{1, 10}); status != controller.NoGuarantee {
		t.Errorf("the status is %v", status)
	}
}

// drawFiltered returns a random controller with a filter.
func drawFiltered(t *rapid.T) *controller.Controller {
	p, patches := testkit.DrawPatches(t)
	p.Filter = &abstraction.Filter{Clock: p.Tau / 4}
	table := slices.DeleteFunc(slices.Clone(patches[:len(patches)/2]), func(patch testkit.Patch) bool { return patch.Layer > 1 })
	return withTable(t, p, patches, table)
}

// One filter is reset before each state in the domain, and the other never.
func TestAStateInTheDomainLeavesNothingOfAnEarlierHold(t *testing.T) {
	replaced := 0
	testkit.Check(t, func(t *rapid.T) {
		c, random := drawFiltered(t), rand.New(rand.NewPCG(1, 2))
		p, fresh, stale := c.Problem(), newFilter(t, c), newFilter(t, c)
		for range 100 {
			x := testkit.HardState(random, p)
			if _, ok := c.Lookup(x); ok {
				fresh.Reset()
				if slices.Contains(maskAt(stale, p, nil), true) {
					replaced++
				}
			}
			if got, want := maskAt(stale, p, x), maskAt(fresh, p, x); !slices.Equal(got, want) {
				t.Fatalf("at %v the mask is %v, want %v", x, got, want)
			}
			want := make([]float64, len(p.Inputs))
			p.InputAt(random.IntN(p.InputCount()), want)
			got := slices.Clone(want)
			if stale.Step(x, got) != fresh.Step(x, want) || !slices.Equal(got, want) {
				t.Fatalf("at %v the input is %v, want %v with the same status", x, got, want)
			}
		}
	})
	if replaced == 0 {
		t.Error("no state in the domain met a hold")
	}
}

func maskAt(f *controller.Filter, p *abstraction.Problem, x []float64) []bool {
	mask := make([]bool, p.InputCount())
	f.Allowed(x, mask)
	return mask
}

func TestTheMaskIsWhatWouldPass(t *testing.T) {
	seen := map[bool]int{}
	testkit.Check(t, func(t *rapid.T) {
		c := drawFiltered(t)
		p, f := c.Problem(), newFilter(t, c)
		random := rand.New(rand.NewPCG(1, 2))
		mask, u := make([]bool, p.InputCount()), make([]float64, len(p.Inputs))
		for range 100 {
			x, input := testkit.HardState(random, p), random.IntN(len(mask))
			f.Allowed(x, mask)
			p.InputAt(input, u)
			status := f.Step(x, u)
			if mask[input] != (status == controller.Passed) || slices.Contains(mask, true) != (status != controller.NoGuarantee) {
				t.Fatalf("at %v the mask is %v, but input %d has the status %v", x, mask, input, status)
			}
			seen[mask[input]]++
		}
	})
	if seen[true] == 0 || seen[false] == 0 {
		t.Errorf("the draws are one-sided: %v", seen)
	}
}

func TestFilterAllocatesNothing(t *testing.T) {
	f, x, u, mask := line(t), []float64{0}, []float64{0, 0}, make([]bool, 10)
	if n := testing.AllocsPerRun(10, func() {
		for x[0] = 0; x[0] < 9; x[0] += 0.5 {
			u[0], u[1] = 3.3, 10
			f.Allowed(x, mask)
			f.Step(x, u)
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestAFilterHasToBeAskedFor(t *testing.T) {
	if _, err := cylinder().NewFilter(); err == nil || !strings.Contains(err.Error(), "[filter]") {
		t.Errorf("the error is %v", err)
	}
	s := cylinder().Solution()
	s.Passes = s.Layers[0].Pairs
	if _, err := controller.New(s); err == nil {
		t.Error("a table without a filter is accepted")
	}
}

func BenchmarkFilterStep(b *testing.B) {
	f, x, u := line(b), []float64{1.5}, []float64{0, 0}
	for b.Loop() {
		u[0], u[1] = 3.3, 10
		f.Step(x, u)
	}
}
