package growth_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// terms have kinks, poles, cuts, edges of domains and finite escape times.
var terms = []string{
	"A", "u * A", "A * B", "sin(3 * A)", "u * cos(A + B)", "A^2", "A^3", "abs(A)", "A * abs(B)", "min(A, B)", "max(A * B, u)",
	"tanh(5 * A)", "exp(A)", "1 / (A + 1.5)", "sqrt(A + 1.8)", "log(A + 2.1)", "atan2(A, B + 1)", "ifelse(u > 0, A, B^2)", "8 * (B - A)",
}

// drawSystem returns a nonlinear problem without a growth matrix.
func drawSystem(t *rapid.T) abstraction.Problem {
	pick := func(label string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, label) }
	names := []string{"x", "y", "z"}[:rapid.IntRange(1, 3).Draw(t, "states")]
	p := abstraction.Problem{
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{-1, 0.5}}},
		Tau:    pick("tau", 0.2, 0.05, 0.5), Layers: 2, Substeps: 40,
	}
	for _, name := range names {
		rate := "u"
		for range rapid.IntRange(1, 3).Draw(t, "terms") {
			state := rapid.SampledFrom(names)
			term := strings.NewReplacer("A", state.Draw(t, "A"), "B", state.Draw(t, "B")).Replace(terms[drawRandom(t).IntN(len(terms))])
			rate += fmt.Sprintf(" + %v * (%s)", pick("factor", 1, -1, 0.3, -2), term)
		}
		p.States = append(p.States, abstraction.State{
			Name: name, Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: int(pick("cells", 50, 16, 1000)), Rate: rate,
			Disturbance: pick("disturbance", 0, 0.3), MeasurementError: pick("measurement error", 0, 0.01),
		})
	}
	return p
}

// drawRandom returns a source of even choices, which rapid's own are not.
func drawRandom(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
}

func drawCell(random *rand.Rand, grid abstraction.Grid) grid.Cell {
	cell := make(abstraction.Cell, len(grid.Axes))
	for i, axis := range grid.Axes {
		cell[i] = random.IntN(axis.Cells)
	}
	return cell
}

// trajectory returns the states along a finely integrated step from a corner of
// a cell, under an extreme disturbance that switches now and then.
func trajectory(s *abstraction.System, random *rand.Rand, grid abstraction.Grid, cell grid.Cell, input int) (states [][]float64) {
	const steps = 200
	p, rate := s.Problem(), s.NewRateFunc()
	x, w, u := make([]float64, len(cell)), make([]float64, len(cell)), make([]float64, len(p.Inputs))
	p.InputAt(input, u)
	for i, state := range p.States {
		side := random.IntN(2)
		x[i] = grid.Axes[i].Face(cell[i]+side) + float64(2*side-1)*state.MeasurementError
		w[i] = float64(2*side-1) * state.Disturbance
	}
	rk4 := ode.NewRK4(func(dx, x, u []float64) {
		rate(dx, x, u)
		for i := range dx {
			dx[i] += w[i]
		}
	}, len(x))
	for range steps {
		if random.IntN(steps) == 0 {
			w[random.IntN(len(w))] *= -1
		}
		rk4.Advance(x, u, grid.Tau/steps, 1)
		states = append(states, slices.Clone(x))
	}
	return states
}

// integrationError is the share of a cell that is put down to RK4, at kinks above all.
const integrationError = 0.01

func TestTrajectoriesEndInTheirSuccessorBox(t *testing.T) {
	pairs, moving := 0, 0
	testkit.Check(t, func(t *rapid.T) {
		p, random := drawSystem(t), drawRandom(t)
		layer := 1 + random.IntN(p.Layers)
		s, grid := testkit.System(t, p), p.Grid(layer)
		stepper := s.NewStepper(layer)
		for range 10 {
			cell, input := drawCell(random, grid), random.IntN(p.InputCount())
			stepper.Load(cell)
			stepper.Step(input, nil)
			box, outcome := stepper.Successors(0)
			pairs++
			if outcome == abstraction.Unbounded {
				continue
			}
			if s.Radius(layer, cell, input) != nil {
				endsWithinRadius(t, s, random, layer, cell, input)
			}
			if outcome != abstraction.Moves {
				continue
			}
			moving++
			for i, x := range last(trajectory(s, random, grid, cell, input)) {
				axis := grid.Axes[i]
				reach := p.States[i].MeasurementError - integrationError*axis.Eta
				if !(axis.Face(box.Lo[i]) <= x-reach && x+reach <= axis.Face(box.Hi[i]+1)) {
					t.Fatalf("cell %v, input %d: state %d ends at %v, outside the cells %v", cell, input, i, x, box)
				}
			}
		}
	})
	if 4*moving < pairs {
		t.Errorf("only %d of %d pairs have successors", moving, pairs)
	}
}

