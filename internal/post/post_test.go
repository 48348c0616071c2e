package post_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// line is a problem on [0, 1] in ten cells.
func line(edit func(*abstraction.State)) abstraction.Problem {
	p := abstraction.Problem{Tau: 1, States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Hi: 1}, Cells: 10}}}
	edit(&p.States[0])
	return p
}

func rate(text string) abstraction.Problem { return line(func(s *abstraction.State) { s.Rate = text }) }
func next(text string) abstraction.Problem { return line(func(s *abstraction.State) { s.Next = text }) }

func open(text string, edges abstraction.Edges, cells int) abstraction.Problem {
	p := line(func(s *abstraction.State) { s.Rate, s.Open, s.Cells = text, edges, cells })
	p.Layers, p.TauRatio = 2, 1
	return p
}

func TestSuccessorsOnALine(t *testing.T) {
	const blocked, gone = -1, -2
	for name, test := range map[string]struct {
		problem             abstraction.Problem
		layer, cell, lo, hi int
	}{
		"at rest":                   {rate("0"), 1, 0, 0, 0},
		"at rest, but mismeasured":  {line(func(s *abstraction.State) { s.Rate, s.MeasurementError = "0", 1e-6 }), 1, 4, 3, 5},
		"barely forward":            {rate("1e-300"), 1, 0, 0, 1},
		"forward at the end":        {rate("1e-300"), 1, 9, blocked, 0},
		"pushed one way":            {line(func(s *abstraction.State) { s.Rate, s.DisturbanceRange.Hi = "0", 0.05 }), 1, 0, 0, 1},
		"decaying to the edge":      {rate("-x"), 1, 0, 0, 0},
		"stopping at the edge":      {rate("ifelse(x > 0, -1, 0)"), 1, 3, 0, 0},
		"running over the edge":     {rate("-x - 1e-9"), 1, 0, blocked, 0},
		"kept":                      {next("x"), 1, 9, 9, 9},
		"clamped to the range":      {next("clamp(x + 0.35, 0, 1)"), 1, 8, 9, 9},
		"clamped to a face":         {next("clamp(x + 0.35, 0, 0.5)"), 1, 1, 4, 4},
		"halving the way to an end": {next("0.5 * x + 0.5"), 1, 9, 9, 9},
		"a float past the end":      {next("min(x + 0.5, 1.0000000000000002)"), 1, 9, blocked, 0},
		"cut off":                   {open("0.15", abstraction.Above, 10), 1, 8, 9, 9},
		"wholly beyond":             {open("0.15", abstraction.Above, 10), 1, 9, gone, 0},
		"beyond the closed end":     {open("-0.15", abstraction.Above, 10), 1, 0, blocked, 0},
		"into the strip":            {open("0.05", abstraction.Both, 11), 2, 4, blocked, 0},
		"over the strip":            {open("0.5", abstraction.Both, 11), 2, 4, gone, 0},
	} {
		image := model.Of(testkit.System(t, test.problem)).Post.Proved(test.layer).NewImager().Image([]int{test.cell}, 0)
		lo, hi := image.Successors.Lo[0], image.Successors.Hi[0]
		if image.Outcome != post.Moves {
			lo, hi = map[post.Outcome]int{post.Leaves: blocked, post.Exits: gone, post.Unbounded: math.MinInt}[image.Outcome], 0
		}
		if lo != test.lo || hi != test.hi {
			t.Errorf("%s: the successors are %d to %d, want %d to %d", name, lo, hi, test.lo, test.hi)
		}
	}
}

// The rate has no value from 20.5 on, which is in a last tile that is shorter than
// the others.
func TestOnlyCellsAtASingularityAreBlocked(t *testing.T) {
	const first, count = 1 << 22, 40
	imager := model.Of(testkit.System(t, abstraction.Problem{Tau: 0.01, States: []abstraction.State{
		{Name: "x", Range: abstraction.Interval{Lo: -first, Hi: count}, Cells: first + count, Rate: "-sqrt(20.5 - x)"},
	}})).Post.
		Proved(1).NewImager()
	for x := range count {
		if bounded := imager.Image([]int{first + x}, 0).Outcome != post.Unbounded; bounded != (x < 20) {
			t.Errorf("from %d to %d, that the step is bounded is %t", x, x+1, bounded)
		}
	}
}

