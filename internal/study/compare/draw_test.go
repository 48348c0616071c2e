package compare

import (
	"bytes"
	"image/color"
	"image/png"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/study/plot"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// Rows 2 and 3 of the plane make up row 1 of the coarse layer, and so on. The pictures have
// one state, and in each row the two controllers are in one relation to each other.
func TestASliceOnAFaceComparesWhatLookupsAnswer(t *testing.T) {
	row := func(layer, y, input int) testkit.Patch {
		return testkit.Patch{Layer: layer, Input: input, Box: grid.Box{Lo: grid.Cell{0, y}, Hi: grid.Cell{4>>layer - 1, y}}}
	}
	operand := func(patches ...testkit.Patch) Operand {
		span := abstraction.Interval{Lo: 0, Hi: 16}
		p := &abstraction.Problem{
			Tau: 1, TauRatio: 2, Layers: 2, Inputs: []abstraction.Input{{Name: "u", Values: []float64{0, 1}}},
			States: []abstraction.State{{Name: "x", Range: span, Cells: 2}, {Name: "y", Range: span, Cells: 16, Periodic: true}},
		}
		return Operand{"operand", gridset.FromController(testkit.Controller(p, patches...))}
	}
	a := operand(row(1, 1, 0), row(1, 3, 0), row(1, 5, 0), row(2, 4, 0), row(1, 10, 1), row(1, 12, 0), row(1, 15, 0))
	b := operand(row(1, 1, 0), row(1, 3, 1), row(1, 6, 0), row(1, 10, 1), row(1, 13, 1))
	r, err := Compare(t.Context(), a, b, Options{})
	if err != nil {
		t.Fatal(err)
	}
	// colour returns that of the middle of the picture.
	colour := func(y float64) color.Color {
		var picture bytes.Buffer
		if err := r.Draw(t.Context(), &picture, "a", "b", plot.Options{Format: plot.PNG, DPI: plot.MinDPI, At: map[string]float64{"y": y}}); err != nil {
			t.Fatal(err)
		}
		image, err := png.Decode(&picture)
		if err != nil {
			t.Fatal(err)
		}
		return image.At(image.Bounds().Dx()/3, image.Bounds().Dy()*2/5)
	}
	same, differ, onlyA := colour(1.5), colour(3.5), colour(5.5)
	if same == differ || differ == onlyA || onlyA == same {
		t.Fatal("the colours are not those of the cells")
	}
	for _, test := range []struct {
		why  string
		y    float64
		want color.Color
	}{
		{"both answer from below", 2, same},
		{"each answers from its own side, alike", 6, same},
		{"each answers from its own side, differently", 13, differ},
		{"A's coarse cell below goes before its fine one above", 10, differ},
		{"A answers across the seam", 0, onlyA},
	} {
		if got := colour(test.y); got != test.want {
			t.Errorf("%s: the colour is %v, want %v", test.why, got, test.want)
		}
	}
}
