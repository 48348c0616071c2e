package growth_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// square is a problem on [-1, 1]² without inputs.
func square(cells int, tau float64, x, y string) abstraction.Problem {
	span := abstraction.Interval{Lo: -1, Hi: 1}
	return abstraction.Problem{Tau: tau, States: []abstraction.State{
		{Name: "x", Range: span, Cells: cells, Rate: x}, {Name: "y", Range: span, Cells: cells, Rate: y},
	}}
}

func TestOnlyStepsNearTroubleAreBlocked(t *testing.T) {
	const cells, tau = 1024, 0.001
	// Each function tells how far a state is from where its step has no bound.
	for name, test := range map[string]struct {
		problem  abstraction.Problem
		distance func(x, y float64) float64
	}{
		"root":      {square(cells, tau, "sqrt(x - 0.11)", "x * y"), func(x, _ float64) float64 { return x - 0.11 }},
		"logarithm": {square(cells, tau, "y", "0.1 * log(x + y)"), func(x, y float64) float64 { return x + y }},
		"pole":      {square(cells, tau, "y", "0.01 / (x - 0.3)"), func(x, _ float64) float64 { return math.Abs(x - 0.3) }},
		"origin":    {square(cells, tau, "x / sqrt(x^2 + y^2)", "1"), math.Hypot},
		"cut":       {square(cells, tau, "0.1 * atan2(y, x)", "0.1"), func(x, y float64) float64 { return math.Hypot(max(x, 0), y) }},
		"unused":    {square(cells, tau, "1", "0 * log(x)"), func(x, _ float64) float64 { return x }},
	} {
		s, grid := testkit.System(t, test.problem), test.problem.Grid(1)
		eta := grid.Axes[0].Eta
		for i := range cells {
			for _, j := range []int{3, 300, 511, 512, 520, 900} {
				distance := test.distance(grid.Axes[0].Centre(i), grid.Axes[1].Centre(j)) / eta
				// A tile is 32 cells wide.
				if blocked := s.Radius(1, abstraction.Cell{i, j}, 0) == nil; blocked && distance > 5 || !blocked && distance < 0.51 {
					t.Fatalf("%s: cell %d, %d is %.1f cells from the trouble, and blocked is %v", name, i, j, distance, blocked)
				}
			}
		}
	}
}

func TestBlowUpIsBlocked(t *testing.T) {
	// ẋ = 4x² escapes from x at the time 1/(4x).
	p := square(200, 0.5, "4 * x^2", "0")
	s, axis := testkit.System(t, p), p.Grid(1).Axes[0]
	for i := range axis.Cells {
		x := axis.Face(i + 1)
		if blocked := s.Radius(1, grid.Cell{i, 0}, 0) == nil; blocked && x < 0.4 || !blocked && x >= 0.5 {
			t.Errorf("at x = %.2f, blocked is %v", x, blocked)
		}
	}
}

func TestStiffSystemContracts(t *testing.T) {
	p := square(100, 0.5, "-100 * x + sin(x) + y", "0.1")
	p.Substeps = 40
	if r := testkit.System(t, p).Radius(1, grid.Cell{90, 50}, 0); r == nil || r[0] > r[1]/90 {
		t.Errorf("the radius is %v, want about 1/100 of that of y for x", r)
	}
}

func TestRadiiDependOnNoOrder(t *testing.T) {
	const cells = 96
	p := square(cells, 0.01, "y / (x - 0.3)", "sin(3 * x * y)")
	inOrder, shared := testkit.System(t, p), testkit.System(t, p)
	var want [cells * cells][]float64
	for n := range want {
		want[n] = inOrder.Radius(1, grid.Cell{n / cells, n % cells}, 0)
	}
	var group sync.WaitGroup
	for seed := range uint64(3) {
		group.Go(func() {
			for _, n := range rand.New(rand.NewPCG(seed, 0)).Perm(len(want)) {
				if got := shared.Radius(1, grid.Cell{n / cells, n % cells}, 0); !slices.Equal(got, want[n]) {
					t.Errorf("cell %d: the radius is %v, want %v", n, got, want[n])
					return
				}
			}
		})
	}
	group.Wait()
}

// Stored controllers are verified with the derived bound of a later release, so
// these radii, in cells, must not grow. They are a record, not a derivation.
func TestRadiiOfFormatVersion1(t *testing.T) {
	derived := func(name string) abstraction.Problem {
		p := builtIn(t, name, nil)
		p.Growth = nil
		return p
	}
	for _, test := range []struct {
		problem      abstraction.Problem
		layer, input int
		cell         grid.Cell
		want         []float64
	}{
		{derived("dcdc"), 6, 1, grid.Cell{3, 4}, []float64{0.6822321127, 0.6919084699}},
		{derived("pendulum"), 1, 2, grid.Cell{100, 900}, []float64{0.5227378445, 0.6370601599}},
		{derived("pendulum"), 5, 8, grid.Cell{40, 20}, []float64{0.9783856347, 1.0333045921}},
		{derived("aircraft"), 2, 7, grid.Cell{10, 50, 30}, []float64{0.8199326886, 2.4294391310, 0.6760680647}},
		{derived("vehicle"), 3, 13, grid.Cell{5, 5, 9}, []float64{1.1978671198, 1.0047411166, 0.5000000001}},
		{square(1024, 0.001, "y", "0.01 / (x - 0.3)"), 1, 0, grid.Cell{670, 600}, []float64{0.5006125152, 0.7232309131}},
	} {
		radius := testkit.System(t, test.problem).Radius(test.layer, test.cell, test.input)
		for i, axis := range test.problem.Grid(test.layer).Axes {
			if got := radius[i] / axis.Eta; math.Abs(got-test.want[i]) > 1e-9 {
				t.Errorf("%s, layer %d, axis %d: the radius is %.10f cells, want %v", test.problem.Name, test.layer, i, got, test.want[i])
			}
		}
	}
}
