package abstraction_test

import (
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// BenchmarkStep takes 4,096 pairs at a time, in the solver's order.
func BenchmarkStep(b *testing.B) {
	for name, rates := range map[string][]string{
		"affine": {"x + z", "u - x + z", "z", "u + x - z"},
		"flat":   {"x", "u - sin(y)", "z", "sin(y) - u * cos(y) + z^2"},
		"curved": {"x", "u - sin(w)", "z", "sin(y) - u * cos(y) + x * z"},
	} {
		p := abstraction.Problem{Tau: 0.1, Inputs: []abstraction.Input{{Name: "u", Values: []float64{0.3}}}}
		for a, name := range []string{"w", "x", "y", "z"} {
			p.States = append(p.States, abstraction.State{Name: name, Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 64, Rate: rates[a]})
		}
		var cells []int
		for cell := range encoding.New(&p, 1).Cells(bdd.Diagram{}, bdd.Full) {
			if len(cells) == 4096*len(cell) {
				break
			}
			for _, index := range cell {
				cells = append(cells, 24+index)
			}
		}
		row := []string{"1", "1", "1", "1"}
		for rule, growth := range map[string][][]string{"proved": nil, "matrix": {row, row, row, row}} {
			b.Run(name+"_"+rule, func(b *testing.B) {
				p.Growth = growth
				stepper := testkit.System(b, p).NewStepper(1)
				for b.Loop() {
					stepper.Load(cells)
					stepper.Step(0, func(box abstraction.Box) bool { return box.Lo[0] > 0 })
				}
			})
		}
	}
}
