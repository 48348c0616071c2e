package plot

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// inked returns the smallest rectangle that holds a colour, left of the legend.
func inked(t *testing.T, data []byte, colour color.RGBA) (r image.Rectangle) {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	for y := range img.Bounds().Dy() {
		for x := range 392 { // at 72 dots per inch
			if color.RGBAModel.Convert(img.At(x, y)) == colour {
				r = r.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return r
}

func TestOpenEdgesAreMarkedWhereTheyAre(t *testing.T) {
	p := cube(8, 8, 8)
	p.States[0].Open = abstraction.Above
	c := testkit.Controller(p, patch(1, 0, grid.Cell{0, 0, 0}, grid.Cell{7, 7, 7}))
	for name, test := range map[string]struct {
		options Options
		side    string
	}{
		"across":     {Options{}, "right"},
		"upwards":    {Options{Axes: []string{"y", "x"}}, "top"},
		"mirrored":   {Options{Axes: []string{"-x", "y"}}, "left"},
		"alone":      {Options{Axes: []string{"x"}}, "right"},
		"zoomed to":  {Options{Zoom: map[string]abstraction.Interval{"x": {Lo: 4, Hi: 8}}}, "right"},
		"zoomed off": {Options{Zoom: map[string]abstraction.Interval{"x": {Lo: 0, Hi: 4}}}, ""},
		"not drawn":  {Options{Axes: []string{"y", "z"}}, ""},
	} {
		test.options.Format, test.options.DPI = PNG, 72
		data := picture(t, c, Layers, test.options)
		mark, cells, side := inked(t, data, openEdge.colour), inked(t, data, layerColour(1, c.Problem().Layers)), ""
		switch {
		case mark.Empty():
		case mark.Dy() > cells.Dy()*3/4 && mark.Min.X >= cells.Max.X-1:
			side = "right"
		case mark.Dy() > cells.Dy()*3/4 && mark.Max.X <= cells.Min.X+1:
			side = "left"
		case mark.Dx() > cells.Dx()*3/4 && mark.Max.Y <= cells.Min.Y+1:
			side = "top"
		default:
			side = "elsewhere"
		}
		test.options.Format = SVG
		if listed := slices.Contains(texts(t, picture(t, c, Layers, test.options)), openEdge.label); side != test.side || listed != (side != "") {
			t.Errorf("%s: the mark at %v is %q of the cells at %v, want %q; in the legend: %v", name, mark, side, cells, test.side, listed)
		}
	}
}

func TestPicturesOfADiscretePlantWithUnits(t *testing.T) {
	p := cube(8, 8, 8)
	for i := range p.States {
		p.States[i].Next = "loaded"
	}
	p.Disturbances = []abstraction.Disturbance{{Name: "load"}}
	p.Defines = []abstraction.Define{{Name: "loaded", Expr: "x + load"}, {Name: "twice", Expr: "2 * x"}}
	p.Units = map[string]string{"x": "</text>\n&m", "y": "m/s", "z": "kg", "u": "N"}
	c := testkit.Controller(p, patch(1, 0, grid.Cell{0, 0, 0}, grid.Cell{3, 3, 7}))
	for _, test := range []struct {
		show Show
		axes []string
		want []string
	}{
		{Layers, nil, []string{"x (</text> &m)", "y (m/s)", "layer 1, τ = 1 step"}},
		{Inputs, []string{"twice", " y"}, []string{"twice", "y (m/s)", "u = 0 N", "permitted inputs; slice at z = 4 kg"}},
	} {
		got := texts(t, picture(t, c, test.show, Options{Format: SVG, DPI: MinDPI, Axes: test.axes}))
		for _, want := range test.want {
			if !slices.Contains(got, want) {
				t.Errorf("%q is none of %q", want, got)
			}
		}
	}
	for _, axis := range []string{"loaded", "x + load", "x * u"} {
		err := Controller(t.Context(), io.Discard, c, Layers, Options{Format: SVG, Axes: []string{axis, "y"}})
		if err == nil || !strings.Contains(err.Error(), "depends on an input or a disturbance") {
			t.Errorf("%s: %v", axis, err)
		}
	}
}
