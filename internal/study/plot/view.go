package plot

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// This file chooses what the options leave open: the slice, and with many states the axes too.

const (
	// With up to fewStates states, the default is the first two and a slice near the middle.
	fewStates = 4
	// A view replaces a plainer one only if that scores less than goodScore, and it scores more than
	// clearlyBetter times as much.
	goodScore     = 0.05
	clearlyBetter = 2
	// A view is scored on up to scoredCells cells along each axis.
	scoredCells = 12
)

// A view is a slice through a cell, along two states.
type view struct {
	drawn [2]int
	cell  grid.Cell
	score float64
}

// chooseView sets the states that are neither fixed nor drawn, so that the slice meets focus. With
// many states it also chooses the axes, unless the options name them.
func (f *frame) chooseView(fixed []bool, focus bdd.Diagram) {
	choosesAxes := len(f.Names) > fewStates && len(f.options.Axes) == 0 && f.drawn[1] != none
	var held, open []int
	for i := range f.Names {
		if slices.Contains(f.drawn[:], i) && !choosesAxes {
			continue
		}
		settled := fixed[i]
		if t := f.options.Trace; t != nil && !settled {
			f.at[i] = t.States[0][i]
			_, _, settled = f.cells(i, f.at[i])
		}
		if settled {
			held = append(held, i)
		} else {
			open = append(open, i)
		}
	}
	if len(open) == 0 && !choosesAxes {
		return
	}

	var chosen view
	if len(f.Names) <= fewStates {
		onEitherSide := f.slice(held).cutter(f.Encoding.Vars, func() []bdd.Diagram { return []bdd.Diagram{focus} })
		chosen = view{drawn: f.drawn, cell: f.descend(onEitherSide(focus), held, open, f.middle(), 0)}
	} else if choosesAxes {
		chosen = f.mostTelling(focus, held, open, f.axisPairs(fixed))
		f.draw(chosen.drawn)
	} else {
		chosen = f.mostTelling(focus, held, open, [][2]int{f.drawn})
	}
	for _, i := range open {
		f.at[i] = f.valueIn(i, chosen.cell[i])
	}
}

// middle returns the cell at the middle of the grid, or the upper one where that is a face.
func (f *frame) middle() (cell grid.Cell) {
	for _, axis := range f.Encoding.Grid.Axes {
		cell = append(cell, axis.Cells/2)
	}
	return cell
}

// valueIn returns the value of a state that stands for one of its cells.
func (f *frame) valueIn(state, index int) float64 {
	// The middle may be a face, where other sets could take the place of the focus.
	if index != f.axis(state).Cells/2 || f.OnFace != nil {
		return f.axis(state).Centre(index)
	}
	span := f.span(state)
	// A middle of 0 must not show in the caption as a rounding error.
	if middle := span.Lo/2 + span.Hi/2; math.Abs(middle) >= 1e-9*f.axis(state).Eta {
		return middle
	}
	return 0
}

// axisPairs returns the pairs of states that may be drawn: those that are not fixed, and include
// all that are zoomed. If there are none, it returns the first two.
func (f *frame) axisPairs(fixed []bool) (pairs [][2]int) {
	var zoomed []int
	for name := range maps.Keys(f.options.Zoom) {
		if i, err := f.state("zoom", name); err == nil {
			zoomed = append(zoomed, i)
		}
	}
	for a := range f.Names {
		for b := a + 1; b < len(f.Names); b++ {
			if !fixed[a] && !fixed[b] && !slices.ContainsFunc(zoomed, func(i int) bool { return i != a && i != b }) {
				pairs = append(pairs, [2]int{a, b})
			}
		}
	}
	if pairs == nil {
		return [][2]int{f.drawn}
	}
	return pairs
}

// mostTelling returns the view that shows most of the shape of focus. It takes a slice through the
// goal's target if that meets focus. Otherwise it tries one near the middle, one deep in focus, and one
// deep outside it, and last it shifts the best of those.
func (f *frame) mostTelling(focus bdd.Diagram, held, open []int, pairs [][2]int) view {
	if f.target.Root() != bdd.Empty {
		if v := f.bestAxes(focus, f.descend(f.target, held, open, f.middle(), 0), pairs); v.score > 0 {
			return v
		}
	}
	best := f.bestAxes(focus, f.descend(focus, held, open, f.middle(), 0), pairs)
	if len(open) == 0 || focus.Root() == bdd.Empty || best.score >= goodScore {
		return best
	}
	const aboutAsFull = 0.9
	deep := f.descend(focus, held, open, f.middle(), aboutAsFull)
	for _, cell := range [...]grid.Cell{deep, f.descend(f.complement(focus), held, open, deep, aboutAsFull)} {
		if v := f.bestAxes(focus, cell, pairs); v.score > clearlyBetter*best.score {
			best = v
		}
	}
	if best.score >= goodScore {
		return best
	}
	return f.shifted(focus, best, open)
}

