package plot

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func frameOf(t interface{ Fatal(...any) }, c *controller.Controller, options Options) *frame {
	f, err := newFrame(solvedSpace(c), c.Winning(), options)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// Where samples are smaller than cells, each shows what a lookup of its middle gives.
func TestSheetsAgreeWithLookup(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		p := cube(rapid.SliceOfN(rapid.IntRange(4, 13), 1, 4).Draw(rt, "cells")...)
		p.Layers = rapid.IntRange(1, 3).Draw(rt, "layers")
		p.Inputs[0].Values = rapid.SampledFrom([][]float64{{2, 1}, {3, -1, 7, 2, 5}}).Draw(rt, "inputs")
		var patches []testkit.Patch
		for range 6 {
			next := patch(rapid.IntRange(1, p.Layers).Draw(rt, "layer"), rapid.IntRange(0, p.InputCount()-1).Draw(rt, "input"), nil, nil)
			for _, axis := range p.Grid(next.Layer).Axes {
				lo := rapid.IntRange(0, axis.Cells-1).Draw(rt, "lo")
				next.Box.Lo, next.Box.Hi = append(next.Box.Lo, lo), append(next.Box.Hi, axis.Cells-1-rapid.IntRange(0, axis.Cells-1-lo).Draw(rt, "cut"))
			}
			patches = append(patches, next)
		}
		c := testkit.Controller(p, patches...)
		names := rapid.Permutation(spaceOf(p).Names).Draw(rt, "order")
		options := Options{Axes: names[:min(2, len(names))], At: map[string]float64{}}
		for _, name := range names[len(options.Axes):] {
			options.At[name] = 0.01 + float64(rapid.IntRange(0, 7).Draw(rt, "at"))
		}
		options.Zoom = map[string]abstraction.Interval{names[0]: {Lo: 0.0137 + float64(rapid.IntRange(0, 5).Draw(rt, "zoom")), Hi: 7.9}}
		f := frameOf(rt, c, options)

		for n, panel := range append(layersFigure(c).panels, inputsFigure(t.Context(), f, c).panels...) {
			s := newSheet(f, 32, 16)
			panel.paint(t.Context(), s)
			for sample, with := range s.samples {
				x := s.point(s.value(0, float64(sample%32)+0.5), s.value(1, float64(sample/32)+0.5))
				got, want := "", ""
				if with >= firstKey {
					got = panel.keys[with-firstKey].label
				}
				if a, ok := c.Lookup(x); ok {
					want = wantedLabel(a, n, p.InputCount())
				}
				if got != want {
					rt.Fatalf("panel %d shows %q at %v, want %q", n, got, x, want)
				}
			}
		}
	})
}

// wantedLabel returns the key of an action in the layers' panel, number 0, or in
// one of the inputs'.
func wantedLabel(a controller.Action, panel, inputs int) string {
	var values []float64
	for u := range a.Inputs() {
		values = append(values, u[0])
	}
	switch {
	case panel == 0:
		return "layer " + short(float64(a.Layer)) + ", τ = " + short(a.Tau)
	case inputs == 2 && len(values) == 2:
		return "u = 2 or 1"
	case inputs == 2:
		return "u = " + short(values[0])
	}
	return short([]float64{1: float64(len(values)), 2: slices.Min(values), 3: slices.Max(values)}[panel])
}

func count(samples []ink, with ink) (n int) {
	for _, sample := range samples {
		if sample == with {
			n++
		}
	}
	return n
}

func TestOneCellAmong2To56StaysVisible(t *testing.T) {
	const n = 1 << 28
	p := cube(n, n)
	p.Layers = 2
	c := testkit.Controller(p,
		patch(2, 0, grid.Cell{0, 0}, grid.Cell{n/6 - 1, n/2 - 1}),
		patch(1, 0, grid.Cell{n / 3, 12345}, grid.Cell{n / 3, 12345}))
	for _, axes := range []string{"x,y", "x+y,x-y"} {
		f := frameOf(t, c, Options{Axes: expr.Split(axes)})
		extent, err := f.extent()
		if err != nil {
			t.Fatal(err)
		}
		r := raster{width: 60, height: 60, extent: extent}
		r.render(t.Context(), f, layersFigure(c).panels[0].paint)
		if got := count(r.pixels, firstKey+1); got < 1 || got > 2 {
			t.Errorf("%s: the cell has %d pixels", axes, got)
		}
	}
}

func TestWarpCoversStretchedSpotsButNoJump(t *testing.T) {
	c := testkit.Controller(cube(8, 8), patch(1, 0, grid.Cell{0, 0}, grid.Cell{7, 7}))
	for axes, want := range map[string]float64{"exp(3*x),y": 1, "ifelse(x < 4.01, x, x + 8),y": 0.5} {
		f := frameOf(t, c, Options{Axes: expr.Split(axes)})
		extent, err := f.extent()
		if err != nil {
			t.Fatal(err)
		}
		r := raster{width: 100, height: 20, extent: extent}
		r.render(t.Context(), f, layersFigure(c).panels[0].paint)
		if got := float64(count(r.pixels, firstKey)) / 2000; math.Abs(got-want) > 0.02 {
			t.Errorf("%s covers %v of the picture, want %v", axes, got, want)
		}
	}
}

