package simulate

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func TestRunsAreTheSameInAnyOrder(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Problem(t, "drone-small"))
	for seed, policy := range []Policy{Random, Worst} {
		other := testkit.InRandomOrder(c, seed)
		from := RandomStart(c, uint64(seed))
		if got := RandomStart(other, uint64(seed)); !slices.Equal(got, from) {
			t.Errorf("the starts are %v and %v", from, got)
		}
		options := Options{From: from, Steps: 10, Disturbance: policy, Input: policy}
		_, want := run(t, system, c, options)
		if _, got := run(t, system, other, options); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the runs differ:\n%v\n%v", policy, got, want)
		}
	}
}

func TestManyStates(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Chain(t, "filter = { clock = 1 }"))
	middle := slices.Repeat([]float64{4}, testkit.ChainStates)
	margins := map[Policy]float64{}
	for _, filtered := range []bool{false, true} {
		for _, policy := range []Policy{Random, Worst} {
			for _, from := range [][]float64{RandomStart(c, 1), middle} {
				r, _ := run(t, system, c, Options{From: from, Steps: 5, Disturbance: policy, Input: policy, Filtered: filtered})
				if r.Outcome != Safe {
					t.Errorf("%s inputs from %v, with the filter %v: the run is %s", policy, from, filtered, r.Outcome)
				}
				margins[policy] = r.Margin
			}
		}
		if margins[Worst] >= margins[Random] {
			t.Errorf("with the filter %v, the least margins from the middle are %v", filtered, margins)
		}
	}
}

// At the upper edge x1 must not go up, and all else is permitted.
func TestRandomInputsOfManyAreUniformAmongTheSafe(t *testing.T) {
	system, c := testkit.Solve(t, testkit.Chain(t, ""))
	from := slices.Repeat([]float64{4.1}, testkit.ChainStates)
	from[0] = 7.3
	const runs = 300
	var first, last [3]float64
	for seed := range uint64(runs) {
		_, rows := run(t, system, c, Options{From: from, Input: Random, Seed: seed})
		first[int(rows[0].Input[0])+1]++
		last[int(rows[0].Input[testkit.ChainStates-1])+1]++
	}
	if first[2] != 0 || math.Abs(first[0]-runs/2) > runs/8 || slices.Min(last[:]) < runs/4 {
		t.Errorf("the first input has its values %v times, and the last %v times", first, last)
	}
}

func TestExtremesOfMoreSidesThanAnIntHasBits(t *testing.T) {
	const sides = 128
	l := loop{random: rand.New(rand.NewPCG(1, 0))}
	corners := l.extremes(slices.Repeat([]abstraction.Interval{{Lo: -1, Hi: 1}}, sides))
	for side := range sides {
		for _, end := range []float64{-1, 1} {
			if !slices.ContainsFunc(corners, func(corner []float64) bool { return corner[side] == end }) {
				t.Errorf("none of %d corners has %v on side %d", len(corners), end, side)
			}
		}
	}
}
