package certify

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A Miss is a true trajectory that ends outside the solver's box for its pair, and
// either outside the winning set or by more than [Tolerance].
type Miss struct {
	Pair
	start, end []float64
	disturbed  bool
	// unknowns are the values that those start with.
	unknowns []float64
	// margin is, by state, the error of end.
	margin []float64
	// slight says that it misses by no more than [Tolerance].
	slight bool
}

// Cells returns by how many cells the trajectory misses the box that a system
// gives its pair, and along which axis.
func (m *Miss) Cells(system *model.Model) (cells float64, axis int) {
	return m.cells(system.Problem.Grid(m.Layer), system.Post.Rule(m.Layer).NewImager().Image(m.Cell, m.Input))
}

func (m *Miss) cells(grid abstraction.Grid, image *post.Image) (cells float64, axis int) {
	if image.Outcome == post.Unbounded {
		return math.Inf(1), 0
	}
	for i, x := range m.end {
		// A map may end whole turns away from its box, as it sees its states wrapped.
		if a, middle := grid.Axes[i], image.Ends[i].Mid(); a.Periodic && math.Abs(x-middle) > a.Eta*float64(a.Cells)/2 {
			x = middle + math.Remainder(x-middle, a.Eta*float64(a.Cells))
		}
		beyond := (max(image.Ends[i].Lo-x, x-image.Ends[i].Hi) - m.margin[i]) / grid.Axes[i].Eta
		if math.IsNaN(beyond) {
			return math.Inf(1), i
		}
		if beyond > cells {
			cells, axis = beyond, i
		}
	}
	return cells, axis
}

// Describe tells of the trajectory, and of the box that a system gives it.
func (m *Miss) Describe(system *model.Model) string {
	p := system.Problem
	_, axis := m.Cells(system)
	box, name := system.Post.Rule(m.Layer).NewImager().Image(m.Cell, m.Input).Ends[axis], p.States[axis].Name
	under, reaches := "", fmt.Sprintf("%s reaches %.9g", name, m.end[axis])
	if m.disturbed {
		under = " and the worst disturbance"
	}
	for i, unknown := range p.Disturbances {
		under += fmt.Sprintf(", at first with %s = %.9g", unknown.Name, m.unknowns[i])
	}
	if math.IsNaN(m.end[axis]) {
		reaches = "the state comes to where a rate has no value"
	}
	return fmt.Sprintf("from %s%s, %s in the time %.6g, but the box of successors has %s only from %.9g to %.9g",
		describe(p, m.start, m.Input), under, reaches, p.Grid(m.Layer).Tau, name, box.Lo, box.Hi)
}

// Describe names the middle of the pair's cell, and its input.
func (pair Pair) Describe(p *abstraction.Problem) string {
	var x []float64
	for i, axis := range p.Grid(pair.Layer).Axes {
		x = append(x, axis.Centre(pair.Cell[i]))
	}
	return describe(p, x, pair.Input)
}

func describe(p *abstraction.Problem, x []float64, input int) string {
	var parts []string
	for i, state := range p.States {
		parts = append(parts, fmt.Sprintf("%s = %.9g", state.Name, x[i]))
	}
	u := make([]float64, len(p.Inputs))
	p.InputAt(input, u)
	for i, axis := range p.Inputs {
		parts = append(parts, fmt.Sprintf("%s = %.9g", axis.Name, u[i]))
	}
	return strings.Join(parts, ", ")
}

// A falsifier looks for misses. It belongs to one goroutine.
type falsifier struct {
	system      *model.Model
	winning     *domain.Set
	quick, fine *plant.Plant
	trials      *plant.Trials
	imagers     []post.Imager // by layer
}

func newFalsifier(system *model.Model, winning *domain.Set) *falsifier {
	f := &falsifier{system: system, winning: winning, quick: plant.New(system.System), fine: plant.NewFine(system.System), trials: plant.NewTrials(system.Problem)}
	for layer := 1; layer <= system.Problem.Layers; layer++ {
		f.imagers = append(f.imagers, system.Post.Rule(layer).NewImager())
	}
	return f
}

// Tolerance is the share of a cell by which a trajectory that stays in the winning set
// may miss an assumed box, as it may in verification.
const Tolerance = 0.01

// escapes reports whether a state may be measured outside the winning set.
func (f *falsifier) escapes(x []float64) bool {
	p, box := f.system.Problem, grid.NewBox(len(x))
	for i, axis := range p.Grid(1).Axes {
		z := p.States[i].MeasurementError
		lo, hi := math.Floor((x[i]-z-axis.Lo)/axis.Eta), math.Floor((x[i]+z-axis.Lo)/axis.Eta)
		if !(max(-lo, hi) < math.MaxInt/4) {
			return true
		}
		box.Lo[i], box.Hi[i] = int(lo), int(hi)
	}
	return !f.winning.Holds(box)
}

// worst follows the trials of a pair, and returns the one that misses its box by most, or nil. If
// suspect is not nil, each trial starts there.
func (f *falsifier) worst(p Pair, suspect []float64) (worst *Miss) {
	problem, image := f.system.Problem, f.imagers[p.Layer-1].Image(p.Cell, p.Input)
	grid, u, random := problem.Grid(p.Layer), make([]float64, len(problem.Inputs)), rand.New(rand.NewPCG(1, 1))
	problem.InputAt(p.Input, u)
	most := 0.0
	follow := func(pl *plant.Plant, start []float64, hold plant.Hold) (*Miss, float64) {
		m := &Miss{Pair: p, start: slices.Clone(start), end: slices.Clone(start)}
		result := pl.Advance(m.end, hold)
		m.margin, m.disturbed = slices.Clone(result.Error), slices.ContainsFunc(hold.Disturbance, func(w float64) bool { return w != 0 })
		m.unknowns = slices.Clone(hold.Disturbance[len(start):])
		if !result.Accurate {
			return nil, 0
		}
		if cells, _ := m.cells(grid, image); cells > Tolerance || cells > 0 && f.escapes(m.end) {
			m.slight = cells <= Tolerance
			return m, cells
		}
		return nil, 0
	}
	for n := range f.trials.Count() {
		start, hold := f.trials.Pick(n, grid, p.Cell, u, random)
		if suspect != nil {
			start = suspect
		}
		if _, cells := follow(f.quick, start, hold); cells > most {
			if m, cells := follow(f.fine, start, hold); cells > most {
				worst, most = m, cells
			}
		}
	}
	return worst
}
