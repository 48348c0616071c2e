package crossing

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A factoredPairs is the [pairSource] of a factored system, for one group of axes. It never walks the whole grid or the
// whole input set. The walk is left only the pairs in which each state of the group, taken alone, can get from one side
// of a wall to the other, and only along the states and inputs that those depend on.
type factoredPairs struct {
	set      *stepSet
	encoding encoding.Encoding
	pairs    bdd.Diagram
	sweeper  *productSweeper

	m        *bdd.Manager
	spanning map[wallSide]bdd.Node
}

// A wallSide is the extent of a wall along one axis.
type wallSide struct {
	axis, lo, hi int
	across       bool
}

// findReach bounds the travel of each state over all cells, whether or not they have a pair.
func (f *factoredPairs) findReach() {
	for axis, state := range f.sweeper.eachState {
		block := f.encoding.Whole()
		for state.input = range state.inputs.Count() {
			f.widenReach(axis, block, 0)
		}
	}
}

// widenReach raises the reach along an axis to cover the steps from a block, which is halved as in
// [stepSet.widenReach].
func (f *factoredPairs) widenReach(axis int, block grid.Box, halvings int) {
	s, state := f.set, f.sweeper.states[axis]
	travel := s.slabs.axes[axis].Cells + 1
	if sweep := state.block(block, roughPieces); sweep != nil {
		travel = s.slabs.reachAlong(axis, sweep.Travel[state.place])
	}
	widest, width := 0, 0
	for i, a := range state.states {
		if state.sweeper.Uses(i) && block.Hi[a]-block.Lo[a] > width {
			widest, width = a, block.Hi[a]-block.Lo[a]
		}
	}
	far := travel > max(s.reach[axis], s.slabs.axes[axis].Cells/farShare)
	if !far || width == 0 || halvings == reachHalvings || !s.budget.spend() {
		s.reach[axis] = max(s.reach[axis], travel)
		return
	}
	lo, hi := block.Lo[widest], block.Hi[widest]
	f.widenReach(axis, grid.WithSide(block, widest, lo, lo+width/2), halvings+1)
	f.widenReach(axis, grid.WithSide(block, widest, lo+width/2+1, hi), halvings+1)
}

// eachInput is part of [pairSource].
func (f *factoredPairs) eachInput(walls []*wall, visit func(input encoding.Choice, cells bdd.Diagram, ref bdd.Ref) bool) {
	e := f.encoding
	f.m, f.spanning = bdd.New(e.Vars, 1<<12), map[wallSide]bdd.Node{}
	m, suspects := f.m, bdd.False
	for _, w := range walls {
		if !f.set.budget.spend() {
			return
		}
		suspects = m.Or(suspects, f.mayPass(w))
	}
	if suspects == bdd.False {
		return
	}
	var unused []bdd.Var
	for _, b := range e.Bits {
		if !f.sweeper.Uses(b.Axis) {
			unused = append(unused, b.Var)
		}
	}
	for _, field := range e.Fields {
		if !slices.ContainsFunc(field.Axes, f.sweeper.usesInput) {
			unused = append(unused, field.Vars...)
		}
	}
	suspects = m.AndExists(m.Thaw(f.pairs, nil), suspects, m.Cube(unused))
	for inputs := m.Exists(suspects, m.Cube(e.CellVars())); inputs != bdd.False; {
		choice := firstInput(e, m.Freeze(inputs))
		alike := m.Exists(e.Input(m, choice), m.Cube(unused))
		cells := m.Freeze(m.AndExists(suspects, alike, m.Cube(e.Inputs)))
		if !visit(choice, cells, cells.Root()) {
			return
		}
		inputs = m.Minus(inputs, alike)
	}
}

// firstInput returns a member of a set of inputs that is not empty.
func firstInput(e encoding.Encoding, inputs bdd.Diagram) (choice encoding.Choice) {
	high := map[bdd.Var]int{}
	for b := inputs.At(inputs.Root()); b.Low != b.High; {
		if b.Low == bdd.Empty {
			high[b.Var], b = 1, inputs.At(b.High)
		} else {
			b = inputs.At(b.Low)
		}
	}
	for _, field := range e.Fields {
		number := 0
		for _, v := range field.Vars {
			number = 2*number + high[v]
		}
		choice = append(choice, make(encoding.Choice, len(field.Axes))...)
		field.Choose(choice, number)
	}
	return choice
}

// mayPass returns the pairs in which the path of each state spans its side of a wall.
func (f *factoredPairs) mayPass(w *wall) bdd.Node {
	pairs := bdd.True
	for axis := range f.sweeper.eachState {
		side := wallSide{axis, w.box.Lo[axis], w.box.Hi[axis], axisSet(w.across).has(axis)}
		if _, known := f.spanning[side]; !known {
			f.spanning[side] = f.spans(w, axis)
		}
		pairs = f.m.And(pairs, f.spanning[side])
	}
	return pairs
}

// spans returns the pairs in which the path of one state spans its side of a wall.
func (f *factoredPairs) spans(w *wall, axis int) bdd.Node {
	m, e, state, slabs := f.m, f.encoding, f.sweeper.states[axis], f.set.slabs
	block := e.WalkAlong(uint64(state.axes()))
	// A path that starts level with the wall is level with it, wherever it goes.
	level := func() bool {
		shift := e.Grid.Axes[axis].Shift
		return !axisSet(w.across).has(axis) && w.box.Lo[axis] <= block.Lo[axis]<<shift && (block.Hi[axis]+1)<<shift-1 <= w.box.Hi[axis]
	}
	var cells func() bdd.Node
	cells = func() bdd.Node {
		if level() || !f.set.budget.spend() {
			return bdd.True
		}
		if sweep := state.block(block.Box, roughPieces); sweep != nil {
			lo, hi := slabs.touchedAlong(axis, state.side(sweep.Hull))
			if !w.withinAlong(axis, lo, hi, slabs.reachAlong(axis, sweep.Travel[state.place]), &slabs.axes[axis]) {
				return bdd.False
			}
		}
		if block.Height() == 0 {
			return bdd.True
		}
		var halves [2]bdd.Node
		for side := range block.Halves {
			halves[side] = cells()
		}
		return m.Branch(block.Bit().Var, halves[0], halves[1])
	}
	pairs, choice := bdd.False, make(encoding.Choice, len(f.set.inputs))
	for state.input = range state.inputs.Count() {
		state.inputs.Choose(choice, state.input)
		inputs := e.InputsWhere(m, func(a, index int) bool { return index == choice[a] || !slices.Contains(state.inputs.Axes, a) })
		pairs = m.Or(pairs, m.And(inputs, cells()))
	}
	return pairs
}

// generalise marks the states and inputs that do not bear on a step.
func (f *factoredPairs) generalise(step *Step) {
	for axis := range step.From {
		if !f.sweeper.Uses(axis) {
			step.From[axis] = math.NaN()
		}
	}
	for axis := range step.Input {
		if !f.sweeper.usesInput(axis) {
			step.Input[axis] = math.NaN()
		}
	}
}
