package plot

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// cylinder has three targets: one that the seam cuts in two, a ring, and a box.
const cylinder = `
state = [
  { name = "x", range = [0, 8], cells = 64, rate = "u", periodic = true },
  { name = "y", range = [0, 8], cells = 64, rate = "v" },
]
input = [{ name = "u", values = [-1, 0, 1] }, { name = "v", values = [-1, 0, 1] }]
abstraction = { tau = 0.3 }
patrol = [
  { box = { x = [-1, 1], y = [6, 7.5] } },
  { where = ["(x - 4)^2 + (y - 3)^2 <= 6", "(x - 4)^2 + (y - 3)^2 >= 1"] },
  { box = { x = [3, 5], y = [6, 7] } },
]
`

func TestTheMapOfStepsAgreesWithTheController(t *testing.T) {
	_, whole := testkit.Solve(t, testkit.Problem(t, cylinder))
	for target := 1; target <= 3; target++ {
		c := whole.Toward(target)
		fig, err := stepsFigure(c)
		if err != nil {
			t.Fatal(err)
		}
		s, panel := newSheet(frameOf(t, c, Options{}), 128, 128), fig.panels[0]
		panel.paint(t.Context(), s)
		for sample, with := range s.samples {
			x := s.point(s.value(0, float64(sample%128)+0.5), s.value(1, float64(sample/128)+0.5))
			steps, ok := c.StepsToGo(x)
			if !ok || with < firstKey {
				t.Fatalf("%v should win, and has the ink %d", x, with)
			}
			var from, to int
			label := panel.keys[with-firstKey].label
			if n, _ := fmt.Sscanf(label, "%d to %d", &from, &to); n == 1 {
				to = from
			}
			if steps < from || steps > to || (steps == 0) != strings.HasSuffix(label, "arrived") {
				t.Fatalf("%v is %d steps from target %d, but is shown as %q", x, steps, target, label)
			}
		}
	}
}

func TestEachTargetHasItsNumberWithinIt(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Problem(t, cylinder))
	s := newSheet(frameOf(t, c, Options{}), 128, 128)
	s.outlineTargets(t.Context(), c)
	if len(s.marks) != 3 {
		t.Fatalf("the marks are %v", s.marks)
	}
	for i, m := range s.marks {
		if steps, ok := c.Toward(i + 1).StepsToGo([]float64{m.x, m.y}); !ok || steps != 0 || m.text != strconv.Itoa(i+1) {
			t.Errorf("the mark %v is %d steps from target %d", m, steps, i+1)
		}
	}
	if box := s.marks[2]; math.Abs(box.x-4)+math.Abs(box.y-6.5) > 1e-9 {
		t.Errorf("the mark of the box is at %v, not at its centre", box.point)
	}
}

func TestTheShadowIsWhatWinsInAnySlice(t *testing.T) {
	c := testkit.Controller(cube(8, 8, 8), patch(1, 0, grid.Cell{0, 0, 0}, grid.Cell{1, 7, 0}), patch(1, 0, grid.Cell{5, 0, 7}, grid.Cell{5, 3, 7}))
	s := newSheet(frameOf(t, c, Options{At: map[string]float64{"z": 4.5}}), 8, 8)
	s.paintShadow(c.Winning(), shadow)
	for sample, with := range s.samples {
		if x, y := s.value(0, float64(sample%8)+0.5), s.value(1, float64(sample/8)+0.5); (with == shadow) != (x < 2 || x == 5.5 && y < 4) {
			t.Errorf("the ink at %v, %v is %d", x, y, with)
		}
	}
}