// The bump lies just past the seam, where the formula as it stands does not have it.
func TestRatesSeeTheWrappedState(t *testing.T) {
	p := line(func(s *abstraction.State) { s.Rate, s.Periodic = "0.1", true })
	p.States = append(p.States, abstraction.State{Name: "y", Range: abstraction.Interval{Hi: 1}, Cells: 10, Rate: "50 * exp(-1e12 * (x - 0.0123)^2)"})
	want := 0.1 + 50*math.Sqrt(math.Pi/1e12)/0.1
	if got := model.Of(testkit.System(t, p)).Post.Proved(1).NewImager().Image([]int{9, 0}, 0).Ends[1]; !got.Has(want) {
		t.Errorf("y ends in %v, but reaches %v", got, want)
	}
}

// Far from zero, or on the longest axis, a lookup errs by far more than the slack.
func TestSuccessorsHoldWhatALookupFinds(t *testing.T) {
	for _, state := range []abstraction.State{
		{Name: "x", Range: abstraction.Interval{Lo: 1e9, Hi: 1e9 + 1.1}, Cells: 1000, Rate: "3 * eta"},
		{Name: "x", Range: abstraction.Interval{Lo: -0.3, Hi: 0.8}, Cells: 1 << 28, Rate: "3 * eta + 0 * sin(x)"},
	} {
		p := abstraction.Problem{Tau: 1, States: []abstraction.State{state}}
		axis := p.Grid(1).Axes[0]
		p.Defines = []abstraction.Define{{Name: "eta", Expr: strconv.FormatFloat(axis.Eta, 'g', -1, 64)}}
		s := testkit.System(t, p)
		only := func(box grid.Box) *controller.Controller {
			return testkit.Controller(s.Problem(), testkit.Patch{Layer: 1, Box: box})
		}
		for cell := axis.Cells - 60; cell < axis.Cells-10; cell++ {
			image := model.Of(s).Post.Proved(1).NewImager().Image([]int{cell}, 0)
			from, to := only(grid.Box{Lo: []int{cell}, Hi: []int{cell}}), only(image.Successors)
			for _, face := range []float64{axis.Face(cell), axis.Face(cell + 1)} {
				for floats := -4.0; floats <= 4; floats++ {
					x := face + floats*(math.Nextafter(face, 2e9)-face)
					_, starts := from.Lookup([]float64{x})
					if _, ends := to.Lookup([]float64{x + 3*axis.Eta}); starts && !ends {
						t.Fatalf("%v is in cell %d, but does not end in %v", x, cell, image.Successors)
					}
				}
			}
		}
	}
}

func TestBoxesDependOnNoOrder(t *testing.T) {
	const cells = 48
	span := abstraction.Interval{Lo: -1, Hi: 1}
	p := abstraction.Problem{Tau: 0.05, States: []abstraction.State{
		{Name: "x", Range: span, Cells: cells, Rate: "0.1 * y / (x - 0.3)"}, {Name: "y", Range: span, Cells: cells, Rate: "sign(x) - sin(3 * x * y)"},
	}}
	box := func(imager post.Imager, n int) []int {
		if image := imager.Image([]int{n / cells, n % cells}, 0); image.Outcome == post.Moves {
			return slices.Concat(image.Successors.Lo, image.Successors.Hi)
		}
		return nil
	}
	inOrder, shared := model.Of(testkit.System(t, p)).Post.Proved(1).NewImager(), model.Of(testkit.System(t, p)).Post.Proved(1)
	var want [cells * cells][]int
	for n := range want {
		want[n] = box(inOrder, n)
	}
	var group sync.WaitGroup
	for seed := range uint64(3) {
		group.Go(func() {
			imager := shared.NewImager()
			for _, n := range rand.New(rand.NewPCG(seed, 0)).Perm(len(want)) {
				if got := box(imager, n); !slices.Equal(got, want[n]) {
					t.Errorf("cell %d: the box is %v, want %v", n, got, want[n])
					return
				}
			}
		})
	}
	group.Wait()
}
