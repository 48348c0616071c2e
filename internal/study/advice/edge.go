package advice

import (
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// An edge is the steps from the safe cells at one end of an axis.
type edge struct {
	axis  int
	high  bool
	steps [][]step
	// outermost reports whether the safe cells reach the end of the range.
	outermost bool
}

func (v *sampler) edge(axis int, high bool) edge {
	e, row := edge{axis: axis, high: high, steps: v.sample(axis, high)}, 0
	if high {
		row = v.problem.States[axis].Cells - 1
	}
	e.outermost = share(e.steps, func(s step) bool { return s.cell[axis] == row }) > 0
	return e
}

// edges returns the edges that the state must not pass.
func (v *sampler) edges() (edges []edge) {
	for axis, state := range v.problem.States {
		if !state.Periodic {
			edges = append(edges, v.edge(axis, false), v.edge(axis, true))
		}
	}
	return slices.DeleteFunc(edges, func(e edge) bool { return e.outermost && v.isOpen(e) })
}

// isOpen reports whether the range is open on the side of an edge.
func (v *sampler) isOpen(e edge) bool {
	if e.high {
		return v.problem.States[e.axis].Open.Above()
	}
	return v.problem.States[e.axis].Open.Below()
}

// passed reports whether a step passes the edge. None does if the state stands still
// or stops there.
func (e edge) passed() bool {
	return share(e.steps, func(s step) bool {
		return s.left>>e.axis&1 != 0 || !e.outermost && s.move != nil && s.growth[e.axis]-e.inward(s) > negligibleMove
	}) > 0
}

func (e edge) side() string {
	if e.high {
		return "upper"
	}
	return "lower"
}

// inward returns how far a step moves away from the edge.
func (e edge) inward(s step) float64 {
	if e.high {
		return -s.move[e.axis]
	}
	return s.move[e.axis]
}

// exits names the axis along which most pairs leave the safe set.
func (v *sampler) exits(edges []edge) []string {
	var worst edge
	most := 0.0
	for _, e := range edges {
		if f := share(e.steps, func(s step) bool { return s.left>>e.axis&1 != 0 }); f > most {
			worst, most = e, f
		}
	}
	if most == 0 {
		return nil
	}
	return []string{fmt.Sprintf("most pairs leave along %s: %s of those sampled at its %s edge",
		v.problem.States[worst.axis].Name, percent(most), worst.side())}
}

// edgesWithoutReturn reports the edges from which no step gets back.
func (v *sampler) edgesWithoutReturn(edges []edge) (found []finding) {
	for _, e := range edges {
		if !e.passed() {
			continue
		}
		if text := v.disturbanceAtEdge(e); text != "" {
			found = append(found, finding{text: text, remedy: "stronger inputs, or a narrower range of that disturbance"})
			continue
		}
		moves := best(e.steps, e.inward)
		if len(moves) == 0 || slices.Max(moves) > negligibleMove {
			continue
		}
		state := v.problem.States[e.axis]
		f := finding{text: fmt.Sprintf("no sampled input moves %s back from its %s edge", state.Name, e.side()), remedy: "stronger inputs"}
		if !e.outermost || v.isOpen(e) { // a region bounds the state here, so a wider range would not help
			f.text = fmt.Sprintf("no sampled input moves %s back from the %s edge of the safe set", state.Name, e.side())
		} else {
			f.changes = []change{v.widened(e, 1), v.widened(e, 3), v.opened(e)}
			if width := state.Range.Hi - state.Range.Lo; math.Abs(width/(2*math.Pi)-1) < 0.01 || width == 360 {
				f.changes = slices.Insert(f.changes, 0, v.wrapped(e))
			}
		}
		found = append(found, f)
	}
	return found
}

// widened moves an edge outward by a multiple of the range, and keeps the width of the cells.
func (v *sampler) widened(e edge, by int) change {
	c := v.unchanged()
	state := &c.problem.States[e.axis]
	more := float64(by) * (state.Range.Hi - state.Range.Lo)
	if e.high {
		state.Range.Hi = rounded(state.Range.Hi+more, 12)
	} else {
		state.Range.Lo = rounded(state.Range.Lo-more, 12)
	}
	state.Cells *= 1 + by
	c.edit = fmt.Sprintf("if that is safe, give %s range = [%v, %v] and cells = %d", state.Name, state.Range.Lo, state.Range.Hi, state.Cells)
	return c
}

func (v *sampler) wrapped(e edge) change {
	c := v.unchanged()
	state := &c.problem.States[e.axis]
	state.Periodic, c.edit = true, "if "+state.Name+" is an angle, give it periodic = true"
	return c
}

func (v *sampler) opened(e edge) change {
	c := v.unchanged()
	state := &c.problem.States[e.axis]
	switch {
	case state.Open != "":
		state.Open = abstraction.Both
	case e.high:
		state.Open = abstraction.Above
	default:
		state.Open = abstraction.Below
	}
	c.edit = fmt.Sprintf("if it is safe to leave there, give %s open = %q", state.Name, state.Open)
	return c
}
