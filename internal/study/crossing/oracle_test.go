package crossing

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const oracleCells = 24

// drawProblem returns a plant on [0, 12]² that turns as it goes, among boxes and curved walls.
func drawProblem(t *rapid.T) string {
	number := func(name string, lo, hi int) float64 { return float64(rapid.IntRange(lo, hi).Draw(t, name)) / 10 }
	var obstacles []string
	for range rapid.IntRange(1, 3).Draw(t, "obstacles") {
		x, y, size := number("x", 10, 110), number("y", 10, 110), number("size", 0, 25)
		obstacles = append(obstacles, rapid.SampledFrom([]string{
			fmt.Sprintf("{ box = { x = [%v, %v], y = [%v, 12] } }", x, x+size, y),
			fmt.Sprintf("{ box = { y = [%v, %v], x = [0, %v] } }", y, y+size, x),
			fmt.Sprintf(`{ where = "abs(x - %v + %v * (y - 6)) <= %v" }`, x, number("slope", -15, 15), size),
			fmt.Sprintf(`{ where = "(x - %v)^2 + (y - %v)^2 <= %v^2" }`, x, y, size),
		}).Draw(t, "kind"))
	}
	return fmt.Sprintf(`
state = [
  { name = "x", range = [0, 12], cells = %[1]d, rate = "u + %[2]v * (y - 6)", periodic = %[3]v },
  { name = "y", range = [0, 12], cells = %[1]d, rate = "v", measurement_error = %[7]v },
]
input = [{ name = "u", values = [-1, 0, 1] }, { name = "v", values = [-1, 0, 1] }]
abstraction = { tau = %[4]v, layers = %[5]d }
avoid = [%[6]s]`, oracleCells, number("shear", 0, 2), rapid.Bool().Draw(t, "periodic"), number("tau", 3, 20),
		rapid.IntRange(1, 2).Draw(t, "layers"), strings.Join(obstacles, ", "), number("error", 0, 2))
}

// An oracle follows the centres of a controller's cells, and looks for ways round by flooding.
type oracle struct {
	system *abstraction.System
	c      *controller.Controller
	finest encoding.Encoding
}

type point struct{ x, y int }

func (o oracle) isSafe(p point) bool {
	if o.finest.Grid.Axes[0].Periodic {
		p.x -= floorDiv(p.x, oracleCells) * oracleCells
	}
	safe := o.c.Solution().Safe
	return min(p.x, p.y) >= 0 && max(p.x, p.y) < oracleCells && o.finest.Has(safe, safe.Root(), grid.Cell{p.x, p.y})
}

// hasWayRound reports whether safe cells join two within their bounding box, with room to climb a bulge.
func (o oracle) hasWayRound(from, to point) bool {
	room := max(max(to.x-from.x, from.x-to.x, to.y-from.y, from.y-to.y)/2, 1)
	seen := map[point]bool{}
	var flood func(p point)
	flood = func(p point) {
		near := min(from.x, to.x)-room <= p.x && p.x <= max(from.x, to.x)+room && min(from.y, to.y)-room <= p.y && p.y <= max(from.y, to.y)+room
		if seen[p] || !near || !o.isSafe(p) {
			return
		}
		seen[p] = true
		for _, next := range [...]point{{p.x - 1, p.y}, {p.x + 1, p.y}, {p.x, p.y - 1}, {p.x, p.y + 1}} {
			flood(next)
		}
	}
	flood(from)
	return seen[to]
}

// passes reports whether a path meets an obstacle between two safe cells with no way round.
func (o oracle) passes(rk4 *ode.RK4, x, u []float64, tau float64) bool {
	const moments = 64
	var last point
	touched := false
	for moment := range moments + 1 {
		at := point{int(math.Floor(x[0] * oracleCells / 12)), int(math.Floor(x[1] * oracleCells / 12))}
		if o.isSafe(at) {
			if moment > 0 && touched && !o.hasWayRound(last, at) {
				return true
			}
			last, touched = at, false
		}
		touched = touched || !o.system.IsSafe(x)
		rk4.Advance(x, u, tau/moments, 1)
	}
	return false
}

func (o oracle) layerPasses(layer int) bool {
	p := o.system.Problem()
	e, pairs, u := encoding.New(p, layer), o.c.Leg().Layers[layer-1].Pairs, make([]float64, 2)
	rk4 := ode.NewRK4(o.system.NewRateFunc(), 2)
	for input := range p.InputCount() {
		p.InputAt(input, u)
		for cell := range e.Cells(pairs, e.WithInput(pairs, input)) {
			if o.passes(rk4, []float64{e.Grid.Axes[0].Centre(cell[0]), e.Grid.Axes[1].Centre(cell[1])}, u, e.Grid.Tau) {
				return true
			}
		}
	}
	return false
}

func TestFindsEveryLayerThatARunShowsToPass(t *testing.T) {
	passing, proved := 0, 0
	testkit.Check(t, func(rt *rapid.T) {
		text := drawProblem(rt)
		s, c := testkit.Solve(t, testkit.Problem(t, text))
		steps, err := Find(t.Context(), s, c)
		if err != nil {
			rt.Fatal(err)
		}
		found := map[int]bool{}
		for _, step := range steps {
			found[step.Layer] = true
		}
		o := oracle{s, c, encoding.New(s.Problem(), 1)}
		for layer := 1; layer <= s.Problem().Layers; layer++ {
			switch passes := o.layerPasses(layer); {
			case passes && !found[layer]:
				rt.Fatalf("layer %d passes through an obstacle in %s", layer, text)
			case passes:
				passing++
			case !found[layer]:
				proved++
			}
		}
	})
	t.Logf("%d layers pass through an obstacle, and %d are proved not to", passing, proved)
	if passing == 0 || proved == 0 {
		t.Error("the problems are all alike")
	}
}
