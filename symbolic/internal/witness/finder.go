package witness

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// A searchMode says what a finder looks for.
type searchMode uint8

const (
	// anyInput is a witness for each cell, and a new one where that of a suspect has failed.
	anyInput searchMode = iota
	// allInputs is every input that takes a cell into z.
	allInputs
	// laterInputs is allInputs for cells that have a witness. It skips the inputs before the
	// witness, which are known to fail.
	laterInputs
)

// A finder carries out the batches of a safetyLayer on one worker. It tries the inputs in order,
// to see which take the cells into z.
type finder struct {
	relation *chunkRelation
	space    *blocks.Space
	dim      int
	explorer *post.Explorer

	// z has the set of the search.
	search *search
	z      *blocks.Cover
	batch  *batch
	mode   searchMode

	// open is the cells still in the search. parts is the same cells, divided for the current input
	// into single cells and larger blocks that move alike. singles lists the single cells, and
	// shifted the successors of the first cell of each larger block.
	open, parts      []part
	singles, shifted []int

	reader reader
	// lastLabel was written last, for the visit with the number lastVisit.
	lastLabel, label []byte
	lastVisit        int32
	survivors        witnesses

	block, image grid.Box
}

// A part is a block of cells within a visit, and the first input that has not been tried on it.
type part struct {
	visit, from int32
	subBlock
}

// minShifted is the height of the smallest block that is worth trying as a whole.
const minShifted = 4

func newFinder(r *chunkRelation) *finder {
	dim := len(r.space.Grid.Axes)
	return &finder{
		relation: r, space: r.space, dim: dim, explorer: r.system.NewExplorer(r.grid.Number), z: blocks.NewCover(r.space),
		reader: reader{offsets: grid.NewBox(dim)}, block: grid.NewBox(dim), image: grid.NewBox(dim),
	}
}

// run fills in the results of a batch, unless the engine's context ends first.
func (f *finder) run(s *search, b *batch, mode searchMode) {
	if f.search != s {
		f.search = s
		f.z.Reset(s.z)
	}
	f.batch, f.mode, f.open, f.lastVisit = b, mode, f.open[:0], -1
	for i := range b.visits {
		f.begin(int32(i))
	}
	engine := f.relation.engine
	for input := int32(0); int(input) < len(engine.order) && engine.ctx.Err() == nil; input++ {
		if slices.ContainsFunc(f.open, func(p part) bool { return p.from <= input }) {
			f.try(input)
		}
	}
	if mode != anyInput {
		return
	}
	for _, p := range f.open {
		b.visits[p.visit].decided.Add(int(p.position), int(p.height))
	}
	for i := range b.visits {
		if v := &b.visits[i]; v.after != nil && v.after.work == 0 {
			v.after = nil
		}
	}
}

// begin opens the cells of a visit that have to be searched.
func (f *finder) begin(number int32) {
	v, height := &f.batch.visits[number], f.relation.chunkHeight
	v.after = v.before
	cells := f.space.Mask(f.search.cells, v.cells, height)
	if f.mode == laterInputs {
		for f.reader.rest = v.before.witnesses; f.reader.next(); {
			f.openWithin(&cells, part{number, f.reader.input, f.reader.block})
		}
		return
	}
	if v.suspect {
		f.recheck(number, v.before)
	}
	f.openWithin(&cells, part{number, 0, subBlock{0, uint16(height)}})
	if f.mode == anyInput {
		f.batch.explored += cells.Count()
	}
}

// openWithin opens those cells of a part that are in a mask.
func (f *finder) openWithin(mask *blocks.Mask, p part) {
	if some, all := mask.Has(int(p.position), int(p.height)); all {
		f.open = append(f.open, p)
	} else if some {
		for _, half := range p.halves() {
			f.openWithin(mask, part{p.visit, p.from, half})
		}
	}
}

// recheck takes the witnesses that no longer end in z out of a chunk, and opens their cells from
// the next input on.
func (f *finder) recheck(number int32, c *chunk) {
	r, entries := &f.reader, 0
	var previous []byte
	var check func(block subBlock)
	check = func(block subBlock) {
		switch p := (part{number, r.input + 1, block}); {
		case f.endsInZ(p, r.offsets):
			f.survivors = f.survivors.add(block, r.label, previous)
			previous = r.label
			entries++
		case block.height == 0:
			f.open = append(f.open, p)
		default:
			for _, half := range block.halves() {
				check(half)
			}
		}
	}
	f.survivors = f.survivors[:0]
	for r.rest = c.witnesses; r.next(); {
		check(r.block)
	}
	c.witnesses, c.work = append(c.witnesses[:0], f.survivors...), entries
}

// locate returns the first cell of a part's chunk, and how far the part is from that cell.
func (f *finder) locate(p part) (first, within grid.Cell) {
	return f.batch.firsts[int(p.visit)*f.dim:][:f.dim], f.relation.offsets[int(p.position)*f.dim:][:f.dim]
}

// endsInZ reports whether the successors of a part lie in z, given their offsets from each of its
// cells. It leaves their box in f.image.
func (f *finder) endsInZ(p part, offsets grid.Box) bool {
	first, within := f.locate(p)
	for a, width := range f.space.Widths(int(p.height)) {
		index := first[a] + within[a]
		f.image.Lo[a], f.image.Hi[a] = index+offsets.Lo[a], index+int(width)-1+offsets.Hi[a]
	}
	return f.z.Holds(f.image)
}

