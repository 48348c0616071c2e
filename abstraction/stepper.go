package abstraction

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

// An Outcome says whether a cell and an input have successors, or why they are blocked.
type Outcome uint8

const (
	// Moves means that every successor is a cell of the grid.
	Moves Outcome = iota
	// Leaves means that the box of successors reaches the edge of the range, or
	// was refused by the caller of [Stepper.Step].
	Leaves
	// Unbounded means that no finite box is known to hold the successors.
	Unbounded
	// Crosses means that the problem asks for safety between samples, and the
	// step may leave the safe set on its way.
	Crosses
)

// A Stepper computes the successors of many cells of one layer at a time.
// It belongs to one goroutine.
//
// It saves work where the rates are affine or ignore an axis. A shortcut rounds
// differently from integrating the cell itself, so it decides only where the
// box is clear of every face by more than that; the results are those of plain
// integration.
type Stepper struct {
	system     *System
	grid       Grid
	dim        int
	integrator *ode.Batch
	bound      bound
	tile       []int
	oneTile    bool
	tube       *tube // nil unless the problem asks for safety between samples

	affine  []*affineMap // by input, made on demand; nil unless the rates are affine
	classes *classes     // nil unless the rates ignore an axis

	input int
	u     []float64
	// The loaded cells, and their results under input.
	cells    []int
	boxes    []int
	outcomes []Outcome

	reach    reach
	doubtful []int     // the loaded cells that are left to plain integration
	points   []float64 // scratch for the integrator
	shift    Box
}

// reach is the radii of one tile and input, with the margin z added.
type reach struct {
	input  int
	member Cell      // a cell of the tile
	length []float64 // in the units of the states; nil if unbounded
	cells  []float64 // in cells
	store  []float64
}

// NewStepper returns a stepper for a layer, where layer 1 is the finest.
func (s *System) NewStepper(layer int) *Stepper {
	p := &s.problem
	dim := len(p.States)
	st := &Stepper{
		system: s, grid: p.Grid(layer), dim: dim,
		bound: s.bounds[layer-1],
		u:     make([]float64, len(p.Inputs)),
		reach: reach{input: -1, member: make(Cell, dim), cells: make([]float64, dim), store: make([]float64, dim)},
		shift: Box{make(Cell, dim), make(Cell, dim)},
	}
	st.tile, st.oneTile = st.bound.tile(), true
	for a, axis := range st.grid.Axes {
		st.oneTile = st.oneTile && (axis.Cells-1)>>st.tile[a] == 0
	}
	if p.BetweenSamples {
		st.tube = newTube(s, layer)
	}
	if p.RateFunc != nil {
		st.integrator = ode.BatchOfFunc(p.RateFunc, dim, st.grid.Tau, p.Substeps)
		return st
	}
	st.integrator = ode.BatchOf(s.graph, s.rates, st.grid.Tau, p.Substeps)
	if s.graph.Affine(s.rates) {
		st.affine = make([]*affineMap, p.InputCount())
	} else {
		st.classes = newClasses(s, st.grid)
	}
	return st
}

// Load sets the cells to step: their indices, one cell after another. The
// stepper keeps the slice until the next Load.
func (st *Stepper) Load(cells []int) {
	n := len(cells) / st.dim
	st.cells = cells
	st.boxes = slices.Grow(st.boxes[:0], 2*len(cells))[:2*len(cells)]
	st.outcomes = slices.Grow(st.outcomes[:0], n)[:n]
	if st.classes != nil {
		st.classes.group(cells, st.dim)
	}
}

// Step computes the successors of the loaded cells under an input. If within is
// not nil, it is asked about each box that lies on the grid, and a pair whose
// box it refuses [Leaves]; that saves the costly check between samples.
func (st *Stepper) Step(input int, within func(Box) bool) {
	st.setInput(input)
	st.doubtful = st.doubtful[:0]
	switch {
	case st.affine != nil:
		st.stepAffine()
	case st.classes != nil:
		st.stepClasses()
	default:
		for i := range st.outcomes {
			st.doubtful = append(st.doubtful, i)
		}
	}
	ends := st.integrate(st.doubtful)
	for k, i := range st.doubtful {
		st.outcomes[i] = st.place(i, ends[k*st.dim:][:st.dim])
	}
	for i, outcome := range st.outcomes {
		switch {
		case outcome != Moves:
		case within != nil && !within(st.box(i)):
			st.outcomes[i] = Leaves
		case st.tube != nil && !st.tube.clear(st.cell(i), input):
			st.outcomes[i] = Crosses
		}
	}
}

// Successors returns the result of the last Step for loaded cell number i. The
// box counts only if the outcome is [Moves], and until the next Step. On a
// periodic axis Hi may be past the last cell: the box then wraps around.
func (st *Stepper) Successors(i int) (Box, Outcome) { return st.box(i), st.outcomes[i] }

func (st *Stepper) cell(i int) Cell { return st.cells[i*st.dim:][:st.dim] }

