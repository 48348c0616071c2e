package plot

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// cube returns a problem with the states x, y, … on [0, 8].
func cube(cells ...int) *abstraction.Problem {
	p := &abstraction.Problem{Inputs: []abstraction.Input{{Name: "u", Values: []float64{0}}}, Tau: 1, TauRatio: 2, Layers: 1, Substeps: 1}
	for i, n := range cells {
		p.States = append(p.States, abstraction.State{Name: "xyzw"[i : i+1], Range: abstraction.Interval{Hi: 8}, Cells: n})
	}
	return p
}

func patch(layer, input int, lo, hi grid.Cell) testkit.Patch {
	return testkit.Patch{Layer: layer, Input: input, Box: grid.Box{Lo: lo, Hi: hi}}
}

func picture(t testing.TB, c *controller.Controller, show Show, options Options) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := Controller(t.Context(), &out, c, show, options); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// texts returns the pieces of text in an SVG, which must be well formed.
func texts(t *testing.T, svg []byte) (all []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			all = append(all, string(text))
		}
	}
}

func TestPolarSpiralIsRoundAndHasEachLayerInItsShare(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	_, c := testkit.Solve(t, testkit.Problem(t, "spiral"))
	img, err := png.Decode(bytes.NewReader(picture(t, c, Layers, Options{Format: PNG, DPI: 96, Axes: expr.Split("r*cos(theta),r*sin(theta)")})))
	if err != nil {
		t.Fatal(err)
	}
	// The legend is in the right fifth.
	pixels, columns, rows := map[color.Color]int{}, map[int]bool{}, map[int]bool{}
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() * 4 / 5 {
			colour := color.RGBAModel.Convert(img.At(x, y))
			pixels[colour]++
			if colour == layerColour(4, c.Problem().Layers) || colour == layerColour(3, c.Problem().Layers) || colour == layerColour(1, c.Problem().Layers) {
				columns[x], rows[y] = true, true
			}
		}
	}
	if d := len(columns) - len(rows); d < -2 || d > 2 {
		t.Errorf("the disc is %d by %d pixels", len(columns), len(rows))
	}
	pixelsPerArea := float64(len(rows)*len(rows)) / 16
	for _, layer := range []int{3, 4} {
		area := 0.0
		for r := 0.005; r < 2; r += 0.01 {
			for theta := 0.005; theta < 2*math.Pi; theta += 0.01 {
				if a, ok := c.Lookup([]float64{r, theta}); ok && a.Layer == layer {
					area += r * 0.01 * 0.01
				}
			}
		}
		if ratio := float64(pixels[layerColour(layer, c.Problem().Layers)]) / (area * pixelsPerArea); math.Abs(ratio-1) > 0.05 {
			t.Errorf("layer %d has %.2f times its area", layer, ratio)
		}
	}
}

func hostile() *controller.Controller {
	p := cube(8, 8, 8)
	p.Name = "</text><script>\"α\" & $x^$ (\\)\n\x1b[31m\x00\uFFFF\xff \U0001F600 end"
	p.States[0].Name, p.States[2].Name = "θ", "ω"
	return testkit.Controller(p, patch(1, 0, grid.Cell{0, 0, 0}, grid.Cell{3, 3, 7}))
}

func TestNamesStayTextInSVG(t *testing.T) {
	svg := picture(t, hostile(), Layers, Options{Format: SVG, DPI: MinDPI})
	got := texts(t, svg)
	for _, want := range []string{"</text><script>\"α\" & $x^$ (\\) [31m \uFFFD \U0001F600 end", "θ", "y", "layer 1, τ = 1"} {
		if !slices.Contains(got, want) {
			t.Errorf("%q is not among %q", want, got)
		}
	}
	if !bytes.Contains(svg, []byte("slice at ω = 4<")) || !bytes.Contains(svg, []byte(`"data:image/png;`)) || !bytes.Contains(svg, []byte("sans-serif")) {
		t.Error("the slice, the image's type or the fallback font is missing")
	}
}

