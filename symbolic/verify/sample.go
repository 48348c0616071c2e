package verify

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

const (
	// The default sample takes leastBudget steps of the integrator, and one more for
	// each pair, up to mostBudget. That of a table, whose steps are short, takes
	// tableBudget.
	leastBudget, mostBudget = 1_000_000, 4_000_000
	tableBudget             = 500_000
	// Where all pairs are proved at once, the sample follows the work of that proof instead. A step
	// then counts once for each state, and the budget is leastWork and the share workShare of that work.
	leastWork, workShare = 40_000, 0.5
	// mostTested is the most pairs that a run could ever step from.
	mostTested = 1e12
	// fewestPairs is the size of the default sample if the budget pays for less.
	fewestPairs = 12
	// edgeShare is the part of a sample that goes to pairs on an edge. They are kept
	// in memory, and so are no more than mostEdges.
	edgeShare = 0.75
	mostEdges = 1 << 18
	// The pilot follows one trajectory from each of pilotPairs pairs, or from as many
	// as pilotBudget pays for.
	pilotPairs  = 512
	pilotBudget = leastBudget / 8
	// Trajectories are shared out in about testJobs jobs, of up to testJob pairs.
	testJobs, testJob = 128, 128
	// mostSuspects bounds how many unproved pairs are added to a sample.
	mostSuspects = 1 << 14
)

// What a pair's random numbers are for.
const (
	forSample = iota
	forTrials
)

// randomFor returns the random numbers of a pair, which are the same in every run.
func randomFor(p certify.Pair, use uint64) *rand.PCG {
	const golden = 0x9e3779b97f4a7c15
	seed := uint64(p.Layer)<<32 | uint64(p.Input)
	for _, index := range p.Cell {
		seed = (seed^seed>>29)*golden + uint64(index)
	}
	return rand.NewPCG(seed*golden, use)
}

// test steps the true dynamics from about size pairs, or if that is zero from as many
// as the budget pays for, and from some that the proof left open.
func (s *scanner) test(ctx context.Context, size int, proof tally) (tally, *Counterexample, error) {
	if size == 0 && s.size > 0 {
		var err error
		if size, err = s.affordable(ctx); err != nil {
			return tally{}, nil, err
		}
	}
	all := size == AllPairs || float64(size) >= s.size
	perJob := int(min(min(float64(size), s.size)/testJobs+1, testJob))
	switch {
	case all && s.size > mostTested:
		return tally{}, nil, fmt.Errorf("the controller has %.3g pairs, too many to step the true dynamics from every one; ask for a sample", s.size)
	case all && s.relations != nil:
		return s.scan(ctx, Trajectories, testsOf(s.allPairs, perJob), s.size)
	case all:
		return s.scan(ctx, Trajectories, s.jobs(float64(perJob), func(k *checker, ctx context.Context, b *certify.Block) *Counterexample {
			return k.each(ctx, b.Pairs, k.test)
		}), s.size)
	}

	var suspects []certify.Pair
	if float64(proof.unproved) < s.size {
		suspects = proof.suspects.lowest(size / 4)
	}
	return s.scan(ctx, Trajectories, testsOf(s.sample(ctx, size, suspects), perJob), float64(size+len(suspects)))
}

// allPairs yields every pair, from the coarsest layer down.
func (s *scanner) allPairs(yield func(certify.Pair) bool) {
	for _, set := range slices.Backward(s.sets) {
		for p := range set.All {
			if !yield(p) {
				return
			}
		}
	}
}

// testsOf yields the jobs that step the true dynamics from some pairs.
func testsOf(all iter.Seq[certify.Pair], perJob int) iter.Seq[job] {
	return func(yield func(job) bool) {
		var pairs []certify.Pair
		for p := range all {
			pairs = append(pairs, p)
			if len(pairs) == perJob {
				if !yield(testOf(pairs)) {
					return
				}
				pairs = nil
			}
		}
		yield(testOf(pairs))
	}
}

// testOf returns the job that steps the true dynamics from some pairs.
func testOf(pairs []certify.Pair) job {
	return job{pairs: float64(len(pairs)), run: func(k *checker, ctx context.Context) *Counterexample {
		return k.each(ctx, slices.Values(pairs), k.test)
	}}
}

func comparePairs(p, q certify.Pair) int {
	order := cmp.Or(cmp.Compare(q.Layer, p.Layer), cmp.Compare(p.Input, q.Input), slices.Compare(p.Cell, q.Cell))
	if p.Choice == nil || q.Choice == nil { // the inputs have numbers
		return order
	}
	return cmp.Or(order, slices.Compare(p.Choice, q.Choice))
}

// sample yields some extra pairs and about size others, the same in every
// run. First come those on an edge, and then an even choice of all.
func (s *scanner) sample(ctx context.Context, size int, extra []certify.Pair) iter.Seq[certify.Pair] {
	return func(yield func(certify.Pair) bool) {
		random := rand.New(rand.NewPCG(1, forSample))
		chosen := distinct(append(s.drawEdges(int(min(edgeShare*float64(size), mostEdges)), random), extra...))
		for _, p := range chosen {
			if !yield(p) {
				return
			}
		}
		for p := range s.spread(max(size+len(extra)-len(chosen), 1), s.size-float64(len(chosen)), random) {
			if _, again := slices.BinarySearchFunc(chosen, p, comparePairs); ctx.Err() != nil || !again && !yield(p) {
				return
			}
		}
	}
}

