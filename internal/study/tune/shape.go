package tune

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/study/advice"
)

// A shape is a point of the search, which is rounded to a grid only to be tried. Its
// numbers are logarithms to the base 2.
type shape struct {
	// cells has, by axis, the number of cells across the safe part of the range.
	cells []float64
	// tau is the shortest time that an input is held, and span how much longer the longest is.
	tau, span float64
	// fine has bit i set if axis i is kept fine, though it has cells enough to be coarsened.
	fine uint64
}

const (
	// An axis has at least 2^leastBits cells, and keeps that many on every layer that coarsens it.
	leastBits = 2
	// The longest hold is at most 2^mostSpan times the shortest, which the hardware has to keep up with.
	mostSpan = 6
	// From manyCells cells on, it pays to add coarser layers with the same tau, which only save work,
	// unless the problem is factored. The coarsest of them has 2^coarsestBits cells along a typical axis.
	manyCells    = 1 << 18
	coarsestBits = 4
)

// scaleTau returns s with 2^by times the time on each layer.
func (s shape) scaleTau(by float64) shape {
	s.tau += by
	return s
}

// addLayers returns s with more layers on top, which hold an input for longer.
func (s shape) addLayers(by float64) shape {
	s.span = max(math.Round(s.span)+by, 0)
	return s
}

// finer returns s with 2^by times the cells, spread evenly over the axes.
func (s shape) finer(by float64) shape {
	for axis := range s.cells {
		s = s.along([]int{axis}, by/float64(len(s.cells)))
	}
	return s
}

// along returns s with 2^by times the cells on each of some axes, as far as it can have them.
func (s shape) along(axes []int, by float64) shape {
	s.cells = slices.Clone(s.cells)
	for _, axis := range axes {
		s.cells[axis] = max(s.cells[axis]+by, leastBits)
	}
	return s
}

// towards is along at the expense of the other axes, so that the number of cells stays about the same.
func (s shape) towards(axes []int, by float64) shape {
	var others []int
	for axis, cells := range s.cells {
		if slices.Contains(axes, axis) {
			by = max(by, leastBits-cells)
		} else {
			others = append(others, axis)
		}
	}
	// Many axes move by less, so that the few others do not move by more.
	by *= min(float64(len(others))/float64(len(axes)), 1)
	return s.along(others, -by*float64(len(axes))/float64(len(others))).along(axes, by)
}

// toggleFine returns s with some axes kept fine if they were not, and the other way round.
func (s shape) toggleFine(axes []int) shape {
	for _, axis := range axes {
		s.fine ^= 1 << axis
	}
	return s
}

func (s shape) keepFine(fine uint64) shape {
	s.fine = fine
	return s
}

// allAxes returns the mask of all axes. With all kept fine, the layers differ only in their times.
func (s shape) allAxes() uint64 { return 1<<len(s.cells) - 1 }

// grid rounds a shape to a grid in which no layer holds an input for too long.
func (m *profile) grid(s shape) Grid {
	g := Grid{Tau: advice.NearTau(m.tick, min(math.Exp2(s.tau), m.longest)), TauRatio: 2, KeepFine: make([]bool, len(s.cells))}
	for axis, cells := range s.cells {
		g.Cells = append(g.Cells, m.roundCells(axis, cells))
	}
	g.Layers = 1 + int(max(min(math.Round(s.span), math.Log2(m.longest/g.Tau)+1e-9, mostSpan), 0))
	sameTau := g.Layers == 1
	if sameTau && g.Size() >= manyCells && !m.coupling.factored {
		sorted := slices.Sorted(slices.Values(g.Cells))
		g.Layers, g.TauRatio, s.fine = min(max(bits.Len(uint(sorted[len(sorted)/2]))-coarsestBits, 2), limits.Layers), 1, 0
	}
	for i, n := range g.Cells {
		g.KeepFine[i] = s.fine>>i&1 != 0 || n%(1<<(g.Layers-1)) != 0 || n>>(g.Layers-1) < 1<<leastBits
	}
	if g.Layers == 1 || sameTau && !slices.Contains(g.KeepFine, false) {
		g.Layers, g.TauRatio = 1, m.defaultRatio
		clear(g.KeepFine)
	}
	return g
}

// shapeOf returns the shape of a grid with one layer.
func (m *profile) shapeOf(g Grid) shape {
	s := shape{tau: math.Log2(g.Tau)}
	for axis, cells := range g.Cells {
		whole := m.problem.States[axis].Range
		s.cells = append(s.cells, math.Log2(float64(cells)*m.width(axis)/(whole.Hi-whole.Lo)))
	}
	return s
}

// roundCells rounds 2^log to a number of cells with few significant bits, which layers divide evenly. The number
// is even, which puts a face at the middle of the range, where a rate often changes its sign. A neighbouring
// number is taken if its faces fit the safe box much better.
func (m *profile) roundCells(axis int, log float64) int {
	whole, safe := m.problem.States[axis].Range, m.spans[axis]
	log = min(log+math.Log2((whole.Hi-whole.Lo)/m.width(axis)), math.Log2(limits.CellsPerAxis))
	unit := math.Exp2(max(math.Floor(log)-2, 1))
	lost := func(n float64) float64 { // the share of the safe box in cells that stick out of it
		eta := (whole.Hi - whole.Lo) / n
		return 1 - (math.Floor((safe.Hi-whole.Lo)/eta+1e-9)-math.Ceil((safe.Lo-whole.Lo)/eta-1e-9))*eta/m.width(axis)
	}
	near := math.Round(math.Exp2(log)/unit) * unit
	best := near
	for _, n := range []float64{near + unit, near - unit, near + unit/2, near - unit/2} {
		if n >= 1<<leastBits && n <= limits.CellsPerAxis && lost(n) < lost(best)-0.02 {
			best = n
		}
	}
	return int(best)
}

// leastStep enlarges a change of tau's logarithm so that tau changes by at least one tick.
func (m *profile) leastStep(tau, by float64) float64 {
	if m.tick == 0 {
		return by
	}
	ticks := advice.NearTau(m.tick, math.Exp2(tau)) / m.tick
	return math.Log2(max(ticks+math.Copysign(max(math.Abs(ticks*math.Exp2(by)-ticks), 1), by), 1)*m.tick) - tau
}
