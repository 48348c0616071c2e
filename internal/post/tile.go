package post

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A tile is a box of cells, and the bounds that hold for each of them under one
// input. It is safe for use by many goroutines.
type tile struct {
	cells grid.Box
	// split, if not nil, leaves the cells to two halves. No other field counts then.
	split *split

	// bounds come from the tube of the whole tile.
	bounds []tubeBound
	// reach, if not nil, is how many cells the successors of a cell extend from the end of its
	// centre. That end is found by Runge-Kutta substeps from the cell itself or, if linear is not
	// nil, from the first cell of its class. For affine rates all cells form one class, and affine
	// is the move of its first cell.
	reach    []float64
	substeps int
	linear   *linearMove
	affine   []float64
	// estimator, if not nil, finds most boxes faster.
	estimator estimator
	// direct says that each cell also gets a tube of its own. A small tile remembers the bounds from
	// those tubes in kept.
	direct bool
	kept   []atomic.Pointer[[]tubeBound]
}

// firstMove returns the move of the first cell of a cell's class, if linear is not nil.
func (t *tile) firstMove(cell []int, input int, moves *moveReader) []float64 {
	if t.affine != nil {
		return t.affine
	}
	return moves.of(cell, input, t.substeps)
}

// moveOf writes the move of a cell to move, if linear is not nil.
func (t *tile) moveOf(move []float64, cell []int, input int, moves *moveReader) {
	for a, first := range t.firstMove(cell, input, moves)[:len(cell)] {
		move[a] = t.linear.at(a, first, cell)
	}
}

// keptFor returns where the tile keeps the bounds of a cell, or nil.
func (t *tile) keptFor(cell []int, used uint64) *atomic.Pointer[[]tubeBound] {
	if t.kept == nil {
		return nil
	}
	number := 0
	for a, index := range cell {
		if used>>a&1 != 0 {
			number = number*(t.cells.Hi[a]-t.cells.Lo[a]+1) + index - t.cells.Lo[a]
		}
	}
	return &t.kept[number]
}

type split struct {
	axis, middle int // the upper half starts at middle
	halves       [2]atomic.Pointer[tile]
}

const (
	// The tube of a tile has fewPieces, or twice as many if the tile has largeTile cells. A long
	// tube gets more pieces if those might take the share fineExcess off its radius. All tubes of a
	// layer together get about pieceBudget pieces.
	fewPieces   = 4
	largeTile   = 1 << 13
	pieceBudget = 1 << 17
	fineExcess  = 1.0 / 64
)

// tolerance is the integration error, in cells, at which more substeps are no
// longer worth their cost.
func tolerance(substeps int) float64 { return min(float64(substeps)*float64(substeps)*0x1p-17, 1.0/16) }

func (p *Proved) demand(radius []float64, tolerance func(int) float64) *enclosure.Request {
	most := limits.Substeps
	if p.isRough {
		most = min(most, 4*p.layer.Substeps)
	}
	return &enclosure.Request{
		Tau: p.layer.Tau, Radius: radius, Cell: p.eta, Tolerance: tolerance,
		LeastSubsteps: p.layer.Substeps, MostSubsteps: most,
	}
}

// measure returns the tile of some cells, with the bounds that hold for all of them. Its excess is
// about the greatest share of a box's width that a smaller tile could save.
func (p *Proved) measure(flow *enclosure.Flow, cells grid.Box) (t *tile, excess float64) {
	start, least := p.starts(cells, make(enclosure.Box, len(p.eta))), fewPieces
	if p.size(cells, allAxes) >= largeTile {
		least *= 2
	}
	tube := flow.Follow(start, p.layer.Tau, least)
	if t, excess = p.certify(flow, cells, tube); tube == nil || t.reach == nil || excess <= fineExcess {
		return t, excess
	}
	if pieces := min(4*flow.Path(tube, start, p.eta), min(max(pieceBudget/float64(p.tiling.count*p.layer.Inputs*max(p.layer.factors, 1)), 32), 2048)); pieces > float64(len(tube.Pieces)) {
		if finer, less := p.certify(flow, cells, flow.Follow(start, p.layer.Tau, enclosure.PowerOfTwo(pieces))); finer.reach != nil {
			return finer, less
		}
	}
	return t, excess
}

func (p *Proved) certify(flow *enclosure.Flow, cells grid.Box, tube *enclosure.Tube) (t *tile, excess float64) {
	t = &tile{cells: cells, bounds: p.boundsOf(tube)}
	if tube == nil {
		return t, math.Inf(1)
	}
	c := flow.Certify(tube, p.demand(p.radius, tolerance))
	if c == nil {
		return t, math.Inf(1)
	}
	t.substeps = c.Substeps
	for a, r := range c.Radius {
		// The second term is for the rounding of a move, and of a box around it.
		axis := &p.layer.Axes[a]
		reach := axis.inCells(interval.Point(r), 1).Widen(0x1p-48 * (1 + tube.Drift[a].Mag()/axis.Eta))
		t.reach, excess = append(t.reach, reach.Hi), max(excess, c.Overestimate[a]/(r+axis.Eta/2))
	}
	return t, excess
}

