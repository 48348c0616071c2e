package post

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A provedStepper integrates in batches, or looks moves up.
type provedStepper struct {
	placer
	batch      *Batch
	integrator Integrator
	moves      *moveReader // nil if no axis is flat
	affine     bool

	tiles          []*tile // by cell, for those that wait
	waiting, ready []int
	points         []float64
	shift          grid.Box
}

// NewStepper is part of [Rule].
func (p *Proved) NewStepper() Stepper {
	dim := len(p.eta)
	st := &provedStepper{placer: p.newPlacer(), integrator: p.rates.newBatch(dim), affine: p.rates.affine(), shift: grid.NewBox(dim)}
	st.moves = p.table.newReader(st.integrator)
	return st
}

func (st *provedStepper) Load(b *Batch) { st.batch, st.tiles = b, resize(st.tiles, len(b.Outcomes)) }

func (st *provedStepper) Step(input int) {
	u := st.layer.Input(input)
	st.waiting, st.enough = st.waiting[:0], st.batch.Enough
	var t *tile
	var move [limits.CoupledStates]float64
	for i := range st.batch.Outcomes {
		cell := st.batch.Cell(i)
		if t == nil || !grid.Contains(t.cells, cell) {
			t = st.tileOf(cell, input)
		}
		if t.linear != nil {
			if _, plain := t.estimator.place(t.firstMove(cell, input, st.moves), cell, &st.batch.boxes[i]); plain {
				st.batch.Outcomes[i] = Moves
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
	box := st.batch.Box(i)
	st.batch.Outcomes[i] = Unbounded
	if st.place(t, st.batch.Cell(i), u, move, box) {
		st.batch.Outcomes[i] = st.layer.fit(box)
	}
}

// integrate finishes the waiting cells whose tiles take so many substeps.
func (st *provedStepper) integrate(u []float64, substeps int) {
	st.ready, st.points = st.ready[:0], st.points[:0]
	st.waiting = slices.DeleteFunc(st.waiting, func(i int) bool {
		if st.tiles[i].substeps != substeps {
			return false
		}
		st.ready, st.points = append(st.ready, i), st.layer.appendOrigin(st.points, st.model.Used(), st.batch.Cell(i))
		return true
	})
	st.integrator.Advance(st.points, u, st.layer.Tau, substeps)
	for k, i := range st.ready {
		move := st.points[k*st.batch.dim:][:st.batch.dim]
		st.layer.toMove(move, st.model.Used(), st.batch.Cell(i))
		st.finish(i, st.tiles[i], u, move)
	}
}

func (st *provedStepper) Shifts() bool { return st.affine }

func (st *provedStepper) Shift(block grid.Box, input int) (grid.Box, bool) {
	if !st.affine {
		return grid.Box{}, false
	}
	t := st.tileOf(block.Lo, input)
	if t.affine == nil {
		return grid.Box{}, false
	}
	for a, bound := range t.bounds {
		least, most := t.linear.over(a, t.affine[a], block)
		s, ok := offsets(least, most, t.reach[a], t.linear.tolerance[a])
		s = s.meet(bound.offsets)
		cut := block.Lo[a]+s.lo < bound.cells.lo || block.Hi[a]+s.hi > bound.cells.hi
		if !ok || cut || !st.layer.Axes[a].has(block.Lo[a]+s.lo, block.Hi[a]+s.hi) {
			return grid.Box{}, false
		}
		st.shift.Lo[a], st.shift.Hi[a] = s.lo, s.hi
	}
	return st.shift, true
}
