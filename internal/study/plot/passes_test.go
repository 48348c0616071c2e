package plot

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const braking = `
[[state]]
name = "x"
range = [-1, 1]
cells = 32
rate = "v + side / 8"
[[state]]
name = "v"
range = [-1, 1]
cells = 32
rate = "push"
[[input]]
name = "push"
range = [-1, 1]
step = 0.5
[[input]]
name = "side"
values = [0, "1/3"]
[abstraction]
tau = 0.2
layers = 2
[filter]
clock = 0.1
`

func TestPassesAgreesWithTheFilterInEveryCell(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Problem(t, braking))
	filter, err := c.NewFilter()
	if err != nil {
		t.Fatal(err)
	}
	e := encoding.New(c.Problem(), 1)
	var seen [len(passesKeys)]int
	// Listed, between two values, and on the end of two spans.
	for _, wanted := range [][]float64{{-1, 0}, {0.5, 1.0 / 3}, {-0.9, 0}, {0.25, 0}, {-0.75, 1.0 / 3}} {
		sets := passesCells(c, wanted)
		for n := range 32 * 32 {
			cell := grid.Cell{n % 32, n / 32}
			x := []float64{e.Grid.Axes[0].Centre(cell[0]), e.Grid.Axes[1].Centre(cell[1])}
			filter.Reset()
			status := filter.Step(x, slices.Clone(wanted))
			held := filter.Step([]float64{9, 9}, slices.Clone(wanted)) != controller.NoGuarantee
			want := map[controller.Status]int{controller.NoGuarantee: -1, controller.Passed: 0, controller.Corrected: 2}[status]
			if held {
				want++
			}
			if got := slices.IndexFunc(sets[:], func(d bdd.Diagram) bool { return e.Has(d, d.Root(), cell) }); got != want {
				t.Fatalf("%v at %v has key %d, but is %v, and held is %v", wanted, x, got, status, held)
			} else if got >= 0 {
				seen[got]++
			}
		}
	}
	if slices.Contains(seen[:], 0) {
		t.Errorf("the keys have %v cells, so one is not put to the test", seen)
	}

	got := texts(t, picture(t, c, Passes, Options{Format: SVG, DPI: MinDPI, Wanted: []float64{0.3, 0.333333}}))
	if !slices.Contains(got, "what the filter does with push = 0.3, side = 0.333333") || !slices.Contains(got, "corrected") {
		t.Errorf("got %q", got)
	}
	for want, wanted := range map[string][]float64{"outside the range [-1, 1]": {1.1, 0}, "the nearest is 0.333333": {0, 0.3}} {
		if err := Controller(t.Context(), io.Discard, c, Passes, Options{Wanted: wanted}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAFilterInDiscreteTimeIsDrawn(t *testing.T) {
	p := testkit.Problem(t, "[[state]]\nname = 'x'\nrange = [0, 1]\ncells = 8\nnext = 'x/2 + u'\n[[input]]\nname = 'u'\nrange = [0, 1]\nstep = 0.25\n[filter]")
	_, c := testkit.Solve(t, p)
	if got := texts(t, picture(t, c, Passes, Options{Format: SVG, DPI: MinDPI, Wanted: []float64{0.7}})); !slices.Contains(got, "corrected") {
		t.Errorf("got %q", got)
	}
}
