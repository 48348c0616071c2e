package witness

import (
	"math/big"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/parallel"
)

// A search looks for inputs that take cells into a set z. It cuts the cells into batches for the
// pool, and collects their results group by group while later groups are under way.
type search struct {
	// work fills in the results of a batch, on any worker.
	work func(worker int, s *search, b *batch)
	// collect is given the finished batches in order, on the goroutine of the manager.
	collect func(*batch)

	relation *chunkRelation
	// The workers read z and cells. The suspects are chunks whose data has to be checked again.
	z, cells, suspects bdd.Diagram

	block     *encoding.Block
	batchSize int
	filling   *batch
	groups    []*group // under way, oldest first
	err       error
}

// A group is batches that are collected together.
type group struct {
	tasks   *parallel.Group
	batches []*batch
}

const (
	// minBatchHeight keeps a batch worth handing out when there are many inputs.
	minBatchHeight = 6
	// groupsAhead is how many groups may be under way while one is collected.
	groupsAhead = 2
	// pollTime is how long the search polls for a group before it sleeps.
	pollTime = time.Millisecond
)

// groupSize returns the batches of a full group.
func (e *Engine) groupSize() int { return 4 * e.workers }

// run returns when no batch is under way. Unless it fails, all have been collected.
func (s *search) run(r *chunkRelation, z, cells, suspects bdd.Node) error {
	if cells == bdd.False && suspects == bdd.False {
		return nil
	}
	frozen, height := r.m.FreezeAll(z, cells, suspects), r.engine.tuning.BatchHeight
	defer r.engine.arena.Meter.Abstracting()()
	s.relation, s.z, s.cells, s.suspects, s.block = r, frozen[0], frozen[1], frozen[2], r.grid.Walk()
	s.batchSize = r.engine.pace.batchSize(1 << max(height-len(r.grid.Inputs), min(minBatchHeight, height)))
	s.walk(s.cells.Root(), s.suspects.Root(), r.chunks)
	s.handOut()
	for len(s.groups) > 0 {
		s.collectOldest()
	}
	return s.err
}

// walk adds the chunks within the current block to the batches.
func (s *search) walk(cells, suspects bdd.Ref, chunks *index) {
	if chunks == nil {
		suspects = bdd.Empty
	}
	switch {
	case cells == bdd.Empty && suspects == bdd.Empty, s.err != nil:
	case s.block.Height() == s.relation.chunkHeight:
		v := visit{cells: cells, suspect: suspects != bdd.Empty}
		if chunks != nil {
			v.before = chunks.chunk
		}
		s.add(v)
	default:
		cells, suspects := s.block.Split(s.cells, cells), s.block.Split(s.suspects, suspects)
		for side := range s.block.Halves {
			s.walk(cells[side], suspects[side], chunks.half(side))
		}
	}
}

func (s *search) add(v visit) {
	if s.filling == nil {
		s.filling = s.relation.engine.newBatch(len(s.block.Lo))
	}
	b, chunkCells := s.filling, 1<<s.relation.chunkHeight
	b.visits, b.firsts = append(b.visits, v), append(b.firsts, s.block.Lo...)
	switch {
	case v.cells == bdd.Full:
		b.size += chunkCells
	case v.cells != bdd.Empty:
		b.size += 1 + chunkCells/4
	}
	if v.suspect {
		b.size += 1 + v.before.work/2
	}
	if b.size >= s.batchSize {
		s.handOut()
	}
}

// handOut starts the batch that is being filled.
func (s *search) handOut() {
	e, b := s.relation.engine, s.filling
	if b == nil {
		return
	}
	s.filling = nil
	if n := len(s.groups); n == 0 || len(s.groups[n-1].batches) == e.groupSize() {
		if n > groupsAhead {
			s.collectOldest()
		}
		s.groups = append(s.groups, &group{tasks: e.pool.NewGroup()})
	}
	g := s.groups[len(s.groups)-1]
	g.batches = append(g.batches, b)
	task := func(worker int) {
		start := time.Now()
		s.work(worker, s, b)
		b.took = time.Since(start)
	}
	if last := b.size < s.batchSize; last && e.pace.quick(b) {
		g.tasks.Run(task)
	} else {
		g.tasks.Go(task)
	}
}

// collectOldest waits for the oldest group, and collects its batches unless the search has failed.
func (s *search) collectOldest() {
	e, g := s.relation.engine, s.groups[0]
	s.groups = s.groups[1:]
	s.err = g.tasks.Help(pollTime)
	if s.err != nil {
		return
	}
	for _, b := range g.batches {
		s.relation.unbounded += b.unbounded
		e.arena.Meter.AddExplored(big.NewInt(int64(b.explored)))
		s.collect(b)
		e.recycle(b)
	}
	e.arena.Report()
}