// spread yields an even choice of count in so many pairs. Without blocks it draws them, and may yield
// one twice.
func (s *scanner) spread(count int, among float64, random *rand.Rand) iter.Seq[certify.Pair] {
	return func(yield func(certify.Pair) bool) {
		if s.relations != nil {
			for i := 0; i < count && yield(s.drawSet(random).Draw(random)); i++ {
			}
			return
		}
		// One pair is due for every so many that go by.
		every, due := max(among/float64(count), 1), random.Float64()
		for b := range s.blocks(every) {
			due += b.Size() / every
			if due < 1 {
				continue
			}
			due--
			if !yield(b.Draw(random)) {
				return
			}
		}
	}
}

// distinct sorts some pairs, and keeps one of each.
func distinct(pairs []certify.Pair) []certify.Pair {
	slices.SortFunc(pairs, comparePairs)
	return slices.CompactFunc(pairs, func(p, q certify.Pair) bool { return comparePairs(p, q) == 0 })
}

// drawEdges returns up to size different pairs on an edge. There may be fewer, so it
// gives up after a few rounds.
func (s *scanner) drawEdges(size int, random *rand.Rand) (pairs []certify.Pair) {
	const rounds = 3
	for range rounds {
		for range size - len(pairs) {
			pairs = append(pairs, s.drawSet(random).DrawOnEdge(random))
		}
		pairs = distinct(pairs)
	}
	return pairs
}

// drawSet returns a set that has pairs. Mostly its chance goes by their number, but
// the few pairs of a coarse layer stand for most of the domain.
func (s *scanner) drawSet(random *rand.Rand) *certify.PairSet {
	const evenShare = 1.0 / 8
	for {
		set := s.sets[random.IntN(len(s.sets))]
		if set.Size() > 0 && random.Float64() < max(set.Size()/s.size, evenShare/float64(len(s.sets))) {
			return set
		}
	}
}

// affordable returns how many pairs the budget pays for. What a trajectory costs
// differs a thousandfold between systems, so a pilot finds out, on pairs that are
// drawn as the sample will be.
func (s *scanner) affordable(ctx context.Context) (int, error) {
	budget, pilotSize := int64(min(leastBudget+s.size, mostBudget)), pilotPairs
	switch {
	case s.relations != nil:
		budget, pilotSize = int64(min((leastWork+workShare*s.work)/float64(len(s.system.Problem.States)), mostBudget)), fewestPairs
	case s.table:
		budget = tableBudget
	}
	pilot, trials := slices.Collect(s.sample(ctx, pilotSize, nil)), s.checkers[0].trialCount()
	// In a shuffled order, where the pilot stops is fair to all parts of the domain.
	slices.SortStableFunc(pilot, func(p, q certify.Pair) int {
		return cmp.Compare(randomFor(p, forSample).Uint64(), randomFor(q, forSample).Uint64())
	})
	runPilot := func(k *checker, ctx context.Context) *Counterexample {
		return k.each(ctx, slices.Values(pilot), func(_ context.Context, p certify.Pair) *Counterexample {
			if k.work < pilotBudget {
				random := rand.New(randomFor(p, forTrials))
				k.trajectories++
				k.follow(p, k.quick, k.pick(p, random.IntN(trials), random))
			}
			return nil
		})
	}
	measured, _, err := dispatch(ctx, s.checkers[:1], slices.Values([]job{{run: runPilot}}), func(job) {})
	return max(int(budget*measured.trajectories/max(measured.work, 1))/trials, fewestPairs), err
}

// suspects is a sample of the unproved pairs: at least the mostSuspects with the lowest random
// numbers. That choice does not depend on which checker was offered which pair.
type suspects []suspect

type suspect struct {
	pair   certify.Pair
	number uint64
}

func (s *suspects) offer(p certify.Pair) {
	number := randomFor(p, forSample).Uint64()
	if len(*s) > mostSuspects && number > (*s)[mostSuspects-1].number {
		return
	}
	p.Cell = slices.Clone(p.Cell)
	*s = append(*s, suspect{p, number})
	if len(*s)%mostSuspects == 0 {
		s.sort()
	}
}

// sort puts the suspects in order, and drops those that are too many.
func (s *suspects) sort() {
	slices.SortFunc(*s, func(a, b suspect) int { return cmp.Or(cmp.Compare(a.number, b.number), comparePairs(a.pair, b.pair)) })
	*s = (*s)[:min(len(*s), mostSuspects)]
}

// lowest returns up to n of the pairs.
func (s *suspects) lowest(n int) (pairs []certify.Pair) {
	s.sort()
	for _, suspect := range (*s)[:min(len(*s), n)] {
		pairs = append(pairs, suspect.pair)
	}
	return pairs
}
