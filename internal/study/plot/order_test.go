package plot

import (
	"bytes"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func TestSheetsAreTheSameInAnyOrder(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		p, patches := testkit.DrawPatches(rt)
		c := testkit.Controller(p, patches...)
		if rapid.Bool().Draw(rt, "goal") {
			c = testkit.GoalController(p, rapid.SampledFrom(testkit.Goals).Draw(rt, "kind"), 1, patches...)
		}
		sheets := func(c *controller.Controller) (caption string, samples []ink) {
			f := frameOf(rt, c, Options{})
			f.answerAs(c, nil)
			steps, _ := stepsFigure(c)
			for _, panel := range slices.Concat(layersFigure(c).panels, exploredFigure(c).panels, inputsFigure(t.Context(), f, c).panels, steps.panels) {
				s := newSheet(f, 16, 16)
				panel.paint(t.Context(), s)
				samples = append(samples, s.samples...)
			}
			return f.caption(), samples
		}
		wantCaption, want := sheets(c)
		if caption, got := sheets(testkit.InRandomOrder(c, rapid.IntRange(0, 99).Draw(rt, "order"))); caption != wantCaption || !slices.Equal(got, want) {
			rt.Fatalf("%s shows\n%v\nand in the standard order %s shows\n%v", caption, got, wantCaption, want)
		}
	})
}

func TestPassesAreTheSameInAnyOrder(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Problem(t, braking))
	options := Options{Format: SVG, DPI: MinDPI, Wanted: []float64{0.3, 0}}
	if !bytes.Equal(picture(t, c, Passes, options), picture(t, testkit.InRandomOrder(c, 1), Passes, options)) {
		t.Error("the pictures differ")
	}
}

func TestDefaultViewOfManyStates(t *testing.T) {
	p := cube(8, 8, 8, 8)
	p.States = append(p.States, abstraction.State{Name: "v", Range: abstraction.Interval{Hi: 8}, Cells: 8})
	box := func(lo, hi grid.Cell) testkit.Patch { return patch(1, 0, lo, hi) }
	// corner lacks the cells in which z and v are both in their upper halves, and x is in no cell above toX.
	corner := func(toX int) []testkit.Patch {
		patches := []testkit.Patch{box(grid.Cell{0, 0, 0, 0, 0}, grid.Cell{7, 7, 3, 7, 7}), box(grid.Cell{0, 0, 0, 0, 0}, grid.Cell{7, 7, 7, 7, 3})}
		if toX < 7 {
			patches = append(patches, box(grid.Cell{toX + 1, 0, 0, 0, 0}, grid.Cell{7, 7, 7, 7, 7}))
		}
		return patches
	}
	for name, test := range map[string]struct {
		patches       []testkit.Patch
		options       Options
		axes, caption string
	}{
		"all of it":     {[]testkit.Patch{box(grid.Cell{0, 0, 0, 0, 0}, grid.Cell{7, 7, 7, 7, 7})}, Options{}, "x y", "z = 4, w = 4, v = 4"},
		"none of it":    {nil, Options{}, "x y", "z = 4, w = 4, v = 4"},
		"a corner":      {corner(7), Options{}, "z v", "x = 4, y = 4, w = 4"},
		"far corner":    {corner(0), Options{Axes: []string{"z", "v"}}, "z v", "x = 0.5, y = 4, w = 4"},
		"zoomed states": {corner(7), Options{Zoom: map[string]abstraction.Interval{"y": {Hi: 1}, "w": {Hi: 1}}}, "y w", "x = 4, z = 4, v = 3.5"},
	} {
		c := testkit.Controller(p, test.patches...)
		for _, c := range []*controller.Controller{c, testkit.InRandomOrder(c, 1)} {
			f := frameOf(t, c, test.options)
			if axes := f.labels[0] + " " + f.labels[1]; axes != test.axes || f.caption() != "slice at "+test.caption {
				t.Errorf("%s: the axes are %s, in a %s", name, axes, f.caption())
			}
		}
	}
}

func TestEveryShowOfManyStates(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Chain(t, "filter = { clock = 1 }"))
	state := func(x float64) []float64 { return slices.Repeat([]float64{x}, testkit.ChainStates) }
	signals := trace.Signals{Applied: state(1), Wanted: state(0)}
	run := &trace.Path{Times: []float64{0, 1}, States: [][]float64{state(4), state(4.6)}, Signals: []trace.Signals{signals, signals}}
	for _, test := range []struct {
		show    Show
		options Options
		want    []string
	}{
		{Layers, Options{}, []string{"x1", "x2", "all 18 other states = 4"}},
		{Layers, Options{Axes: []string{"x3", "x20"}}, []string{"x4 = 0.25", "all 17 other states = 4"}},
		{Layers, Options{Trace: run}, []string{"at the start of the run", "winning in another slice"}},
		{Explored, Options{}, []string{"e+24 explored"}},
		{Inputs, Options{}, []string{"2 of 20 inputs", "least u1", "greatest u2"}},
		{Passes, Options{Wanted: state(1)}, []string{"all 20 inputs = 1", "passes", "corrected"}},
		{Time, Options{Trace: run}, []string{"x20", "u20", "wanted"}},
	} {
		test.options.Format, test.options.DPI = SVG, MinDPI
		got := strings.Join(texts(t, picture(t, c, test.show, test.options)), "")
		for _, want := range test.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s: %q is not in %q", test.show, want, got)
			}
		}
	}
}

func TestCount(t *testing.T) {
	for want, n := range map[string]*big.Int{"5075639519": big.NewInt(5075639519), "1.462e+48": new(big.Int).Lsh(big.NewInt(1), 160)} {
		if got := Count(n); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
