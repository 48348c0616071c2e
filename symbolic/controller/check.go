package controller

import (
	"errors"
	"fmt"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/limits"
)

// checkProblem checks what lookups and exports rely on: the grids and the input
// set. It leaves the rest to [abstraction.New], whose rules may grow stricter
// while a controller file must stay readable.
func checkProblem(p *abstraction.Problem) error {
	if n := len(p.States); n < 1 || n > limits.States {
		return fmt.Errorf("it has %d states; the limit is 1 to %d", n, limits.States)
	}
	if p.Layers < 1 || p.Layers > limits.Layers {
		return fmt.Errorf("it has %d layers; the limit is 1 to %d", p.Layers, limits.Layers)
	}
	if !positive(p.Tau) || !positive(p.TauRatio) || !positive(p.Grid(p.Layers).Tau) {
		return errors.New("a sampling time is not a positive number")
	}
	for i, coarsest := range p.Grid(p.Layers).Axes {
		switch s := p.States[i]; {
		case s.Cells > limits.CellsPerAxis || coarsest.Cells < 1:
			return fmt.Errorf("state %.40q has %d cells: too many, or too few for its layers", s.Name, s.Cells)
		case !positive(coarsest.Eta):
			return fmt.Errorf("state %.40q has an empty or infinite range", s.Name)
		case s.Periodic && coarsest.Cells<<coarsest.Shift != s.Cells:
			return fmt.Errorf("the cells of the periodic state %.40q do not divide evenly on every layer", s.Name)
		}
	}
	return checkInputs(p.Inputs)
}

func checkInputs(inputs []abstraction.Input) error {
	count := 1
	for _, input := range inputs {
		if n := len(input.Values); n < 1 || n > limits.Inputs/count {
			return fmt.Errorf("the input set is empty or larger than the limit of %d", limits.Inputs)
		}
		count *= len(input.Values)
		for _, v := range input.Values {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return fmt.Errorf("input %.40q has the value %v", input.Name, v)
			}
		}
	}
	return nil
}

func positive(x float64) bool { return 0 < x && x <= math.MaxFloat64 }
