package arena

import (
	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
)

// An aim is what a search looks for in the cells of its set.
type aim uint8

const (
	// anyInput is a witness for each, and a new one where that of a suspect has failed.
	anyInput aim = iota
	// allInputs is every input that keeps them in the target.
	allInputs
	// laterInputs is allInputs for those that have a witness, since no input before
	// that can do.
	laterInputs
	// firstInputs is every input that takes them into a target that grows, once there is one.
	firstInputs
)

// A search looks for inputs that keep cells in a layer's target. It cuts the
// cells into batches for the pool, and builds on their results group by group.
type search struct {
	*Layer
	aim aim
	// The workers read the target, as goal, and the set of cells.
	goal, set bdd.Diagram
	// suspects is the chunks whose witnesses may have failed.
	suspects bdd.Diagram
	// These are for firstInputs: those of the [Front], and the cells that have not just come
	// into the target.
	region, open, unchanged bdd.Diagram
	returns                 bool
	// build is given the batches in order.
	build func(*batch)

	// Batches hold about batchSize cells.
	batchSize int
	filling   *batch
	groups    []*group // under way, oldest first
	err       error
	// corner is the first cell of the block being walked.
	corner abstraction.Cell
}

// minBatchHeight keeps a batch worth it when there are many inputs.
const minBatchHeight = 6

// search completes a search that has its aim, and returns when every result has been built on.
func (l *Layer) search(s *search, cells, suspects bdd.Node, build func(*batch)) error {
	if cells == bdd.False && suspects == bdd.False {
		return nil
	}
	m, height := l.arena.m, l.arena.tuning.BatchHeight
	frozen := m.FreezeAll(l.target, cells, suspects)
	defer l.arena.meter.abstracting()()
	s.Layer, s.goal, s.set, s.suspects, s.build = l, frozen[0], frozen[1], frozen[2], build
	s.batchSize = l.arena.pool.shareable(1 << max(height-len(l.space.Inputs), min(minBatchHeight, height)))
	s.corner = make(abstraction.Cell, len(l.space.Grid.Axes))
	s.walk(s.set.Root(), s.suspects.Root(), l.chunks, 0)
	s.handOut()
	for len(s.groups) > 0 && s.err == nil {
		s.collect()
	}
	return s.err
}

// walk adds the chunks within a block at depth to the batches.
func (s *search) walk(cells, suspects bdd.Ref, chunks *index, depth int) {
	if chunks == nil {
		if suspects = bdd.Empty; s.aim == laterInputs {
			return
		}
	}
	switch {
	case cells == bdd.Empty && suspects == bdd.Empty, s.err != nil:
	case depth == s.space.Depth()-s.chunkHeight:
		v := visit{cells: cells, suspect: suspects != bdd.Empty}
		if chunks != nil {
			v.before = chunks.chunk
		}
		s.add(v)
	default:
		b := &s.space.Bits[depth]
		low, high := s.set.Split(cells, b.Var)
		lowSuspects, highSuspects := s.suspects.Split(suspects, b.Var)
		s.walk(low, lowSuspects, chunks.half(0), depth+1)
		s.corner[b.Axis] += b.Weight
		s.walk(high, highSuspects, chunks.half(1), depth+1)
		s.corner[b.Axis] -= b.Weight
	}
}

func (s *search) add(v visit) {
	if s.filling == nil {
		s.filling = s.arena.pool.newBatch(s)
	}
	b := s.filling
	b.visits, b.firsts = append(b.visits, v), append(b.firsts, s.corner...)
	switch {
	case v.cells == bdd.Full:
		b.size += 1 << s.chunkHeight
	case v.cells != bdd.Empty:
		b.size += 1 + 1<<s.chunkHeight/4
	}
	if v.suspect {
		b.size += 1 + v.before.count/2
	}
	if b.size >= s.batchSize {
		s.handOut()
	}
}

// handOut gives the batch being filled to the pool.
func (s *search) handOut() {
	if s.filling == nil || s.err != nil {
		return
	}
	if n := len(s.groups); n == 0 || len(s.groups[n-1].batches) == s.arena.pool.groupSize() {
		if n > groupsAhead {
			if s.collect(); s.err != nil {
				return
			}
		}
		s.groups = append(s.groups, s.arena.pool.newGroup())
	}
	s.arena.pool.start(s.groups[len(s.groups)-1], s.filling, s.filling.size < s.batchSize)
	s.filling = nil
}

// collect builds on the oldest group.
func (s *search) collect() {
	g := s.groups[0]
	s.groups = s.groups[1:]
	if s.err = s.arena.pool.await(g); s.err != nil {
		return
	}
	for _, done := range g.batches {
		s.unbounded += done.unbounded
		s.arena.meter.explored += uint64(done.fresh)
		s.build(done)
	}
	s.arena.pool.recycle(g)
	s.arena.report()
}
