package verify

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A pair is a controlled cell with one of its inputs.
type pair struct {
	// serial is the pair's place among all of the controller's.
	serial       int64
	layer, input int
	cell         abstraction.Cell
}

// A batch is consecutive pairs of one layer and input. Its cell holds all of
// theirs, one after the other.
type batch pair

const batchSize = 128

// A tally is what a scan counts.
type tally struct {
	pairs, edgePairs, unproved, trajectories, unresolved int64
	overshoot                                            float64
	stray                                                stray
	// work is what the trajectories took, in the unit of budget.
	work int64
	// drawn is the pairs that were set aside for the pilot.
	drawn []pair
}

// add counts in what another checker has counted.
func (t *tally) add(u tally) {
	t.pairs += u.pairs
	t.unproved += u.unproved
	t.edgePairs += u.edgePairs
	t.trajectories += u.trajectories
	t.unresolved += u.unresolved
	t.work += u.work
	t.overshoot = max(t.overshoot, u.overshoot)
	t.drawn = append(t.drawn, u.drawn...)
	if u.stray.outranks(t.stray) {
		t.stray = u.stray
	}
}

// A scanner hands every pair of a controller to one of its checkers.
type scanner struct {
	controller *controller.Controller
	checkers   []*checker
	pairs      int64
	progress   func(Progress)
}

func newScanner(system *abstraction.System, c *controller.Controller, workers int, progress func(Progress)) *scanner {
	s := &scanner{controller: c, progress: progress}
	for range workers {
		s.checkers = append(s.checkers, newChecker(system, c))
	}
	for _, layer := range c.Summary().Layers {
		s.pairs += layer.Pairs.Int64()
	}
	return s
}

// batches yields all pairs, from the coarsest layer down.
func (s *scanner) batches() iter.Seq[batch] {
	return func(yield func(batch) bool) {
		problem := s.controller.Problem()
		dim := len(problem.States)
		var b batch
		flush := func() bool {
			full := b
			b.serial, b.cell = b.serial+int64(len(b.cell)/dim), nil
			return len(full.cell) == 0 || yield(full)
		}
		for b.layer = problem.Layers; b.layer >= 1; b.layer-- {
			e, pairs := encoding.New(problem, b.layer), s.controller.Solution().Layers[b.layer-1].Pairs
			for b.input = 0; b.input < problem.InputCount(); b.input++ {
				for cell := range e.Cells(pairs, e.WithInput(pairs, b.input)) {
					b.cell = append(slices.Grow(b.cell, batchSize*dim-len(b.cell)), cell...)
					if len(b.cell) == batchSize*dim && !flush() {
						return
					}
				}
				if !flush() {
					return
				}
			}
		}
	}
}

// A visit checks one pair.
type visit func(*checker, context.Context, pair) *Counterexample

// scan visits the pairs and returns the fault of the first one that has any.
// Every batch that was handed out is finished, so which fault that is does not
// depend on timing.
func (s *scanner) scan(ctx context.Context, check Check, visit visit) (tally, *Counterexample, error) {
	return dispatch(ctx, s.checkers, s.batches(), visit, func(b batch) {
		if s.progress != nil {
			s.progress(Progress{check, b.serial, s.pairs})
		}
	})
}

// dispatch is scan for some checkers and batches. It calls sent after each batch.
func dispatch(ctx context.Context, checkers []*checker, batches iter.Seq[batch], visit visit, sent func(batch)) (tally, *Counterexample, error) {
	var (
		work    = make(chan batch, len(checkers))
		failed  atomic.Bool
		workers sync.WaitGroup
	)
	for _, k := range checkers {
		k.tally, k.fault = tally{}, nil
		workers.Go(func() { k.serve(ctx, work, visit, &failed) })
	}
	for b := range batches {
		if failed.Load() {
			break
		}
		work <- b
		sent(b)
	}
	close(work)
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return tally{}, nil, err
	}

	var sum tally
	first := checkers[0]
	for _, k := range checkers {
		if k.crash != nil {
			return tally{}, nil, k.crash
		}
		sum.add(k.tally)
		if k.fault != nil && (first.fault == nil || k.faultSerial < first.faultSerial) {
			first = k
		}
	}
	return sum, first.fault, nil
}

// serve runs batches until work is closed, and sets failed if the scan should
// end. It takes them even after a call of the user's functions has not returned.
func (k *checker) serve(ctx context.Context, work <-chan batch, visit visit, failed *atomic.Bool) {
	k.crash = errors.New("the rate or growth function ended its goroutine during verification")
	defer func() {
		if cause := recover(); cause != nil {
			k.crash = fmt.Errorf("panic during verification: %v\n%s", cause, debug.Stack())
		}
		for range work {
			failed.Store(true)
		}
	}()
	for b := range work {
		if k.fault == nil && !k.run(ctx, b, visit) {
			failed.Store(true)
		}
	}
	k.crash = nil
}

// run visits the pairs of a batch, and reports whether the scan should go on.
func (k *checker) run(ctx context.Context, b batch, visit visit) bool {
	p := pair(b)
	k.problem.InputAt(p.input, k.input)
	for p.cell = range slices.Chunk(b.cell, len(k.problem.States)) {
		if ctx.Err() != nil {
			return false
		}
		if k.fault = visit(k, ctx, p); k.fault != nil {
			k.faultSerial = p.serial
			return false
		}
		p.serial++
	}
	return true
}
