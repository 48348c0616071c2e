package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/spec/region"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// contact is the share of a finest cell by which it may stick out of the safe
// box, and within which it touches an obstacle.
const contact = 1e-9

// A domainCheck looks for an unsafe cell in a domain.
type domainCheck struct {
	problem *abstraction.Problem
	finest  encoding.Encoding
	m       *bdd.Manager
}

// checkDomain returns a controlled cell that is not safe, if there is one.
func checkDomain(ctx context.Context, system *model.Model, c *controller.Controller) (*Counterexample, error) {
	cell, reason := unsafeCell(ctx, system, c.Winning())
	if err := ctx.Err(); err != nil || cell == nil {
		return nil, err
	}
	finest, layer := encoding.New(c.Problem(), 1), c.Problem().Layers
	for d := c.Domain(layer); layer > 1 && !finest.Has(d, d.Root(), cell); d = c.Domain(layer) {
		layer--
	}
	return &Counterexample{Check: Domain, Reason: reason, Layer: layer, Cell: bounds(finest.Grid, cell)}, nil
}

// unsafeCell returns a cell of a set that is not proved safe, and why.
func unsafeCell(ctx context.Context, system *model.Model, set bdd.Diagram) (grid.Cell, string) {
	s := domainCheck{problem: system.Problem, finest: encoding.New(system.Problem, 1)}
	if cell, reason := s.checkBoxes(ctx, set); cell != nil {
		return cell, reason
	}
	return s.checkConditions(ctx, system, set)
}

// checkBoxes returns a cell of the domain that sticks out of the range or the
// safe box, or touches an obstacle that is a plain box.
func (s *domainCheck) checkBoxes(ctx context.Context, d bdd.Diagram) (grid.Cell, string) {
	s.m = bdd.New(s.finest.Vars, 1<<12)
	domain := s.m.Thaw(d, nil)
	for i, state := range s.problem.States {
		if !state.Periodic {
			if cell := s.pick(s.m.Minus(domain, s.inside(i, throughOpenEdges(state, state.Range)))); cell != nil {
				return cell, fmt.Sprintf("with its measurement error, a controlled cell sticks out of the range of %q", state.Name)
			}
		}
		if b, ok := s.problem.Safe.Box[state.Name]; ok {
			if cell := s.pick(s.m.Minus(domain, s.inside(i, throughOpenEdges(state, b)))); cell != nil {
				return cell, fmt.Sprintf("a controlled cell sticks out of the safe box along %q", state.Name)
			}
		}
	}
	for n, obstacle := range s.problem.Avoid {
		if len(obstacle.Where) > 0 || ctx.Err() != nil {
			continue
		}
		touched := bdd.True
		for i, state := range s.problem.States {
			if b, ok := obstacle.Box[state.Name]; ok {
				touched = s.m.And(touched, s.touching(i, b))
			}
		}
		if cell := s.pick(s.m.And(domain, touched)); cell != nil {
			return cell, fmt.Sprintf("a controlled cell touches obstacle %d", n+1)
		}
	}
	return nil, ""
}

// throughOpenEdges returns b without the bounds that reach an open edge.
func throughOpenEdges(state abstraction.State, b abstraction.Interval) abstraction.Interval {
	if state.Open.Below() && b.Lo <= state.Range.Lo {
		b.Lo = math.Inf(-1)
	}
	if state.Open.Above() && b.Hi >= state.Range.Hi {
		b.Hi = math.Inf(1)
	}
	return b
}

// pick returns the first cell of a set, or nil.
func (s *domainCheck) pick(set bdd.Node) grid.Cell {
	d := s.m.Freeze(set)
	for cell := range s.finest.Cells(d, d.Root()) {
		return slices.Clone(cell)
	}
	return nil
}

// inside returns the cells that lie within b along an axis.
func (s *domainCheck) inside(i int, b abstraction.Interval) bdd.Node {
	axis := s.finest.Grid.Axes[i]
	lo, hi := s.faces(i, b)
	excess := contact + plant.Rounding(axis, 0)/axis.Eta
	if axis.Periodic && hi-lo+excess >= float64(axis.Cells) {
		return bdd.True
	}
	spare := s.problem.States[i].MeasurementError/axis.Eta - excess
	return s.run(i, math.Ceil(lo+spare), math.Floor(hi-spare)-1)
}

// touching returns the cells that touch b along an axis.
func (s *domainCheck) touching(i int, b abstraction.Interval) bdd.Node {
	axis := s.finest.Grid.Axes[i]
	lo, hi := s.faces(i, b)
	reach := (s.problem.States[i].MeasurementError-plant.Rounding(axis, 0))/axis.Eta + contact
	return s.run(i, math.Ceil(lo-reach)-1, math.Floor(hi+reach))
}

