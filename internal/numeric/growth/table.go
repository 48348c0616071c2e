package growth

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Layer is a grid and its sampling time.
type Layer struct {
	Tau  float64
	Axes []Axis
	// Inputs is the size of the input set, and Input returns a member.
	Inputs int
	Input  func(index int) []float64
}

// An Axis is one axis of a [Layer].
type Axis struct {
	Lo, Eta  float64
	Cells    int
	Periodic bool
	// Margin is how far outside its cell a trajectory may start.
	Margin float64
}

// Span returns where the trajectories of the cells lo to hi start.
func (a Axis) Span(lo, hi int) interval.Interval {
	faces := interval.Interval{Lo: float64(lo), Hi: float64(hi + 1)}
	return faces.Mul(interval.Point(a.Eta)).Add(interval.Point(a.Lo)).Add(interval.Around(0, a.Margin))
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
	// A tile is troubled if it has no enclosure or more doubt than maxDoubt, and
	// one of its cells alone has a radius that is smaller by the factor worthwhile
	// and a step that may end in the range.
	maxDoubt   = 0.5
	worthwhile = 1.5
	// fewCells is the size up to which finding the best axis to halve a tile
	// along costs more than it saves.
	fewCells = 16
)

// A Table is the derived growth bound of a layer. It has one radius for each
// input and tile of cells, which it computes when it is first asked for, from
// those two alone. It is safe for use by many goroutines.
type Table struct {
	model  *Model
	layer  Layer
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
	box          cellBox
	depth        int
	axis, middle int // the upper half starts at middle
	halves       [2]atomic.Pointer[tile]
}

// A cellBox is the cells from lo to hi, both included.
type cellBox struct{ lo, hi []int }

// with returns the box with other cells along one axis.
func (b cellBox) with(axis, lo, hi int) cellBox {
	b = cellBox{slices.Clone(b.lo), slices.Clone(b.hi)}
	b.lo[axis], b.hi[axis] = lo, hi
	return b
}

// NewTable returns the growth bound of a layer.
func (m *Model) NewTable(layer Layer) *Table {
	t := &Table{model: m, layer: layer, tiles: make([]atomic.Pointer[tiling], layer.Inputs)}
	for axes := m.curvedAxes(); axes != 0; axes &= axes - 1 {
		axis := bits.TrailingZeros64(axes)
		t.curved = append(t.curved, tiledAxis{axis: axis, shift: bits.Len(uint(layer.Axes[axis].Cells))})
	}
	t.cut(min(max(tileBudget/layer.Inputs, leastTiles), mostTiles))
	return t
}

// cut halves the tiles along each curved axis in turn, while no more than limit
// come of it.
func (t *Table) cut(limit int) {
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
				if c.shift--; number() > limit {
					c.shift++
				} else {
					progress = true
				}
			}
		}
	}
	t.count = number()
}

// Radius returns how far, along each axis, the trajectories of a cell can end
// from the undisturbed one of its centre, or nil if the step has no enclosure.
// The caller must not change it.
func (t *Table) Radius(cell []int, input int) []float64 {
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
		slot, lo, hi := &s.halves[0], s.box.lo[s.axis], s.middle-1
		if cell[s.axis] >= s.middle {
			slot, lo, hi = &s.halves[1], s.middle, s.box.hi[s.axis]
		}
		if current = slot.Load(); current == nil {
			current = t.newTile(s.box.with(s.axis, lo, hi), input, s.depth+1)
			slot.Store(current)
		}
	}
	return current.radius
}

func (t *Table) tileOf(cell []int) cellBox {
	box := cellBox{make([]int, len(cell)), make([]int, len(cell))}
	for i, axis := range t.layer.Axes {
		box.hi[i] = axis.Cells - 1
	}
	for _, c := range t.curved {
		box.lo[c.axis] = cell[c.axis] >> c.shift << c.shift
		box.hi[c.axis] = min(box.hi[c.axis], box.lo[c.axis]+1<<c.shift-1)
	}
	return box
}