func TestNamesStayTextInPDF(t *testing.T) {
	options := Options{Format: PDF, DPI: MinDPI}
	pdf := picture(t, hostile(), Layers, options)
	_, stream, _ := bytes.Cut(pdf, []byte("stream\n"))
	z, err := zlib.NewReader(bytes.NewReader(stream))
	if err != nil {
		t.Fatal(err)
	}
	page, err := io.ReadAll(z)
	if err != nil {
		t.Fatal(err)
	}
	// Text is UTF-16, with a backslash before each parenthesis and backslash.
	for _, want := range []string{"(\x03\xb8) Tj", "\x00\"\x03\xb1\x00\"", "\x00\\(\x00\\\\\x00\\)", "\x00?\x00 \x00e\x00n\x00d) Tj"} {
		if !bytes.Contains(page, []byte(want)) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if !bytes.Equal(pdf, picture(t, hostile(), Layers, options)) {
		t.Error("the same picture gives another file")
	}
}

func TestEveryShowAndShape(t *testing.T) {
	many := cube(8, 8)
	many.Layers, many.Inputs = 2, []abstraction.Input{{Name: "u", Values: []float64{1, 2}}, {Name: "v", Values: []float64{5, 3, 4}}}
	run := &trace.Path{Times: []float64{0, 30}, States: [][]float64{{1}, {2}}}
	for _, test := range []struct {
		problem *abstraction.Problem
		show    Show
		options Options
		want    []string
	}{
		{many, Layers, Options{Title: "mine"}, []string{"mine", "layer 2: no cells", "not controlled"}},
		{many, Explored, Options{Axes: []string{"y", " x"}}, []string{"layer 2: 0 explored, 0 controlled", "explored only"}},
		{many, Inputs, Options{}, []string{"number of inputs", "least v", "greatest u"}},
		{cube(8), Inputs, Options{}, []string{"x", "u = 0"}},
		{cube(8), Layers, Options{Trace: run, Axes: []string{"10 * x"}}, []string{"time", "30", "80"}},
		{cube(1, 1), Layers, Options{At: map[string]float64{"x": 8}, Zoom: map[string]abstraction.Interval{"y": {Lo: 1, Hi: 1.5}}}, []string{"y", "1.2"}},
	} {
		test.options.Format, test.options.DPI = SVG, MinDPI
		got := texts(t, picture(t, testkit.Controller(test.problem), test.show, test.options))
		for _, want := range test.want {
			if !slices.Contains(got, want) {
				t.Errorf("%s: %q is not among %q", test.show, want, got)
			}
		}
	}
}

func TestMistakes(t *testing.T) {
	p := cube(8, 8, 8)
	p.Defines = []abstraction.Define{{Name: "push", Expr: "2 * u"}}
	c := testkit.Controller(p)
	type at = map[string]float64
	type zoom = map[string]abstraction.Interval
	for want, options := range map[string]Options{
		"one or two axes, not 3":            {Axes: expr.Split("x,y,z")},
		`did you mean "cos"`:                {Axes: expr.Split("x,coss(y)")},
		"use x, y, z; fix the others":       {Axes: expr.Split("x,atan2(y,z)")},
		"give each axis a state of its own": {Axes: expr.Split("x,2*x")},
		"y does not vary":                   {Axes: expr.Split("x,y"), At: at{"y": 1}},
		"push depends on an input":          {Axes: expr.Split("x,push")},
		"constant, undefined or too large":  {Axes: expr.Split("x,sqrt(-1-y)")},
		`"Z" is none of the states x, y, z`: {At: at{"Z": 1}},
		"z = 9 is outside the range [0, 8]": {At: at{"z": 9}},
		"fixes every state":                 {At: at{"x": 1, "y": 1, "z": 1}},
		"z is not drawn":                    {Zoom: zoom{"z": {Hi: 1}}},
		"[2, 1] shows nothing of x":         {Zoom: zoom{"x": {Lo: 2, Hi: 1}}},
		"from 48 to 600":                    {DPI: 100_000},
	} {
		if err := Controller(t.Context(), io.Discard, c, Layers, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out bytes.Buffer
	if err := Controller(ctx, &out, hostile(), Layers, Options{Format: SVG}); !errors.Is(err, context.Canceled) || out.Len() > 0 {
		t.Errorf("got %v and %d bytes", err, out.Len())
	}
}

func TestTicks(t *testing.T) {
	for _, test := range []struct {
		lo, hi float64
		want   string
	}{
		{1.15, 1.55, "1.2 1.3 1.4 1.5"},
		{-2, 2, "-2 -1 0 1 2"},
		{-0.052, 0.052, "-0.04 -0.02 0 0.02 0.04"},
		{0, 56, "0 10 20 30 40 50"},
		{0, 3e-9, "0 5e-10 1e-09 1.5e-09 2e-09 2.5e-09 3e-09"},
		{1e6, 1e6 + 0.2, "1000000.00 1000000.05 1000000.10 1000000.15 1000000.20"},
	} {
		var labels []string
		for _, tick := range ticks(test.lo, test.hi) {
			labels = append(labels, strings.Fields(tick.Label)...)
		}
		if got := strings.Join(labels, " "); got != test.want {
			t.Errorf("[%v, %v]: got %s", test.lo, test.hi, got)
		}
	}
}

// The time should not grow with the cells.
func BenchmarkLayers(b *testing.B) {
	for name, n := range map[string]int{"2^16 cells": 1 << 8, "2^56 cells": 1 << 28} {
		c := testkit.Controller(cube(n, n), patch(1, 0, grid.Cell{1, 1}, grid.Cell{n - 2, n / 3}))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				picture(b, c, Layers, Options{Format: PNG})
			}
		})
	}
}
