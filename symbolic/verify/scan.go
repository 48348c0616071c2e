package verify

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/parallel"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// A job is some pairs for one checker. Its run returns the fault of the first that
// has any.
type job struct {
	pairs float64
	run   func(*checker, context.Context) *Counterexample
	// serial is the job's place among those of its scan.
	serial int64
}

// A tally is what a scan counts.
type tally struct {
	stepped, unproved, trajectories, unresolved int64
	overshoot                                   float64
	boxMiss                                     boxMiss
	// work is what the trajectories took, in the unit of the budget.
	work int64
	// suspects is a sample of the unproved pairs.
	suspects suspects
}

// add counts in what another checker has counted.
func (t *tally) add(u tally) {
	t.stepped += u.stepped
	t.unproved += u.unproved
	t.trajectories += u.trajectories
	t.unresolved += u.unresolved
	t.work += u.work
	t.overshoot = max(t.overshoot, u.overshoot)
	t.suspects = append(t.suspects, u.suspects...)
	if u.boxMiss.worseThan(t.boxMiss) {
		t.boxMiss = u.boxMiss
	}
}

// A scanner shares out some sets of pairs among its checkers.
type scanner struct {
	*subject
	// size counts the pairs.
	size float64
	// target is the number of the one that the pairs lead to, or 0 for safety.
	target  int
	ranking *certify.Ranking
	// relations proves all pairs at once. It is nil if they are proved in blocks.
	relations *relations
	// work is what that proof took, in bounds on one state's step and in nodes.
	work     float64
	checkers []*checker
	progress func(Progress)
}

// newScanner returns a scanner of the pairs of c's layers, or of those of its table.
//
// Blocks need the standard order of variables and a joint system. The relations need factors, and are
// slow in the standard order, so they serve where blocks cannot.
func newScanner(ctx context.Context, system *model.Model, c *controller.Controller, table bool, options Options) (*scanner, error) {
	steps := system
	if table {
		steps = system.Tick
	}
	if !steps.Post.Factored() {
		var err error
		if c, err = inStandardOrder(c); err != nil {
			return nil, err
		}
	}
	order := encoding.OrderOf(c.Problem())
	s := &scanner{subject: &subject{system: system.InOrder(order), steps: steps.InOrder(order), controller: c, table: table}, progress: options.Progress}
	if table {
		s.sets = append(s.sets, certify.NewPairSet(c.Problem(), 1, c.Solution().Passes))
	} else {
		s.sets = certify.PairSets(c)
	}
	for _, set := range s.sets {
		s.size += set.Size()
	}

	joint := s.steps.Joint()
	if joint == nil || order != nil {
		joint, s.relations = nil, &relations{}
	}
	s.proved = joint == nil || steps.Post.Rates.Func == nil && (table || c.Guarantee() == controller.Proved || !steps.Radii.Exist())
	s.ranking = certify.NewRanking(cmp.Or(joint, s.steps), c)
	if err := s.findPathCells(ctx); err != nil {
		return nil, err
	}
	for range cmp.Or(options.Workers, runtime.GOMAXPROCS(0)) {
		s.checkers = append(s.checkers, newChecker(s.subject, joint, s.ranking))
	}
	return s, nil
}

// inStandardOrder returns a controller, in the state that it is in, with its diagrams in the standard order.
func inStandardOrder(c *controller.Controller) (*controller.Controller, error) {
	if encoding.OrderOf(c.Problem()) == nil {
		return c, nil
	}
	standard, err := controller.New(c.Solution())
	if err != nil {
		return nil, err
	}
	if encoding.OrderOf(standard.Problem()) != nil {
		return nil, errors.New("the controller has too many cells to check one by one, and the system cannot be checked state by state: " +
			"that needs dynamics in expressions in which each state depends on few others, and no growth matrix")
	}
	for n, inState := range strategy.InEachState(c) {
		if inState == c {
			standard = standard.Toward(n)
		}
	}
	return standard, nil
}

// saturated returns a count, or the largest that fits.
func saturated(count float64) int64 {
	if count >= math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(count)
}

// blocks yields all pairs in blocks of no more than most, from the coarsest layer down.
// It reuses the block.
func (s *scanner) blocks(most float64) iter.Seq[*certify.Block] {
	return func(yield func(*certify.Block) bool) {
		for _, set := range slices.Backward(s.sets) {
			for b := range set.Blocks(most) {
				if !yield(b) {
					return
				}
			}
		}
	}
}

// jobs yields a job for each block of no more than most pairs.
func (s *scanner) jobs(most float64, run func(*checker, context.Context, *certify.Block) *Counterexample) iter.Seq[job] {
	return func(yield func(job) bool) {
		for b := range s.blocks(most) {
			own := b.Clone()
			if !yield(job{pairs: b.Size(), run: func(k *checker, ctx context.Context) *Counterexample { return run(k, ctx, own) }}) {
				return
			}
		}
	}
}

// scan runs some jobs, given the number of their pairs, and returns the fault of the first job that
// has any. Every job that was handed out is finished, so that fault does not depend on timing.
func (s *scanner) scan(ctx context.Context, check Check, jobs iter.Seq[job], pairs float64) (tally, *Counterexample, error) {
	done := 0.0
	sum, fault, err := dispatch(ctx, s.checkers, jobs, func(j job) {
		if s.progress != nil {
			s.progress(Progress{Check: check, Done: saturated(done * (min(s.size, math.MaxInt64) / pairs)), Pairs: saturated(s.size), Filter: s.table})
		}
		done += j.pairs
	})
	for _, fault := range [...]*Counterexample{fault, sum.boxMiss.fault} {
		if fault != nil {
			fault.Target = s.target
		}
	}
	return sum, fault, err
}

// dispatch is scan for some checkers. It calls sent after each job.
func dispatch(ctx context.Context, checkers []*checker, jobs iter.Seq[job], sent func(job)) (tally, *Counterexample, error) {
	for _, k := range checkers {
		k.tally, k.fault = tally{}, nil
	}
	var failed atomic.Bool
	numbered := func(yield func(job) bool) {
		var serial int64
		for j := range jobs {
			j.serial = serial
			if failed.Load() || !yield(j) {
				return
			}
			serial++
			sent(j)
		}
	}
	err := parallel.Each(ctx, "during verification", len(checkers), numbered, func(worker int, j job) {
		if k := checkers[worker]; k.fault == nil {
			k.serial = j.serial
			if k.fault = j.run(k, ctx); k.fault != nil {
				failed.Store(true)
			}
		}
	})
	if err != nil {
		return tally{}, nil, cmp.Or(ctx.Err(), err)
	}

	var sum tally
	first := checkers[0]
	for _, k := range checkers {
		sum.add(k.tally)
		if k.fault != nil && (first.fault == nil || k.serial < first.serial) {
			first = k
		}
	}
	return sum, first.fault, nil
}

// each visits some pairs, and returns the first fault.
func (k *checker) each(ctx context.Context, pairs iter.Seq[certify.Pair], visit func(context.Context, certify.Pair) *Counterexample) *Counterexample {
	for p := range pairs {
		if ctx.Err() != nil {
			break
		}
		p.Choose(k.problem, k.choice)
		encoding.Values(k.problem, k.choice, k.input)
		k.prover.Target.Select(p)
		if fault := visit(ctx, p); fault != nil {
			return fault
		}
	}
	return nil
}
