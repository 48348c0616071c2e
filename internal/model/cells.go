package model

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/spec/region"
)

// SafeCells returns the safe finest cells, in the variables of a controller.
func (model *Model) SafeCells(ctx context.Context) (bdd.Diagram, error) {
	e := encoding.New(model.Problem, 1)
	m := bdd.New(e.Vars, 1<<12)
	safe := e.Box(m, e.Whole())
	for _, hazard := range model.Safe.Hazards() {
		unsafe := cellsOf(ctx, m, e, hazard)
		if err := context.Cause(ctx); err != nil {
			return bdd.Diagram{}, err
		}
		safe = m.Minus(safe, unsafe)
	}
	return m.Freeze(safe).Trim(), nil
}

// PathCells returns the finest cells that the paths of a factored system have to keep to: the safe
// ones, and within a target only those that are safe outside it too.
func (model *Model) PathCells(ctx context.Context) (bdd.Diagram, error) {
	own, err := model.SafeCells(ctx)
	if model.outer == nil || err != nil {
		return own, err
	}
	outer, err := model.outer.PathCells(ctx)
	return frozen.And(own, outer), err
}

// StartCells returns the finest cells that have to win for the problem's start to be won. They
// are none if it has no start.
func (model *Model) StartCells(ctx context.Context) (bdd.Diagram, error) {
	if model.Start == nil {
		return bdd.Diagram{}, nil
	}
	e := encoding.New(model.Problem, 1)
	m := bdd.New(e.Vars, 1<<12)
	cells := m.And(e.Box(m, e.Whole()), cellsOf(ctx, m, e, model.Safe.Needed(*model.Start)))
	if err := context.Cause(ctx); err != nil || cells != bdd.False {
		return m.Freeze(cells).Trim(), err
	}
	return bdd.Diagram{}, &abstraction.FieldError{Key: "start.where", Message: "no state of the range is in the start; check its conditions"}
}

func cellsOf(ctx context.Context, m *bdd.Manager, e encoding.Encoding, hazard region.Hazard) bdd.Node {
	cells := wrappedBox(m, e, hazard.Box)
	if hazard.Judge != nil {
		cells = m.And(cells, unsafeWithin(ctx, m, e.WalkAlong(hazard.Axes), hazard))
	}
	return cells
}

// wrappedBox returns the cells of a box that may run past the end of an axis
// and go on from its start.
func wrappedBox(m *bdd.Manager, e encoding.Encoding, box grid.Box) bdd.Node {
	set := bdd.True
	for i, axis := range e.Grid.Axes {
		vars, lo, hi := e.AxisVars(i), box.Lo[i], box.Hi[i]
		set = m.And(set, m.Or(m.Range(vars, lo, hi), m.Range(vars, lo-axis.Cells, hi-axis.Cells)))
	}
	return set
}

// unsafeWithin returns the cells of a block that a hazard's judge finds unsafe; what it says of
// cells that do not exist is arbitrary. It halves only undecided blocks, so its cost follows the
// boundary. It stops short once ctx is done.
func unsafeWithin(ctx context.Context, m *bdd.Manager, block *encoding.Block, hazard region.Hazard) bdd.Node {
	switch verdict := hazard.Judge(block.Box); {
	case verdict == region.AllSafe:
		return bdd.False
	case verdict == region.NoneSafe, ctx.Err() != nil:
		return bdd.True
	}
	var halves [2]bdd.Node
	for side := range block.Halves {
		halves[side] = unsafeWithin(ctx, m, block, hazard)
	}
	return m.Branch(block.Bit().Var, halves[0], halves[1])
}