// faces returns the bounds of b in cells. On a periodic axis, the upper one is
// reached from the lower by going up.
func (s *domainCheck) faces(i int, b abstraction.Interval) (lo, hi float64) {
	axis, span := s.finest.Grid.Axes[i], s.problem.States[i].Range
	period := span.Hi - span.Lo
	if axis.Periodic && b.Hi < b.Lo {
		b.Hi += period * math.Ceil((b.Lo-b.Hi)/period)
	}
	return (b.Lo - axis.Lo) / axis.Eta, (b.Hi - axis.Lo) / axis.Eta
}

// run returns the cells from first to last along an axis, which may lie
// anywhere.
func (s *domainCheck) run(i int, first, last float64) bdd.Node {
	axis, vars := s.finest.Grid.Axes[i], s.finest.AxisVars(i)
	n := float64(axis.Cells)
	between := func(first, last float64) bdd.Node {
		return s.m.Range(vars, int(min(max(first, 0), n)), int(min(max(last, -1), n-1)))
	}
	switch {
	case !axis.Periodic:
		return between(first, last)
	case last-first+1 >= n:
		return bdd.True
	}
	turns := n * math.Floor(first/n)
	return s.m.Or(between(first-turns, last-turns), between(first-turns-n, last-turns-n))
}

// checkConditions returns a cell of the domain that intervals do not prove to
// keep to the problem's where conditions.
func (s *domainCheck) checkConditions(ctx context.Context, system *model.Model, d bdd.Diagram) (grid.Cell, string) {
	for _, hazard := range system.Safe.Hazards() {
		if hazard.Judge == nil {
			continue
		}
		if cell := s.pickIn(ctx, hazard, s.m.Thaw(d, nil)); cell != nil {
			return cell, "a controlled cell is not proved to " + s.demand(hazard)
		}
	}
	return nil, ""
}

// boxOf returns the cells of a hazard's box.
func (s *domainCheck) boxOf(hazard region.Hazard) bdd.Node {
	cells := bdd.True
	for i := range s.problem.States {
		cells = s.m.And(cells, s.run(i, float64(hazard.Box.Lo[i]), float64(hazard.Box.Hi[i])))
	}
	return s.m.And(cells, s.finest.Box(s.m, s.finest.Whole()))
}

// pickIn returns a cell of a set that is not proved to be clear of a hazard, or nil.
func (s *domainCheck) pickIn(ctx context.Context, hazard region.Hazard, set bdd.Node) grid.Cell {
	atRisk := s.m.And(set, s.boxOf(hazard))
	if hazard.Judge == nil {
		return s.pick(atRisk)
	}
	// Only the axes that the conditions look at are worth halving, so the
	// search runs over the projection of the cells at risk on those.
	var ignored []bdd.Var
	for i := range s.problem.States {
		if hazard.Axes>>i&1 == 0 {
			ignored = append(ignored, s.finest.AxisVars(i)...)
		}
	}
	projection := s.m.Freeze(s.m.Exists(atRisk, s.m.Cube(ignored)))
	box, found := unsafeBlock(ctx, hazard, projection, projection.Root(), s.finest.WalkAlong(hazard.Axes))
	if !found {
		return nil
	}
	return s.pick(s.m.And(atRisk, s.finest.Box(s.m, box)))
}

// demand says what a hazard with conditions asks of a cell.
func (s *domainCheck) demand(h region.Hazard) string {
	var n int
	if _, err := fmt.Sscanf(h.Key, "safe.where[%d]", &n); err == nil {
		return fmt.Sprintf("satisfy %q", s.problem.Safe.Where[n])
	}
	if _, err := fmt.Sscanf(h.Key, "avoid[%d]", &n); err == nil {
		return fmt.Sprintf("miss obstacle %d", n+1)
	}
	return "keep to " + h.Key
}

// unsafeBlock returns a box within a block that holds a cell of the set at ref and no safe cell.
func unsafeBlock(ctx context.Context, h region.Hazard, d bdd.Diagram, ref bdd.Ref, block *encoding.Block) (box grid.Box, found bool) {
	if ref == bdd.Empty || ctx.Err() != nil {
		return box, false
	}
	switch verdict := h.Judge(block.Box); {
	case verdict == region.AllSafe:
		return box, false
	case verdict == region.NoneSafe || block.Height() == 0:
		return grid.Clone(block.Box), true
	}
	halves := block.Split(d, ref)
	for side := range block.Halves {
		if box, found = unsafeBlock(ctx, h, d, halves[side], block); found {
			break
		}
	}
	return box, found
}