func last(states [][]float64) []float64 { return states[len(states)-1] }

// endsWithinRadius checks the radius itself, which no rounding to cells pads.
func endsWithinRadius(t *rapid.T, s *abstraction.System, random *rand.Rand, layer int, cell grid.Cell, input int) {
	p, radius := s.Problem(), s.Radius(layer, cell, input)
	grid, centre := p.Grid(layer), make([]float64, len(cell))
	for i, axis := range grid.Axes {
		centre[i] = axis.Centre(cell[i])
	}
	ode.NewRK4(s.NewRateFunc(), len(cell)).Advance(centre, p.Inputs[0].Values[input:input+1], grid.Tau, 200)
	for range 4 {
		for i, x := range last(trajectory(s, random, grid, cell, input)) {
			if distance := math.Abs(x - centre[i]); !(distance <= radius[i]+integrationError/10*grid.Axes[i].Eta) {
				t.Fatalf("cell %v, input %d: state %d ends %v from the centre, past the radius %v", cell, input, i, distance, radius[i])
			}
		}
	}
}

// A tube that lost a trajectory would miss an obstacle put in its way, however
// small.
func TestTrajectoriesStayInTheirTube(t *testing.T) {
	pairs, cleared := 0, 0
	testkit.Check(t, func(t *rapid.T) {
		p, random := drawSystem(t), drawRandom(t)
		p.BetweenSamples = true
		layer := 1 + random.IntN(p.Layers)
		free, grid := testkit.System(t, p), p.Grid(layer)
		for range 5 {
			cell, input := drawCell(random, grid), random.IntN(p.InputCount())
			pairs++
			if !free.NewTubeCheck(layer)(cell, input) {
				continue
			}
			cleared++
			states := trajectory(free, random, grid, cell, input)
			if at := slices.IndexFunc(states, func(x []float64) bool { return !free.IsSafe(x) }); at >= 0 {
				t.Fatalf("cell %v, input %d is clear, but reaches %v", cell, input, states[at])
			}
			for _, x := range [][]float64{last(states), states[random.IntN(len(states))]} {
				p.Avoid = []abstraction.Region{{Box: map[string]abstraction.Interval{}}}
				for i, state := range p.States {
					size := integrationError / 10 * grid.Axes[i].Eta
					p.Avoid[0].Box[state.Name] = abstraction.Interval{Lo: x[i] - size, Hi: x[i] + size}
				}
				if testkit.System(t, p).NewTubeCheck(layer)(cell, input) {
					t.Fatalf("cell %v, input %d is clear of an obstacle at %v, which it hits", cell, input, x)
				}
			}
		}
	})
	if 4*cleared < pairs {
		t.Errorf("only %d of %d pairs are clear", cleared, pairs)
	}
}

func TestStepperAndTubeCheckAgree(t *testing.T) {
	seen := map[abstraction.Outcome]int{}
	testkit.Check(t, func(t *rapid.T) {
		p, random := drawSystem(t), drawRandom(t)
		p.BetweenSamples, p.Avoid = true, []abstraction.Region{{Where: []string{"abs(x - 0.5) <= 0.1"}}}
		s, grid := testkit.System(t, p), p.Grid(1)
		stepper, check := s.NewStepper(1), s.NewTubeCheck(1)
		for range 10 {
			cell, input := drawCell(random, grid), random.IntN(p.InputCount())
			stepper.Load(cell)
			stepper.Step(input, nil)
			_, outcome := stepper.Successors(0)
			seen[outcome]++
			if clear := check(cell, input); outcome == abstraction.Moves && !clear || outcome == abstraction.Crosses && clear {
				t.Fatalf("cell %v, input %d: the outcome is %v, and the check says %v", cell, input, outcome, clear)
			}
		}
	})
	if seen[abstraction.Moves] == 0 || seen[abstraction.Crosses] == 0 {
		t.Errorf("the outcomes were %v", seen)
	}
}
