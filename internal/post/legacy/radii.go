// Package legacy has the radii with which the first release bounded a step when no growth matrix
// was given. No synthesis uses them. They serve to verify the controllers of that release, and the
// public System.Radius.
//
// Nothing here may change a radius: a larger one, however sound, rejects controllers that are right.
package legacy

import (
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/growth"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// Radii are those of all layers of a system. They are safe for use by many goroutines.
type Radii struct {
	system *post.System
	tables []func() *table // made on demand
}

// New returns the radii of a system with some layers.
func New(system *post.System, layers int) *Radii {
	r := &Radii{system: system}
	for layer := 1; layer <= layers; layer++ {
		r.tables = append(r.tables, sync.OnceValue(func() *table { return newTable(system.Smooth(), system.Layer(layer)) }))
	}
	return r
}

// Exist reports whether [Radii.Of] knows any radius.
func (r *Radii) Exist() bool { return r.system.NewGrowth != nil || r.system.Smooth() != nil }

// Of returns how far the trajectories of a cell can end from the exact one of its centre, or nil.
// With a given growth matrix it is that matrix's radius. The caller must not change it.
func (r *Radii) Of(layer int, cell grid.Cell, input int) []float64 {
	switch matrix := r.system.Matrix(layer); {
	case matrix != nil:
		return matrix.Radius(input)
	case r.Exist():
		return r.tables[layer-1]().radius(cell, input)
	}
	return nil
}

// starts returns where the trajectories of the cells lo to hi start.
func starts(a *post.Quantizer, lo, hi int) interval.Interval {
	faces := interval.Interval{Lo: float64(lo), Hi: float64(hi + 1)}
	return faces.Mul(interval.Point(a.Eta)).Add(interval.Point(a.Lo)).Add(interval.Around(0, a.Widening()))
}

// How a layer is cut into tiles.
const (
	// A layer has up to mostTiles tiles for each input, and fewer, down to
	// leastTiles, if that makes more than tileBudget for all inputs.
	mostTiles  = 1 << 10
	leastTiles = 1 << 6
	tileBudget = 1 << 13
	// maxSplits is how often a troubled tile is halved.
	maxSplits = 10
	// A tile is troubled if it has no enclosure or more excess than maxExcess, and
	// one of its cells alone has a radius that is smaller by the factor worthwhile
	// and a step that may end in the range.
	maxExcess  = 0.5
	worthwhile = 1.5
	// fewCells is the size up to which finding the best axis to halve a tile
	// along costs more than it saves.
	fewCells = 16
)

// A table is the derived growth bound of a layer. It has one radius for each
// input and tile of cells, which it computes when it is first asked for, from
// those two alone. It is safe for use by many goroutines.
type table struct {
	flows  sync.Pool // of *growth.Flow
	layer  *post.Layer
	curved []tiledAxis
	count  int                      // of tiles
	tiles  []atomic.Pointer[tiling] // by input
}

// A tiling is the tiles of one input, nil until they are asked for.
type tiling []atomic.Pointer[tile]

// A tiledAxis is an axis that bears on the Jacobian.
type tiledAxis struct {
	axis, shift, stride int
}

// grain is the shift below which no tile is split along the axis.
func (c tiledAxis) grain() int { return max(c.shift-maxSplits, 0) }

// A tile is a box of cells with one radius, unless it is split in two.
type tile struct {
	radius []float64
	split  *split
}

type split struct {
	box          grid.Box
	depth        int
	axis, middle int // the upper half starts at middle
	halves       [2]atomic.Pointer[tile]
}

func newTable(m *growth.Model, layer *post.Layer) *table {
	t := &table{layer: layer, tiles: make([]atomic.Pointer[tiling], layer.Inputs)}
	t.flows.New = func() any { return m.NewFlow() }
	for axes := m.CurvedAxes(); axes != 0; axes &= axes - 1 {
		axis := bits.TrailingZeros64(axes)
		t.curved = append(t.curved, tiledAxis{axis: axis, shift: bits.Len(uint(layer.Axes[axis].Cells))})
	}
	t.cut(min(max(tileBudget/layer.Inputs, leastTiles), mostTiles))
	return t
}

// cut halves the tiles along each curved axis in turn, while no more than limit
// come of it.
func (t *table) cut(limit int) {
	number := func() int {
		count := 1
		for i, c := range t.curved {
			t.curved[i].stride = count
			count *= max(t.layer.Axes[c.axis].Cells-1, 0)>>c.shift + 1
		}
		return count
	}
	for progress := true; progress; {
		progress = false
		for i := range t.curved {
			if c := &t.curved[i]; c.shift > 0 {
				c.shift--
				if number() > limit {
					c.shift++
				} else {
					progress = true
				}
			}
		}
	}
	t.count = number()
}

// radius returns how far, along each axis, the trajectories of a cell can end
// from the undisturbed one of its centre, or nil if the step has no enclosure.
// The caller must not change it.
func (t *table) radius(cell []int, input int) []float64 {
	index := 0
	for _, c := range t.curved {
		index += cell[c.axis] >> c.shift * c.stride
	}
	// Goroutines that race to fill a slot compute the same, so either may win.
	tiles := t.tiles[input].Load()
	if tiles == nil {
		tiles = new(make(tiling, t.count))
		t.tiles[input].Store(tiles)
	}
	slot := &(*tiles)[index]
	current := slot.Load()
	if current == nil {
		current = t.newTile(t.tileOf(cell), input, 0)
		slot.Store(current)
	}
	for s := current.split; s != nil; s = current.split {
		slot, lo, hi := &s.halves[0], s.box.Lo[s.axis], s.middle-1
		if cell[s.axis] >= s.middle {
			slot, lo, hi = &s.halves[1], s.middle, s.box.Hi[s.axis]
		}
		if current = slot.Load(); current == nil {
			current = t.newTile(grid.WithSide(s.box, s.axis, lo, hi), input, s.depth+1)
			slot.Store(current)
		}
	}
	return current.radius
}

func (t *table) tileOf(cell []int) grid.Box {
	box := grid.NewBox(len(cell))
	for i, axis := range t.layer.Axes {
		box.Hi[i] = axis.Cells - 1
	}
	for _, c := range t.curved {
		box.Lo[c.axis] = cell[c.axis] >> c.shift << c.shift
		box.Hi[c.axis] = min(box.Hi[c.axis], box.Lo[c.axis]+1<<c.shift-1)
	}
	return box
}

func (t *table) newTile(box grid.Box, input, depth int) *tile {
	flow := t.flows.Get().(*growth.Flow)
	defer t.flows.Put(flow)
	flow.SetInput(t.layer.Input(input))

	radius, excess := t.radiusOver(flow, box)
	if (radius == nil || excess > maxExcess) && depth < maxSplits {
		if axis, ok := t.axisToSplit(flow, box, t.size(radius)); ok {
			// Halves start at multiples of a power of two.
			middle := box.Lo[axis] + 1<<(bits.Len(uint(box.Hi[axis]-box.Lo[axis]))-1)
			return &tile{split: &split{box: box, depth: depth, axis: axis, middle: middle}}
		}
	}
	return &tile{radius: radius}
}

// radiusOver returns a radius that holds for every cell of a box, or nil.
func (t *table) radiusOver(flow *growth.Flow, box grid.Box) (radius []float64, excess float64) {
	radius = make([]float64, len(box.Lo))
	start := make([]interval.Interval, len(box.Lo))
	for i, axis := range t.layer.Axes {
		start[i] = starts(&axis, box.Lo[i], box.Hi[i])
		radius[i] = interval.Point(axis.Eta / 2).Add(interval.Point(axis.Widening())).Hi
	}
	var ok bool
	if len(t.curved) == 0 {
		ok = flow.SpreadAffine(radius, start, t.layer.Tau)
	} else {
		excess, ok = flow.Spread(radius, start, t.layer.Tau)
	}
	if !ok {
		return nil, 0
	}
	return radius, excess
}

// size measures a radius in cells.
func (t *table) size(radius []float64) (cells float64) {
	if radius == nil {
		return math.Inf(1)
	}
	for i, r := range radius {
		cells += r / t.layer.Axes[i].Eta
	}
	return cells
}

// axisToSplit returns the axis along which one end of a box has the least
// radius, or else the longest. It reports false if splitting is not worthwhile.
func (t *table) axisToSplit(flow *growth.Flow, box grid.Box, size float64) (best int, ok bool) {
	sizeOver := func(box grid.Box) float64 {
		radius, _ := t.radiusOver(flow, box)
		return t.size(radius)
	}
	length := func(axis int) int { return box.Hi[axis] - box.Lo[axis] }
	var long []int
	cells := 1.0
	for _, c := range t.curved {
		if length(c.axis)>>c.grain() > 0 {
			long, cells = append(long, c.axis), cells*float64(length(c.axis)+1)
		}
	}
	better := func(cell grid.Box) bool { return sizeOver(cell)*worthwhile < size && t.meetsRange(flow.End()) }
	if len(long) == 0 || !slices.ContainsFunc(probes(box, long), better) {
		return 0, false
	}
	best = slices.MaxFunc(long, func(a, b int) int { return length(a) - length(b) })
	if cells <= fewCells || len(long) == 1 {
		return best, true
	}
	least := size / worthwhile
	for _, axis := range long {
		for _, end := range [...]int{box.Lo[axis], box.Hi[axis]} {
			if s := sizeOver(grid.WithSide(box, axis, end, end)); s < least {
				best, least = axis, s
			}
		}
	}
	return best, true
}

func (t *table) meetsRange(box []interval.Interval) bool {
	for i, axis := range t.layer.Axes {
		if !axis.Periodic && box[i].Meet(starts(&axis, 0, axis.Cells-1)).IsEmpty() {
			return false
		}
	}
	return true
}

// probes returns the box narrowed to one cell along the given axes: at its
// middle, and at up to four corners.
func probes(box grid.Box, axes []int) []grid.Box {
	// The places, in halves of the box, along the even and the odd axes.
	places := [][2]int{{1, 1}, {0, 0}, {2, 2}, {0, 2}, {2, 0}}
	if len(axes) == 1 {
		places = places[:3]
	}
	cells := make([]grid.Box, len(places))
	for k, place := range places {
		cells[k] = box
		for i, axis := range axes {
			at := box.Lo[axis] + (box.Hi[axis]-box.Lo[axis])*place[i%2]/2
			cells[k] = grid.WithSide(cells[k], axis, at, at)
		}
	}
	return cells
}