func TestObstacles(t *testing.T) {
	type box = map[string]abstraction.Interval
	for _, test := range []struct {
		name           string
		obstacle       abstraction.Region
		samples, walls int
	}{
		{"box", abstraction.Region{Box: box{"x": {Lo: 1, Hi: 3}, "y": {Lo: -5, Hi: 1}}}, 200, 0},
		{"box across the seam", abstraction.Region{Box: box{"x": {Lo: 7, Hi: 2}}}, 30 * 80, 0},
		{"ball", abstraction.Region{Where: []string{"(x-4)^2 + (y-4)^2 + (z-5)^2 <= 5"}}, 1264, 0},
		{"wall", abstraction.Region{Box: box{"x": {Lo: -1.01, Hi: -1.01}}}, 0, 80},
		{"wall off the slice", abstraction.Region{Box: box{"x": {Lo: 1, Hi: 1}, "z": {Lo: 5, Hi: 6}}}, 0, 0},
	} {
		p := cube(8, 8, 8)
		p.States[0].Periodic, p.Avoid = true, []abstraction.Region{test.obstacle}
		c := testkit.Controller(p)
		g, err := newBackground(c)
		if err != nil {
			t.Fatal(err)
		}
		s := newSheet(frameOf(t, c, Options{}), 80, 80)
		g.paint(t.Context(), s)
		// The ball cuts a disc of radius 20 samples, which holds the middles of 1,264.
		if samples, walls := count(s.samples, unsafe), count(s.samples, wall); samples != test.samples || walls != test.walls {
			t.Errorf("%s: %d unsafe samples and %d of a wall", test.name, samples, walls)
		}
	}
}

func TestDefaultSlice(t *testing.T) {
	aside := patch(1, 0, grid.Cell{0, 0, 0, 6}, grid.Cell{1, 1, 7, 7})
	middle := patch(1, 0, grid.Cell{7, 7, 4, 4}, grid.Cell{7, 7, 4, 4})
	run := &trace.Path{Times: []float64{0}, States: [][]float64{{0, 0, 1.25, 2}}}
	for _, test := range []struct {
		patches []testkit.Patch
		options Options
		want    string
	}{
		{nil, Options{}, "z = 4, w = 4"},
		{[]testkit.Patch{aside, middle}, Options{}, "z = 4, w = 4"},
		{[]testkit.Patch{aside}, Options{}, "z = 4, w = 6.5"},
		{[]testkit.Patch{aside, middle}, Options{At: map[string]float64{"x": 1}}, "x = 1, w = 6.5"},
		{[]testkit.Patch{aside}, Options{Trace: run, At: map[string]float64{"w": 3}}, "z = 1.25, w = 3, but the run is drawn whatever its w"},
	} {
		if got := frameOf(t, testkit.Controller(cube(8, 8, 8, 8), test.patches...), test.options).caption(); got != "slice at "+test.want {
			t.Errorf("got %s, want %s", got, test.want)
		}
	}
}

func TestTraceTakesTheShortWayRound(t *testing.T) {
	p := cube(8, 8)
	p.States[0].Periodic = true
	run := &trace.Path{Times: []float64{0, 1}, States: [][]float64{{7.05, 0}, {1.05, 2}}}
	starts := 0
	for p, joined := range frameOf(t, testkit.Controller(p), Options{Trace: run}).tracePoints(run.Runs()[0]) {
		if math.Abs(math.Remainder(p.x-7.05-p.y, 8)) > 1e-12 || p.x < 0 || p.x > 8 {
			t.Errorf("%v is off the path", p)
		}
		if !joined {
			starts++
		}
	}
	if starts != 2 {
		t.Errorf("the trace is in %d parts", starts)
	}
}

func TestRetracedAndFarAwayStepsAddNothing(t *testing.T) {
	size := func(rounds int) int {
		run := &trace.Path{}
		for range rounds {
			run.Times, run.States = append(run.Times, 0, 0, 0, 0), append(run.States, [][]float64{{1, 1}, {7, 2}, {1e99, -1e99}, {4, 7}}...)
		}
		return len(picture(t, testkit.Controller(cube(8, 8)), Layers, Options{Format: SVG, DPI: MinDPI, Trace: run}))
	}
	if one, few, many := size(1), size(3), size(3000); one >= few || few != many {
		t.Errorf("1, 3 and 3,000 rounds take %d, %d and %d bytes", one, few, many)
	}
}
