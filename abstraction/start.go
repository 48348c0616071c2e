package abstraction

import "math"

// compileStart refuses a bound that no grid could cover.
func (c *compiler) compileStart() {
	p := c.problem
	start := c.compileRegion("start", p.Start)
	for i, state := range p.States {
		side, key := start.box[i], "start.box."+state.Name
		beyond := func(x float64) bool {
			return isFinite(x) && (x < state.Range.Lo-state.tolerance() || x > state.Range.Hi+state.tolerance())
		}
		if !state.Periodic && state.Cells > 0 && (beyond(side.Lo) || beyond(side.Hi)) {
			c.add(key, "[%v, %v] reaches beyond the range [%v, %v], where nothing can be won; widen that range, or narrow the start",
				side.Lo, side.Hi, state.Range.Lo, state.Range.Hi)
		}
	}
	c.system.start = &start
}

// StartCells returns the finest cells that have to win for the problem's Start to be won,
// as those that a [Hazard] does not leave safe. It is nil without a Start.
func (s systemInside) StartCells() *Hazard {
	if s.start == nil {
		return nil
	}
	grid := s.problem.Grid(1)
	h := &Hazard{Key: "start", Box: wholeBox(grid)}
	exact := make([]State, len(grid.Axes)) // the start is of states as they are measured
	for i, axis := range grid.Axes {
		exact[i] = s.problem.States[i]
		exact[i].MeasurementError = 0
		// A lookup tries both sides of a face, so a cell that the box only touches is not needed.
		b := exact[i].arc(s.start.box[i])
		lo, hi := math.Floor((b.Lo-axis.Lo)/axis.Eta+regionTolerance), math.Ceil((b.Hi-axis.Lo)/axis.Eta-regionTolerance)-1
		if !axis.Periodic {
			lo = min(lo, float64(axis.Cells-1))
		}
		run, _ := newCellRun(axis, lo, max(lo, hi))
		h.Box.Lo[i], h.Box.Hi[i] = run.lo, run.hi
	}
	if len(s.start.where) > 0 {
		c := s.newCondition(s.start.all, true)
		c.states = exact
		h.Judge, h.Axes = c.newJudge(grid), c.axes
	}
	return h
}