// shifted returns the best of the views that differ from v along one open state, if that is clearly better.
func (f *frame) shifted(focus bdd.Diagram, v view, open []int) view {
	best := v
	for _, i := range open {
		if slices.Contains(v.drawn[:], i) {
			continue
		}
		for _, index := range spread(f.axis(i).Cells, v.cell[i]) {
			cell := slices.Clone(v.cell)
			cell[i] = index
			if score := f.score(focus, cell, v.drawn); score > max(best.score, clearlyBetter*v.score) {
				best = view{v.drawn, cell, score}
			}
		}
	}
	return best
}

// bestAxes returns the first good view through a cell. If there is none, it keeps to the first pair unless
// another is clearly better.
func (f *frame) bestAxes(focus bdd.Diagram, cell grid.Cell, pairs [][2]int) view {
	first := view{pairs[0], cell, f.score(focus, cell, pairs[0])}
	best := first
	for _, drawn := range pairs[1:] {
		if best.score >= goodScore {
			break
		}
		if score := f.score(focus, cell, drawn); score >= goodScore || score > max(best.score, clearlyBetter*first.score) {
			best = view{drawn, cell, score}
		}
	}
	return best
}

// score says how much a slice tells of a set, and is 0 only if it is found empty. What counts most is
// how far the set is from a product of intervals, which one axis at a time would show as well.
func (f *frame) score(set bdd.Diagram, through grid.Cell, drawn [2]int) float64 {
	cell := slices.Clone(through)
	var met [2]map[int]bool
	var indices [2][]int
	for n, i := range drawn {
		met[n], indices[n] = map[int]bool{}, []int{0}
		if i != none {
			indices[n] = spread(f.axis(i).Cells, through[i])
		}
	}
	var inside int
	var outside [][2]int
	for _, x := range indices[0] {
		for _, y := range indices[1] {
			cell[drawn[0]] = x
			if drawn[1] != none {
				cell[drawn[1]] = y
			}
			if f.Encoding.Has(set, set.Root(), cell) {
				inside++
				met[0][x], met[1][y] = true, true
			} else if f.safe.Root() == bdd.Empty || f.Encoding.Has(f.safe, f.safe.Root(), cell) {
				outside = append(outside, [2]int{x, y})
			}
		}
	}
	notches := 0
	for _, at := range outside {
		if met[0][at[0]] && met[1][at[1]] {
			notches++
		}
	}
	sum := float64(min(inside, notches)) + float64(min(inside, len(outside)))/16 + float64(min(inside, 1))/64
	return sum / float64(len(indices[0])*len(indices[1]))
}

// spread returns evenly spaced indices along an axis, with its ends, and one more that is given.
func spread(cells, with int) []int {
	indices := []int{with}
	for k := range scoredCells {
		indices = append(indices, int(int64(k)*int64(cells-1)/(scoredCells-1)))
	}
	slices.Sort(indices)
	return slices.Compact(indices)
}

// complement returns the cells that are not in a set.
func (f *frame) complement(set bdd.Diagram) bdd.Diagram {
	bits := coarsestFirst(f.Encoding.Bits)
	vars := 0
	for _, b := range bits {
		vars = max(vars, int(b.Var)+1)
	}
	m := bdd.New(vars, 1<<12)
	whole := encoding.Encoding{Grid: f.Encoding.Grid, Bits: bits}
	return m.Freeze(m.Minus(whole.Box(m, whole.Whole()), m.Thaw(set, nil)))
}

// coarsestFirst returns bits by descending weight and then by axis, whatever the order of their variables.
func coarsestFirst(bits []encoding.Bit) []encoding.Bit {
	return slices.SortedFunc(slices.Values(bits), func(a, b encoding.Bit) int { return cmp.Or(b.Weight-a.Weight, a.Axis-b.Axis) })
}

// descend returns a cell that has the frame's values of the held states. Along the open states, it halves
// the grid again and again, and takes the half that is nearer to a goal. It takes the other half if the
// nearer has no more than some ratio of that one's cells of a set. With the ratio 0, the result is so
// just a cell at which the slice meets the set, if there is one. With a ratio near 1 it is deep in the set.
func (f *frame) descend(set bdd.Diagram, held, open []int, goal grid.Cell, ratio float64) grid.Cell {
	cell := slices.Clone(goal)
	for _, i := range held {
		_, cell[i], _ = f.cells(i, f.at[i])
	}
	for _, i := range open {
		cell[i] = 0
	}
	part := encoding.NewPart(set)
	for _, b := range f.Encoding.Bits {
		if slices.Contains(held, b.Axis) {
			part.Fix(b.Var, cell[b.Axis]&b.Weight != 0)
		}
	}
	for _, b := range coarsestFirst(f.Encoding.Bits) {
		if !slices.Contains(open, b.Axis) {
			continue
		}
		up := cell[b.Axis]+b.Weight <= goal[b.Axis]
		part.Fix(b.Var, !up)
		farther := part.Share()
		part.Fix(b.Var, up)
		if farther > 0 && part.Share() <= ratio*farther {
			up = !up
			part.Fix(b.Var, up)
		}
		if up {
			cell[b.Axis] += b.Weight
		}
	}
	return cell
}
