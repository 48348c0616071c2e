package arena

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"
)

// A pool carries out batches on several goroutines, of which the solver's own
// is one whenever it would otherwise wait.
type pool struct {
	ctx     context.Context
	size    int
	queue   chan task
	own     workers
	helpers sync.WaitGroup
	spare   []*batch // memory for new batches
	// patience is how long the solver polls for a result before it sleeps. It
	// tends to wake on the helper's core, with none of its nodes in the cache.
	patience time.Duration
	// The batches so far took the time spent for so many cells.
	spent     time.Duration
	cellsDone float64
}

type task struct {
	batch *batch
	group *group
}

// A group is batches whose results enter the relation together.
type group struct {
	batches []*batch
	// done gets one value for each batch that has ended: nil if it has results.
	done chan error
}

// workers are those of one goroutine, by layer.
type workers map[*Layer]*worker

const (
	batchesPerWorker = 4 // in a group
	// groupsAhead is how many groups may be under way while the solver builds one.
	groupsAhead = 2
	// handOver is about what it costs to wake a goroutine on another core.
	handOver = 200 * time.Microsecond
	// longBatch is the time from which a batch is worth cutting up, and firstBatch the
	// cells that one has while nothing is known of their cost.
	longBatch  = 4 * time.Millisecond
	firstBatch = 16
)

func newPool(ctx context.Context, size int) *pool {
	p := &pool{ctx: ctx, size: size, own: workers{}, patience: time.Millisecond}
	p.queue = make(chan task, (groupsAhead+1)*p.groupSize())
	for range size - 1 {
		p.helpers.Go(func() {
			w := workers{}
			for t := range p.queue {
				w.run(ctx, t)
			}
		})
	}
	return p
}

func (p *pool) groupSize() int { return batchesPerWorker * p.size }

// shareable returns the cells of a batch, up to most. Where each is dear, a few of them
// keep all workers busy.
func (p *pool) shareable(most int) int {
	if p.spent == 0 {
		return min(most, firstBatch)
	}
	return int(min(float64(most), 1+float64(longBatch)*p.cellsDone/float64(p.spent)))
}

var errExited = errors.New("the rate or growth function ended its goroutine while computing successors")

func (w workers) run(ctx context.Context, t task) {
	// A panic in the caller's RateFunc would otherwise end the program from a
	// goroutine on which the caller cannot recover it.
	err := errExited // unless the batch ends or panics
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic while computing successors: %v\n%s", cause, debug.Stack())
		}
		t.group.done <- err
	}()
	l := t.batch.Layer
	if w[l] == nil {
		w[l] = newWorker(l)
	}
	start := time.Now()
	w[l].run(ctx, t.batch)
	t.batch.took, err = time.Since(start), nil
}

func (p *pool) newGroup() *group { return &group{done: make(chan error, p.groupSize())} }

func (p *pool) newBatch(s *search) *batch {
	last := len(p.spare) - 1
	if last < 0 {
		return &batch{search: s}
	}
	b := p.spare[last]
	// What was built on a batch refers to its first cells, so those are made anew.
	*b, p.spare = batch{search: s, visits: b.visits[:0], choices: b.choices[:0], firsts: make([]int, 0, len(b.firsts))}, p.spare[:last]
	return b
}

// recycle takes back the memory of a group that has ended, and notes its pace.
func (p *pool) recycle(w *group) {
	for _, s := range w.batches {
		p.spare = append(p.spare, s)
		p.spent, p.cellsDone = p.spent+s.took, p.cellsDone+float64(s.size)
	}
}

// start adds a batch to a group that is not full. If it is the last for now and
// should take less time than handing it over, it is done on the spot.
func (p *pool) start(w *group, s *batch, last bool) {
	w.batches = append(w.batches, s)
	if last && float64(p.spent)*float64(s.size) < float64(handOver)*p.cellsDone {
		p.own.run(p.ctx, task{s, w})
	} else {
		p.queue <- task{s, w}
	}
}

// await returns when the batches of a group have ended.
func (p *pool) await(w *group) error {
	for range w.batches {
		if err := p.result(w); err != nil {
			return err
		}
	}
	return context.Cause(p.ctx)
}

// result returns how one more batch of a group has ended. It sleeps only on an
// empty queue, since there may be no other goroutine to empty it.
func (p *pool) result(w *group) error {
	for idle := time.Now(); len(w.done) == 0; {
		select {
		case t := <-p.queue:
			p.own.run(p.ctx, t)
			idle = time.Now()
		default:
			if time.Since(idle) >= p.patience {
				return <-w.done
			}
		}
	}
	return <-w.done
}

// close returns when no goroutine of the pool is left.
func (p *pool) close() {
	close(p.queue)
	p.helpers.Wait()
}