// affineTile returns the one tile of affine rates, or nil if they are not.
func (p *Proved) affineTile(flow enclosure.Follower, cells grid.Box) *tile {
	dim := len(p.eta)
	origin := make([]float64, dim)
	for a := range origin {
		origin[a] = p.layer.Axes[a].Centre(0)
	}
	step := flow.Affine(origin, p.eta, p.layer.Tau)
	if step == nil {
		return nil
	}
	// Scaled so, a cell's centre is its index.
	t := &tile{cells: cells, linear: p.linearMoveOf(step.Matrix, allAxes)}
	for a := range dim {
		reach := interval.Point(step.Spread[a]).Widen(step.Offset[a].Radius())
		for b, entry := range step.Matrix[a*dim:][:dim] {
			reach = reach.Add(entry.Abs().Mul(interval.Point(p.radius[b]).Div(interval.Point(p.eta[b]))))
		}
		reach = p.layer.Axes[a].inCells(reach.Mul(interval.Point(p.eta[a])), 1)
		t.affine, t.reach = append(t.affine, step.Offset[a].Mid()), append(t.reach, reach.Hi)
		t.linear.tolerance[a] += float64(p.rounding() * (step.Offset[a].Mag() + reach.Hi))
	}
	if !t.widenReach() {
		return nil
	}
	t.bounds = p.boundsOf(flow.Follow(p.starts(cells, make(enclosure.Box, dim)), p.layer.Tau, fewPieces))
	return t
}

// rounding is the share of its terms by which floating point can miss a move, or the
// ends of a box around it.
func (p *Proved) rounding() float64 { return 0x1p-48 * float64(len(p.eta)+1) }

// linearMoveOf returns the move along some axes, given the matrix of a step in cells.
func (p *Proved) linearMoveOf(matrix enclosure.Box, axes uint64) *linearMove {
	dim := len(p.eta)
	m := newLinearMove(dim)
	for a := range dim {
		var miss interval.Interval
		size := 1.0
		for b, entry := range matrix[a*dim:][:dim] {
			if axes>>b&1 == 0 {
				continue
			}
			if a == b {
				entry = entry.Sub(interval.Point(1))
			}
			farthest := float64(p.layer.Axes[b].Cells)
			miss, size = miss.Add(interval.Point(entry.Radius()).Mul(interval.Point(farthest))), size+float64(entry.Mag()*farthest)
			m.add(a, b, entry.Mid())
		}
		m.tolerance[a] = miss.Widen(p.rounding() * size).Hi
	}
	return m
}

// widenReach allows for the error of the tile's linear move, and reports whether its
// reach is still of use.
func (t *tile) widenReach() bool {
	for a, tolerance := range t.linear.tolerance {
		t.reach[a] = interval.Point(t.reach[a]).Widen(tolerance).Hi
		if !(t.reach[a] < farAway) {
			return false
		}
	}
	return true
}

// useTable has a tile take its moves from the table, if there is one. The tile spans the
// flat axes, so its certificate holds for the first cell of each class. The true
// trajectory of any other centre is that one's, shifted by the exact linear map.
func (p *Proved) useTable(t *tile, flow *enclosure.Flow, input int) {
	if p.table == nil || t.reach == nil {
		return
	}
	slot := &p.linear[input]
	if slot.Load() == nil {
		slot.Store(p.linearMoveOf(flow.Linear(p.table.linear, p.eta, p.layer.Tau), p.table.linear))
	}
	if !(slices.Max(slot.Load().tolerance) < tolerance(1)) {
		return
	}
	tabled := tile{reach: slices.Clone(t.reach), linear: slot.Load()}
	for a, b := range t.bounds {
		// Each term that is added to the first cell's move rounds that too.
		tabled.reach[a] += float64(p.rounding() * (t.reach[a] + b.drift.Mag()/p.eta[a]))
	}
	if tabled.widenReach() {
		t.reach, t.linear = tabled.reach, tabled.linear
	}
}

// addEstimator gives a tile an estimator, if its cells' boxes come from linear moves alone.
func (p *Proved) addEstimator(t *tile) {
	if t.linear == nil || t.direct {
		return
	}
	for a, b := range t.bounds {
		// The tolerance is for how meet rounds the ends of a box.
		farthest := min(b.drift.Mag()/p.eta[a], fixedLimit)
		if !t.estimator.add(t.linear.slope[a], t.reach[a], epsilon*(1+farthest+2*t.reach[a]), b.offsets, b.cells.meet(span{0, p.layer.Axes[a].Cells - 1})) {
			return
		}
	}
}

// mapTile returns the one tile of a system in discrete time. Unless that is affine,
// nothing is cheaper than to enclose each cell's own step.
func (p *Proved) mapTile(cells grid.Box, input int) *tile {
	orbit := p.model.NewFollower()
	orbit.SetInput(p.layer.Input(input))
	if t := p.affineTile(orbit, cells); t != nil {
		return t
	}
	return &tile{cells: cells, bounds: p.boundsOf(nil), direct: true}
}

// width returns how many cells wide the box of one of the tile's cells is.
func (p *Proved) width(t *tile, axis int) float64 {
	b := t.bounds[axis]
	width := min(b.end.Width(), 2*p.radius[axis]+b.drift.Width()) / p.eta[axis]
	if t.reach != nil {
		width = min(width, 2*(t.reach[axis]-p.layer.Axes[axis].MeasurementError/p.eta[axis]))
	}
	return width
}
