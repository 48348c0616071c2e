package post

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A provedStepper integrates in batches, or looks moves up.
type provedStepper struct {
	placer
	*Batch
	integrator Integrator
	moves      *moveReader // nil if no axis is flat
	affine     bool

	tiles          []*tile // by cell, for those that wait
	waiting, ready []int
	points         []float64
	shift          Box
}

// NewStepper is part of [Rule].
func (p *Proved) NewStepper() Stepper {
	dim := len(p.eta)
	st := &provedStepper{placer: p.newPlacer(), integrator: p.rates.newBatch(dim), affine: p.rates.affine(), shift: NewBox(dim)}
	st.moves = p.table.newReader(st.integrator)
	return st
}

func (st *provedStepper) Load(b *Batch) { st.Batch, st.tiles = b, resize(st.tiles, len(b.Outcomes)) }

func (st *provedStepper) Step(input int) {
	u := st.layer.Input(input)
	st.waiting, st.enough = st.waiting[:0], st.Enough
	var t *tile
	var move [limits.States]float64
	for i := range st.Outcomes {
		cell := st.Cell(i)
		if t == nil || !grid.Contains(t.cells, cell) {
			t = st.tileOf(cell, input)
		}
		if t.linear != nil {
			if _, plain := t.estimator.place(t.firstMove(cell, input, st.moves), cell, &st.boxes[i]); plain {
				st.Outcomes[i] = Moves
				continue
			}
			t.moveOf(move[:], cell, input, st.moves)
		} else if t.reach != nil {
			st.tiles[i], st.waiting = t, append(st.waiting, i)
			continue
		}
		st.finish(i, t, u, move[:])
	}
	for len(st.waiting) > 0 {
		st.integrate(u, st.tiles[st.waiting[0]].substeps)
	}
}

func (st *provedStepper) finish(i int, t *tile, u, move []float64) {
	box := st.Box(i)
	if st.Outcomes[i] = Unbounded; st.place(t, st.Cell(i), u, move, box) {
		st.Outcomes[i] = st.layer.fit(box)
	}
}

// integrate finishes the waiting cells whose tiles take so many substeps.
func (st *provedStepper) integrate(u []float64, substeps int) {
	st.ready, st.points = st.ready[:0], st.points[:0]
	st.waiting = slices.DeleteFunc(st.waiting, func(i int) bool {
		if st.tiles[i].substeps != substeps {
			return false
		}
		st.ready, st.points = append(st.ready, i), st.layer.appendOrigin(st.points, st.model.Used(), st.Cell(i))
		return true
	})
	st.integrator.Advance(st.points, u, st.layer.Tau, substeps)
	for k, i := range st.ready {
		move := st.points[k*st.dim:][:st.dim]
		st.layer.toMove(move, st.model.Used(), st.Cell(i))
		st.finish(i, st.tiles[i], u, move)
	}
}

func (st *provedStepper) Shifts() bool { return st.affine }

func (st *provedStepper) Shift(block Box, input int) (Box, bool) {
	if !st.affine {
		return Box{}, false
	}
	t := st.tileOf(block.Lo, input)
	if t.affine == nil {
		return Box{}, false
	}
	for a, bound := range t.bounds {
		least, most := t.linear.over(a, t.affine[a], block)
		s, ok := offsets(least, most, t.reach[a], t.linear.tolerance[a])
		s = s.meet(bound.offsets)
		cut := block.Lo[a]+s.lo < bound.cells.lo || block.Hi[a]+s.hi > bound.cells.hi
		if !ok || cut || !st.layer.Axes[a].has(block.Lo[a]+s.lo, block.Hi[a]+s.hi) {
			return Box{}, false
		}
		st.shift.Lo[a], st.shift.Hi[a] = s.lo, s.hi
	}
	return st.shift, true
}
