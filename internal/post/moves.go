package post

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/vector"
)

// A moveTable holds how far the centres of a layer's cells move, in cells. It is safe
// for use by many goroutines.
//
// Cells that differ only along flat axes form a class: see [Rates.flat]. The table has
// the move of each class's first cell, and a [linearMove] adds the rest. It is filled
// a page at a time, and what it has to forget it computes again, with the same result.
type moveTable struct {
	layer *Layer
	// used is the axes that the rates depend on, and linear those that are flat too.
	used, flat, linear uint64
	paged              []pagedAxis // those that are not flat
	pages              uint64      // of one input
	slots              []atomic.Pointer[page]
}

// A pagedAxis says how pages are cut along an axis.
type pagedAxis struct {
	axis int
	// A page is 2^bits cells long, and these bits start at offset in the number of a class.
	bits, offset uint8
	stride       uint64 // of the pages' numbers
}

// A page is the moves of a box of classes, one after another.
type page struct {
	pageKey
	moves []float64
	// farthest is the longest move along each axis, leaving out those beyond farAway.
	farthest []float64
}

type pageKey struct {
	first           [limits.CoupledStates]int32
	input, substeps int
}

// mostPages bounds a table's memory. It is prime, so that the strides of a grid do not
// send neighbours to one slot.
const mostPages = 8191

// newMoveTable returns nil if no axis is flat.
func newMoveTable(layer *Layer, rates Rates) *moveTable {
	flat := rates.flat(layer.Axes)
	if flat == 0 {
		return nil
	}
	t := &moveTable{layer: layer, used: rates.used(), flat: flat, linear: flat & rates.used(), pages: 1}
	for a := range layer.Axes {
		if flat>>a&1 == 0 {
			t.paged = append(t.paged, pagedAxis{axis: a})
		}
	}
	// A page is as near a cube as it can be, and fills one vector.
	spare := bits.Len(vector.Width - 1)
	for turn := range spare * len(t.paged) {
		if p := &t.paged[turn%len(t.paged)]; spare > 0 && 1<<p.bits < layer.Axes[p.axis].Cells {
			p.bits, spare = p.bits+1, spare-1
		}
	}
	offset, slots := uint8(0), float64(layer.Inputs)
	for i := range t.paged {
		p := &t.paged[i]
		count := (layer.Axes[p.axis].Cells-1)>>p.bits + 1
		p.offset, p.stride = offset, t.pages
		offset, t.pages, slots = offset+p.bits, t.pages*uint64(count), slots*float64(count)
	}
	// The spare slots are for tiles that take more substeps than the others.
	t.slots = make([]atomic.Pointer[page], int(min(4*slots+1, mostPages)))
	return t
}

// origin returns where the centre of a cell is integrated from, along an axis. Where no
// rate depends on the state, 0 rounds least.
func (l *Layer) origin(used uint64, axis, index int) float64 {
	if used>>axis&1 == 0 {
		return 0
	}
	return l.Axes[axis].Centre(index)
}

// appendOrigin appends the origin of a cell to points.
func (l *Layer) appendOrigin(points []float64, used uint64, cell []int) []float64 {
	for a, index := range cell {
		points = append(points, l.origin(used, a, index))
	}
	return points
}

// toMove turns where the origin of a cell ends into how far it moves, in cells.
func (l *Layer) toMove(end []float64, used uint64, cell []int) {
	for a, index := range cell {
		end[a] = (end[a] - l.origin(used, a, index)) / l.Axes[a].Eta
	}
}

// firstOfClass returns the first cell of a cell's class, in the memory of first.
func (t *moveTable) firstOfClass(first, cell []int) []int {
	clear(first)
	for _, p := range t.paged {
		first[p.axis] = cell[p.axis]
	}
	return first
}

// integrate returns the moves of some cells, which are given one after another.
func (t *moveTable) integrate(integrator Integrator, cells []int, input, substeps int) []float64 {
	dim, moves := len(t.layer.Axes), make([]float64, 0, len(cells))
	for k := 0; k < len(cells); k += dim {
		moves = t.layer.appendOrigin(moves, t.used, cells[k:][:dim])
	}
	integrator.Advance(moves, t.layer.Input(input), t.layer.Tau, substeps)
	for k := 0; k < len(cells); k += dim {
		t.layer.toMove(moves[k:], t.used, cells[k:][:dim])
	}
	return moves
}

// A moveReader looks up moves in a table. It belongs to one goroutine.
type moveReader struct {
	*moveTable
	integrator Integrator
	last       *page
	cells      []int
}

func (t *moveTable) newReader(integrator Integrator) *moveReader {
	if t == nil {
		return nil
	}
	return &moveReader{moveTable: t, integrator: integrator, last: &page{pageKey: pageKey{input: -1}}}
}

// of returns a slice that starts with the move of the first cell of a cell's class. The caller must
// not change it.
func (r *moveReader) of(cell []int, input, substeps int) []float64 {
	class, elsewhere := 0, (input^r.last.input)|(substeps^r.last.substeps)
	for _, p := range r.paged {
		index := cell[p.axis]
		class |= index & (1<<(p.bits&63) - 1) << (p.offset & 63)
		elsewhere |= (index ^ int(r.last.first[p.axis])) >> (p.bits & 63)
	}
	if elsewhere != 0 {
		r.loadPage(cell, input, substeps)
	}
	return r.last.moves[class*len(cell):]
}

func (r *moveReader) loadPage(cell []int, input, substeps int) {
	key := pageKey{input: input, substeps: substeps}
	number := (uint64(substeps)*uint64(r.layer.Inputs) + uint64(input)) * r.pages
	for _, p := range r.paged {
		key.first[p.axis] = int32(cell[p.axis] >> p.bits << p.bits)
		number += uint64(cell[p.axis]>>p.bits) * p.stride
	}
	slot := &r.slots[number%uint64(len(r.slots))]
	if r.last = slot.Load(); r.last == nil || r.last.pageKey != key {
		r.last = r.newPage(key)
		slot.Store(r.last)
	}
}

func (r *moveReader) newPage(key pageKey) *page {
	dim, classes := len(r.layer.Axes), 1
	for _, p := range r.paged {
		classes <<= p.bits
	}
	r.cells = resize(r.cells, classes*dim)
	clear(r.cells)
	for class := range classes {
		for _, p := range r.paged {
			r.cells[class*dim+p.axis] = int(key.first[p.axis]) + class>>p.offset&(1<<p.bits-1)
		}
	}
	p := &page{key, r.integrate(r.integrator, r.cells, key.input, key.substeps), make([]float64, dim)}
	for move := range slices.Chunk(p.moves, dim) {
		for a, x := range move {
			if x = math.Abs(x); p.farthest[a] < x && x < farAway {
				p.farthest[a] = x
			}
		}
	}
	return p
}