func (t *Table) newTile(box cellBox, input, depth int) *tile {
	flow := t.model.flows.Get().(*Flow)
	defer t.model.flows.Put(flow)
	flow.SetInput(t.layer.Input(input))

	radius, doubt := t.radiusOver(flow, box)
	if (radius == nil || doubt > maxDoubt) && depth < maxSplits {
		if axis, ok := t.axisToSplit(flow, box, t.size(radius)); ok {
			// Halves start at multiples of a power of two.
			middle := box.lo[axis] + 1<<(bits.Len(uint(box.hi[axis]-box.lo[axis]))-1)
			return &tile{split: &split{box: box, depth: depth, axis: axis, middle: middle}}
		}
	}
	return &tile{radius: radius}
}

// radiusOver returns a radius that holds for every cell of a box, or nil.
func (t *Table) radiusOver(flow *Flow, box cellBox) (radius []float64, doubt float64) {
	radius = make([]float64, len(box.lo))
	start := make([]interval.Interval, len(box.lo))
	for i, axis := range t.layer.Axes {
		start[i] = axis.Span(box.lo[i], box.hi[i])
		radius[i] = interval.Point(axis.Eta / 2).Add(interval.Point(axis.Margin)).Hi
	}
	var ok bool
	if len(t.curved) == 0 {
		ok = flow.spreadAffine(radius, start, t.layer.Tau)
	} else {
		doubt, ok = flow.spread(radius, start, t.layer.Tau)
	}
	if !ok {
		return nil, 0
	}
	return radius, doubt
}

// size measures a radius in cells.
func (t *Table) size(radius []float64) (cells float64) {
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
func (t *Table) axisToSplit(flow *Flow, box cellBox, size float64) (best int, ok bool) {
	sizeOver := func(box cellBox) float64 {
		radius, _ := t.radiusOver(flow, box)
		return t.size(radius)
	}
	length := func(axis int) int { return box.hi[axis] - box.lo[axis] }
	var long []int
	cells := 1.0
	for _, c := range t.curved {
		if length(c.axis)>>c.grain() > 0 {
			long, cells = append(long, c.axis), cells*float64(length(c.axis)+1)
		}
	}
	better := func(cell cellBox) bool { return sizeOver(cell)*worthwhile < size && t.meetsRange(flow.from) }
	if len(long) == 0 || !slices.ContainsFunc(probes(box, long), better) {
		return 0, false
	}
	best = slices.MaxFunc(long, func(a, b int) int { return length(a) - length(b) })
	if cells <= fewCells || len(long) == 1 {
		return best, true
	}
	least := size / worthwhile
	for _, axis := range long {
		for _, end := range [...]int{box.lo[axis], box.hi[axis]} {
			if s := sizeOver(box.with(axis, end, end)); s < least {
				best, least = axis, s
			}
		}
	}
	return best, true
}

func (t *Table) meetsRange(box []interval.Interval) bool {
	for i, axis := range t.layer.Axes {
		if !axis.Periodic && box[i].Meet(axis.Span(0, axis.Cells-1)).IsEmpty() {
			return false
		}
	}
	return true
}

// probes returns the box narrowed to one cell along the given axes: at its
// middle, and at up to four corners.
func probes(box cellBox, axes []int) []cellBox {
	// The places, in halves of the box, along the even and the odd axes.
	places := [][2]int{{1, 1}, {0, 0}, {2, 2}, {0, 2}, {2, 0}}
	if len(axes) == 1 {
		places = places[:3]
	}
	cells := make([]cellBox, len(places))
	for k, place := range places {
		cells[k] = box
		for i, axis := range axes {
			at := box.lo[axis] + (box.hi[axis]-box.lo[axis])*place[i%2]/2
			cells[k] = cells[k].with(axis, at, at)
		}
	}
	return cells
}
