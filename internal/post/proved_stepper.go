package post

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A provedStepper integrates in batches, and only one cell of each class.
type provedStepper struct {
	placer
	*Batch
	integrator Integrator
	classes    *classes // nil unless the rates ignore an axis
	affine     bool

	tiles          []*tile // by cell, for those that are stepped
	waiting, ready []int
	points         []float64
	shift          Box
}

// NewStepper is part of [Rule].
func (p *Proved) NewStepper() Stepper {
	dim := len(p.eta)
	st := &provedStepper{placer: p.newPlacer(), integrator: p.rates.newBatch(dim), affine: p.rates.affine(), shift: NewBox(dim)}
	if !st.affine {
		st.classes = newClasses(p.model.Used(), dim)
	}
	return st
}

func (st *provedStepper) Load(b *Batch) {
	st.Batch, st.tiles = b, resize(st.tiles, len(b.Outcomes))
	if st.classes != nil {
		st.classes.group(b)
	}
}

func (st *provedStepper) Step(input int) {
	u := st.layer.Input(input)
	st.waiting, st.enough = st.waiting[:0], nil
	if st.classes == nil { // what is enough for one cell need not be for its class
		st.enough = st.Enough
	}
	var t *tile
	var move [limits.States]float64
	for i := range st.Outcomes {
		if st.classes != nil && st.classes.members[st.classes.of[i]] != i {
			continue
		}
		cell := st.Cell(i)
		if t == nil || !t.cells.Has(cell) {
			t = st.tileOf(cell, input)
		}
		if st.tiles[i] = t; t.affine != nil {
			t.affine.at(cell, move[:])
		} else if t.reach != nil {
			st.waiting = append(st.waiting, i)
			continue
		}
		st.finish(i, u, move[:])
	}
	for len(st.waiting) > 0 {
		st.integrate(u, st.tiles[st.waiting[0]].substeps)
	}
	// A class's first cell is the last to be brought onto the grid.
	for i := len(st.Outcomes) - 1; i >= 0; i-- {
		if st.classes != nil {
			st.follow(i, st.classes.members[st.classes.of[i]])
		}
		if st.Outcomes[i] == Moves {
			st.Outcomes[i] = st.layer.fit(st.Box(i))
		}
	}
}

func (st *provedStepper) finish(i int, u, move []float64) {
	if st.Outcomes[i] = Unbounded; st.place(st.tiles[i], st.Cell(i), u, move, st.Box(i)) {
		st.Outcomes[i] = Moves
	}
}

// integrate finishes the waiting cells whose tiles take so many substeps.
func (st *provedStepper) integrate(u []float64, substeps int) {
	st.ready, st.points = st.ready[:0], st.points[:0]
	st.waiting = slices.DeleteFunc(st.waiting, func(i int) bool {
		if st.tiles[i].substeps != substeps {
			return false
		}
		st.ready = append(st.ready, i)
		for a := range st.dim {
			st.points = append(st.points, st.origin(st.Cell(i), a))
		}
		return true
	})
	st.integrator.Advance(st.points, u, st.layer.Tau, substeps)
	for k, i := range st.ready {
		move := st.points[k*st.dim:][:st.dim]
		st.toMove(st.Cell(i), move)
		st.finish(i, u, move)
	}
}

// follow gives cell i the result of the first cell of its class, moved along.
func (st *provedStepper) follow(i, first int) {
	box, same, from := st.Box(i), st.Box(first), st.Cell(first)
	for a, index := range st.Cell(i) {
		box.Lo[a], box.Hi[a] = same.Lo[a]+index-from[a], same.Hi[a]+index-from[a]
	}
	st.Outcomes[i] = st.Outcomes[first]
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
	var move [limits.States]float64
	t.affine.at(block.Lo, move[:])
	for a, bound := range t.bounds {
		least, most := t.affine.over(block, a, move[a])
		s, ok := offsets(least, most, t.reach[a], t.affine.tolerance[a])
		s = s.meet(bound.offsets)
		cut := block.Lo[a]+s.lo < bound.cells.lo || block.Hi[a]+s.hi > bound.cells.hi
		if !ok || cut || !st.layer.Axes[a].holds(block.Lo[a], block.Hi[a], s) {
			return Box{}, false
		}
		st.shift.Lo[a], st.shift.Hi[a] = s.lo, s.hi
	}
	return st.shift, true
}
