package abstraction_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
)

// stepsAsPlain checks a stepper on every cell of a layer against plain
// integration, and returns how many pairs move.
func stepsAsPlain(t rapid.TB, p abstraction.Problem, layer int) (moving int) {
	t.Helper()
	s := testkit.System(t, p)
	plain, stepper := explicit.NewLayer(s, layer), s.NewStepper(layer)
	var cells []int
	for n := range plain.Size {
		cells = append(cells, plain.Cell(n)...)
	}
	stepper.Load(cells)
	for input := range p.InputCount() {
		stepper.Step(input, nil)
		for n := range plain.Size {
			var got []int
			if box, outcome := stepper.Successors(n); outcome == abstraction.Moves {
				got = plain.Numbers(grid.Box{Lo: box.Lo, Hi: box.Hi})
				moving++
			}
			if want := plain.Successors(plain.Cell(n), input); !slices.Equal(got, want) {
				t.Fatalf("cell %v, input %d: successors %v, want %v", plain.Cell(n), input, got, want)
			}
		}
	}
	return moving
}

func TestStepperAgreesWithPlainIntegration(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p := explicit.RandomProblem(t)
		stepsAsPlain(t, p, rapid.IntRange(1, p.Layers).Draw(t, "layer"))
	})
}

// Far from zero, rounding is larger than the slack around a box, and decides on
// which side of a face a successor falls.
func TestStepperAgreesWhereRoundingDecides(t *testing.T) {
	for name, rates := range map[string][2]string{
		"affine":           {"u", "0 * x"},
		"an unused axis":   {"u + 0 * sin(y)", "u"},
		"cancelling terms": {"(x + 1e9) - 1e9 - x + u", "0"},
		"not finite":       {"1 / u", "0"},
		"a pole":           {"u", "1 / (y - 0.25)"},
	} {
		t.Run(name, func(t *testing.T) {
			p := abstraction.Problem{
				States: []abstraction.State{
					{Name: "x", Range: abstraction.Interval{Lo: 1e6, Hi: 1e6 + 30}, Cells: 300, Rate: rates[0]},
					{Name: "y", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 20, Rate: rates[1]},
				},
				Inputs: []abstraction.Input{{Name: "u", Values: []float64{-1, 0, 2}}},
				Tau:    0.1, Growth: [][]string{{"0", "0"}, {"0", "0"}},
			}
			if stepsAsPlain(t, p, 1) == 0 {
				t.Error("no pair moves")
			}
		})
	}
}

func TestShiftHoldsForEveryCellOfItsBlock(t *testing.T) {
	proofs := 0
	testkit.Check(t, func(t *rapid.T) {
		p := explicit.RandomProblem(t)
		s := testkit.System(t, p)
		plain, stepper := explicit.NewLayer(s, 1), s.NewStepper(1)
		for n := 0; n < plain.Size; n += 7 {
			block, input := abstraction.Box{Lo: plain.Cell(n), Hi: plain.Cell(n)}, n%p.InputCount()
			for a, axis := range plain.Axes {
				block.Hi[a] = min(block.Hi[a]+(n+a)%3, axis.Cells-1)
			}
			offsets, ok := stepper.Shift(block, input)
			if !ok {
				continue
			}
			proofs++
			for _, member := range plain.Numbers(grid.Box{Lo: block.Lo, Hi: block.Hi}) {
				box := abstraction.Box{Lo: plain.Cell(member), Hi: plain.Cell(member)}
				for a := range box.Lo {
					box.Lo[a], box.Hi[a] = box.Lo[a]+offsets.Lo[a], box.Hi[a]+offsets.Hi[a]
				}
				if want := plain.Successors(plain.Cell(member), input); !slices.Equal(plain.Numbers(grid.Box{Lo: box.Lo, Hi: box.Hi}), want) {
					t.Fatalf("block %v, cell %v: successors %v, want %v", block, plain.Cell(member), box, want)
				}
			}
		}
	})
	if proofs == 0 {
		t.Error("Shift never succeeded")
	}
}