func (st *Stepper) box(i int) Box {
	b := st.boxes[2*i*st.dim:]
	return Box{b[:st.dim], b[st.dim:][:st.dim]}
}

func (st *Stepper) setInput(input int) {
	st.input = input
	st.system.problem.InputAt(input, st.u)
}

// integrate returns where the centres of the given loaded cells end.
func (st *Stepper) integrate(which []int) []float64 {
	st.points = st.points[:0]
	for _, i := range which {
		for a, index := range st.cell(i) {
			st.points = append(st.points, st.grid.Axes[a].Centre(index))
		}
	}
	if len(which) > 0 {
		st.integrator.Advance(st.points, st.u)
	}
	return st.points
}

func (st *Stepper) sameTile(a, b Cell) bool {
	for axis, shift := range st.tile {
		if (a[axis]^b[axis])>>shift != 0 {
			return false
		}
	}
	return true
}

// findReach makes st.reach that of cell, and reports whether it is bounded.
func (st *Stepper) findReach(cell Cell) bool {
	if st.reach.input != st.input || !st.oneTile && !st.sameTile(cell, st.reach.member) {
		st.loadReach(cell)
	}
	return st.reach.length != nil
}

func (st *Stepper) loadReach(cell Cell) {
	r := &st.reach
	r.input, r.length = st.input, nil
	copy(r.member, cell)
	radius := st.bound.radius(cell, st.input)
	if radius == nil {
		return
	}
	for a, axis := range st.grid.Axes {
		r.store[a] = radius[a] + st.system.margin(st.grid, a)
		r.cells[a] = r.store[a] / axis.Eta
		if !(radius[a] >= 0 && r.cells[a] < farAway) {
			return
		}
	}
	r.length = r.store
}

// farAway is the distance, in cells, past which floats no longer count cells.
const farAway = 1 << 52

// place finds the successors of loaded cell i, whose centre ends at end. It is
// the definition that the shortcuts have to agree with.
func (st *Stepper) place(i int, end []float64) Outcome {
	if !st.findReach(st.cell(i)) {
		return Unbounded
	}
	box, outcome := st.box(i), Moves
	for a, x := range end {
		axis := &st.grid.Axes[a]
		lo := (x - st.reach.length[a] - axis.Lo) / axis.Eta
		hi := (x + st.reach.length[a] - axis.Lo) / axis.Eta
		if !(-farAway < lo && hi < farAway) {
			return Unbounded
		}
		box.Lo[a], box.Hi[a] = int(math.Floor(lo)), int(math.Floor(hi))
		if !axis.fit(&box.Lo[a], &box.Hi[a]) || lo == 0 && !axis.Periodic {
			outcome = Leaves
		}
	}
	return outcome
}

// estimate finds the successors of loaded cell i from how far its centre
// moves, in cells and to within tolerance. It leaves the cell to plain
// integration if that is not enough to tell.
func (st *Stepper) estimate(i int, move, tolerance []float64) {
	cell := st.cell(i)
	if !st.findReach(cell) {
		st.outcomes[i] = Unbounded
		return
	}
	box, outcome := st.box(i), Moves
	for a, index := range cell {
		lo, hi, ok := offsets(move[a], move[a], st.reach.cells[a], tolerance[a])
		if !ok {
			st.doubtful = append(st.doubtful, i)
			return
		}
		box.Lo[a], box.Hi[a] = index+lo, index+hi
		if !st.grid.Axes[a].fit(&box.Lo[a], &box.Hi[a]) {
			outcome = Leaves
		}
	}
	st.outcomes[i] = outcome
}

// offsets returns where the box of successors starts and ends, counted from a
// cell whose centre moves between least and most cells along an axis. It
// reports false unless that is the same for every such move, within tolerance.
func offsets(least, most, reach, tolerance float64) (lo, hi int, ok bool) {
	tolerance += reach * epsilon
	first, last := math.Floor(0.5+least-reach-tolerance), math.Floor(0.5+least+reach-tolerance)
	ok = 0.5+most-reach+tolerance < first+1 && 0.5+most+reach+tolerance < last+1
	return int(first), int(last), ok
}

// epsilon is a generous multiple of float64's relative rounding error.
const epsilon = 0x1p-50

// fit brings the cells lo to hi onto the axis, and reports whether they lie on it.
func (a *Axis) fit(lo, hi *int) bool {
	if 0 <= *lo && *hi < a.Cells {
		return true
	}
	if a.Periodic {
		width := min(*hi-*lo, a.Cells-1)
		if *lo = (*lo%a.Cells + a.Cells) % a.Cells; width == a.Cells-1 {
			*lo = 0
		}
		*hi = *lo + width
	}
	return a.Periodic
}

// rounding returns how far, in cells, rounding can move the result of one
// integration along an axis, when the numbers involved are as large as the
// axis's own or extra cells more.
func (st *Stepper) rounding(a int, extra float64) float64 {
	axis := &st.grid.Axes[a]
	size := math.Abs(axis.Lo)/axis.Eta + float64(axis.Cells) + extra
	return epsilon * size * float64(st.system.problem.Substeps+2)
}