// try records the open cells that an input takes into z. If any input will do, it closes them.
func (f *finder) try(input int32) {
	f.parts, f.singles, f.shifted = f.parts[:0], f.singles[:0], f.shifted[:0]
	for _, p := range f.open {
		if p.from > input {
			f.parts = append(f.parts, p)
		} else {
			f.divide(part{p.visit, input, p.subBlock})
		}
	}
	f.explorer.Load(f.singles)
	if f.mode == anyInput {
		f.explorer.Step(f.relation.engine.order[input], f.z.Holds)
		f.open = f.open[:0]
	} else {
		f.explorer.Check(f.relation.engine.order[input], f.z.Holds)
	}

	single, shifted := 0, f.shifted
	for _, p := range f.parts {
		box, outcome := grid.Box{}, post.Leaves
		switch {
		case p.from > input:
		case p.height > 0:
			box, outcome = grid.Box{Lo: shifted[:f.dim], Hi: shifted[f.dim:][:f.dim]}, post.Moves
			shifted = shifted[2*f.dim:]
		default:
			box, outcome = f.explorer.Successors(single)
			single++
		}
		if outcome == post.Unbounded {
			f.batch.unbounded++
		}
		switch {
		case outcome == post.Moves && f.mode == anyInput:
			f.addWitness(p, box)
		case outcome == post.Moves:
			f.addChoice(p)
		case f.mode == anyInput:
			f.open = append(f.open, p)
		}
	}
}

// addChoice records that the input p.from takes a part into z.
func (f *finder) addChoice(p part) {
	b := f.batch
	if n := len(b.choices); n == 0 || b.choices[n-1].visit != p.visit || b.choices[n-1].input != p.from {
		b.choices = append(b.choices, choice{visit: p.visit, input: p.from})
	}
	b.choices[len(b.choices)-1].cells.Add(int(p.position), int(p.height))
}

// addWitness records that the input p.from takes the first cell of a part to a box, and the
// part's other cells to the same box shifted.
func (f *finder) addWitness(p part, box grid.Box) {
	v := &f.batch.visits[p.visit]
	first, within := f.locate(p)
	widths, chunkWidths := f.space.Widths(int(p.height)), f.space.Widths(f.relation.chunkHeight)
	isNew := v.after == nil
	if isNew {
		v.after, v.grown = &chunk{reach: grid.NewBox(f.dim)}, true
	}
	c, cell := v.after, f.block.Lo
	for a, width := range widths {
		cell[a] = first[a] + within[a]
		lo, hi := box.Lo[a], box.Hi[a]+int(width)-1
		if cells := f.space.Grid.Axes[a].Cells; hi >= cells { // the box wraps
			lo, hi = 0, cells-1
		}
		switch lowBits := int(chunkWidths[a]) - 1; { // the reach is rounded out to whole chunks
		case isNew:
			c.reach.Lo[a], c.reach.Hi[a] = lo&^lowBits, hi|lowBits
		case lo < c.reach.Lo[a] || hi > c.reach.Hi[a]:
			c.reach.Lo[a], c.reach.Hi[a] = min(c.reach.Lo[a], lo&^lowBits), max(c.reach.Hi[a], hi|lowBits)
			v.grown = true
		}
	}
	if f.lastVisit != p.visit {
		f.lastLabel, f.lastVisit = f.lastLabel[:0], p.visit
	}
	f.label = appendLabel(f.label[:0], p.from, cell, box)
	c.witnesses = c.witnesses.add(p.subBlock, f.label, f.lastLabel)
	c.work++
	f.lastLabel, f.label = f.label, f.lastLabel
}

// divide adds a block to the parts for the input p.from, in as few pieces as it can.
func (f *finder) divide(p part) {
	switch {
	case p.height >= minShifted && f.explorer.Shifts() && f.shift(p):
		f.parts = append(f.parts, p)
	case p.height > minShifted && f.explorer.Shifts():
		for _, half := range p.halves() {
			f.divide(part{p.visit, p.from, half})
		}
	default:
		for i := range 1 << p.height {
			single := part{p.visit, p.from, subBlock{p.position + uint16(i), 0}}
			first, within := f.locate(single)
			for a, index := range first {
				f.singles = append(f.singles, index+within[a])
			}
			f.parts = append(f.parts, single)
		}
	}
}

// shift reports whether the cells of a block move alike and all end in z. If so, it adds the
// successors of the first cell to f.shifted.
func (f *finder) shift(p part) bool {
	first, within := f.locate(p)
	for a, width := range f.space.Widths(int(p.height)) {
		f.block.Lo[a], f.block.Hi[a] = first[a]+within[a], first[a]+within[a]+int(width)-1
	}
	offsets, ok := f.explorer.Shift(f.block, f.relation.engine.order[p.from])
	if !ok || !f.endsInZ(p, offsets) {
		return false
	}
	f.shifted = append(f.shifted, f.image.Lo...)
	for a, index := range f.block.Lo {
		f.shifted = append(f.shifted, index+offsets.Hi[a])
	}
	return true
}
