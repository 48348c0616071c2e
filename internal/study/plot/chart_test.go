package plot

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// wedge is safe where x ≥ y, and controlled where x ≥ 4 ≥ y.
func wedge() *controller.Controller {
	p := cube(8, 8)
	p.Safe.Where, p.Units = []string{"x >= y"}, map[string]string{"x": "m", "u": "<N>"}
	return testkit.Controller(p, patch(1, 0, grid.Cell{4, 0}, grid.Cell{7, 3}))
}

func signals(t *testing.T, c *controller.Controller, text string) *trace.Path {
	t.Helper()
	path, err := trace.ReadSignals("t.csv", strings.NewReader(text), c.Problem())
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func chartOf(t *testing.T, c *controller.Controller, text string) *chart {
	t.Helper()
	ch, err := newChart(c, Options{Trace: signals(t, c, text)})
	if err != nil {
		t.Fatal(err)
	}
	return ch
}

const filteredRun = "time,x,y,u,u_wanted,status\n0,5,1,0,0,1\n1,6,2,0,NaN,2\n2,7,3,0,-Inf,2\n3,7,3,0,1e308,0\n4,7,3,0,1,2\n"

func TestChartsSayWhatTheyShow(t *testing.T) {
	for text, want := range map[string]struct{ has, lacks []string }{
		filteredRun:                       {has: []string{"x (m)", "y", "u (<N>)", "wanted", "applied", "no guarantee", "one run through the filter, overridden in 2 of 4 ticks"}},
		filteredRun + filteredRun:         {has: []string{"run 2", "2 runs through the filter, overridden in 4 of 8 ticks"}},
		"x,y,u\n5,1,0\n6,1,0\n":           {[]string{"one run", "u (<N>)"}, []string{"wanted", "corrected"}},
		"x,y\n5,1\n":                      {[]string{"x (m)", "time"}, []string{"u (<N>)"}},
		"time,x,y\n0,-1e99,1\n0,1e99,1\n": {has: []string{"1e+99"}},
	} {
		options := Options{Format: SVG, DPI: MinDPI, Trace: signals(t, wedge(), text)}
		svg := picture(t, wedge(), Time, options)
		got := texts(t, svg)
		among := func(text string) bool { return slices.Contains(got, text) }
		if slices.ContainsFunc(want.lacks, among) || slices.ContainsFunc(want.has, func(text string) bool { return !among(text) }) || bytes.Contains(svg, []byte("NaN")) {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
	for format, magic := range map[Format]string{PNG: "\x89PNG", PDF: "%PDF"} {
		if out := picture(t, wedge(), Time, Options{Format: format, DPI: MinDPI, Trace: signals(t, wedge(), filteredRun)}); !bytes.HasPrefix(out, []byte(magic)) {
			t.Errorf("the %s starts with %q", format, out[:4])
		}
	}
}

func TestShadingFollowsTheOtherStates(t *testing.T) {
	const u, n, o = firstKey + 1, firstKey, paper
	for text, want := range map[string][]ink{
		// y is 1 and 3 in the middles of the two columns.
		"time,x,y\n-1,5,-2\n3,5,6\n": {u, u, n, u, n, u, n, n, o, o, o, o, o, o, o, o},
		// With several runs, only what holds for all is shaded.
		"time,x,y\n0,5,1\n2,5,1\n0,5,6\n2,5,6\n": {u, u, n, n, n, n, n, n, o, o, o, o, o, o, o, o},
	} {
		ch := chartOf(t, wedge(), text)
		ch.times = abstraction.Interval{Hi: 2}
		if got := ch.behind(t.Context(), band{columns: 2, rows: 8, extent: abstraction.Interval{Hi: 8}}, 0).pixels; !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestOverridesShowTheirShare(t *testing.T) {
	const rows = 32
	var text strings.Builder
	text.WriteString("x,y,status\n")
	for n := range 4001 {
		status := "1"
		if n == 1500 || n/1000 == 2 && n%2 == 0 || n >= 3000 {
			status = "2"
		}
		text.WriteString("5,1," + status + "\n")
	}
	heights := make([]int, 4)
	for i, pixel := range chartOf(t, wedge(), text.String()).overrides(len(heights), rows).pixels {
		if pixel == firstKey {
			heights[i%len(heights)]++
		}
	}
	if want := []int{0, 3, rows / 2, rows}; !slices.Equal(heights, want) {
		t.Errorf("got %v, want %v", heights, want)
	}
}

func TestLinesBreakAtSeamsAndGaps(t *testing.T) {
	p := cube(8, 8)
	p.States[0].Periodic = true
	ch := chartOf(t, testkit.Controller(p), "time,x,y,u\n0,7,0,2\n2,1,0,\n3,2,0,99\n4,3,0,0\n")
	b := band{Canvas: draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: 400, Y: 800}}}, times: ch.times, extent: abstraction.Interval{Hi: 8}}
	run := ch.path.Runs()[0]
	state, input := newPen(b.Canvas), newPen(b.Canvas)
	ch.traceState(state, b, run, 0)
	ch.stairs(b, func(s trace.Signals) float64 { return s.Applied[0] })(input, run)
	var got []float64
	for _, line := range slices.Concat(state.lines, input.lines) {
		for _, end := range [...]vg.Point{line[0], line[len(line)-1]} {
			got = append(got, math.Round(float64(end.X)), math.Round(float64(end.Y)))
		}
	}
	if want := []float64{0, 700, 100, 800, 100, 0, 400, 300, 0, 200, 200, 200, 300, 792, 400, 792}; !slices.Equal(got, want) {
		t.Errorf("the lines have the ends %v, want %v", got, want)
	}
}

func TestMistakesInCharts(t *testing.T) {
	run := signals(t, wedge(), filteredRun)
	for want, options := range map[string]Options{
		"needs --trace":           {},
		"neither --axes nor --at": {Trace: run, Axes: []string{"x"}},
		`"tme" is none of x, y, u, time; did you mean "time"?`: {Trace: run, Zoom: map[string]abstraction.Interval{"tme": {Hi: 1}}},
		"[5, 6] shows nothing of time":                         {Trace: run, Zoom: map[string]abstraction.Interval{"time": {Lo: 5, Hi: 6}}},
	} {
		if err := Controller(t.Context(), io.Discard, wedge(), Time, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
