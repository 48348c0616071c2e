package tune

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/study/advice"
)

// A coupling says how the cost of a problem grows with its grid. If its states are stepped together, the cost follows
// the cells. That of a factored problem follows the tables of its factors and the diagrams, which both grow with the
// cells of only a few axes at a time.
type coupling struct {
	factored bool
	// degree is the power of the cells of one axis that the cost is proportional to. It is the number of states,
	// unless the problem is factored.
	degree float64
	// inputs counts the inputs that a cell is stepped with.
	inputs float64
	// kinds are the sets of axes whose cells the search changes together.
	kinds [][]int
}

const (
	// Whether a problem is factored is judged on a grid with probeCells cells along each axis.
	probeCells = 16
	// The diagrams are taken to grow with diagramAxes more axes than the largest table does.
	diagramAxes = 2
	// A factored problem is not tried on a grid that has more than mostStepped pairs to step, as when a longer hold
	// makes each state depend on many others.
	mostStepped = 1 << 26
)

// findCoupling returns the coupling of a problem whose inputs are held for some time.
func findCoupling(p *abstraction.Problem, tau float64) coupling {
	dim := len(p.States)
	joint := coupling{degree: float64(dim), inputs: float64(p.InputCount()), kinds: advice.EachAlone(p)}
	probe := Grid{Cells: slices.Repeat([]int{probeCells}, dim), KeepFine: make([]bool, dim), Tau: tau, TauRatio: 1, Layers: 1}
	system, err := abstraction.New(*probe.On(p))
	if err != nil || !model.Of(system).Post.Factored() {
		return joint
	}
	c := coupling{factored: true, kinds: advice.Kinds(p)}
	for _, factor := range model.Of(system).Post.Factors(1) {
		c.degree = max(c.degree, float64(min(len(factor.States)+diagramAxes, dim)))
		c.inputs = max(c.inputs, float64(factor.Combinations))
	}
	return c
}

// cellDoublings returns how often the cells can be doubled for so many doublings of the cost.
func (m *profile) cellDoublings(costDoublings float64) float64 {
	return costDoublings * (float64(len(m.problem.States)) / m.coupling.degree)
}

// cost estimates the work on a grid, in cells of a problem whose states are stepped together.
func (m *profile) cost(g Grid) float64 { return math.Pow(g.cells(), 1/m.cellDoublings(1)) }
