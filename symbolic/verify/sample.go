package verify

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

const (
	// The default sample takes leastBudget steps of the integrator, and one more for
	// each pair, up to mostBudget.
	leastBudget, mostBudget = 2_000_000, 4_000_000
	// fewestPairs is the size of the default sample if the budget pays for less.
	fewestPairs = 12
	// edgeShare is the part of a sample that goes to pairs on an edge.
	edgeShare = 0.75
	// A sample that would take more than the share nearlyAll of the pairs takes all.
	nearlyAll = 7.0 / 8
	// The pilot follows one trajectory from each of pilotPairs pairs, or from as many
	// as pilotBudget pays for.
	pilotPairs  = 512
	pilotBudget = leastBudget / 8
	// Trajectories are shared out in about testJobs jobs, of up to testJob pairs.
	testJobs, testJob = 128, 128
	// mostSuspects bounds how many unproved pairs are added to a sample.
	mostSuspects = 1 << 14
)

// test steps the true dynamics from about size pairs, or if that is zero from as many
// as the budget pays for, and from some that the proof left open.
func (s *scanner) test(ctx context.Context, size int, proof tally) (tally, *Counterexample, error) {
	if size == 0 && s.size > 0 {
		var err error
		if size, err = s.affordable(ctx); err != nil {
			return tally{}, nil, err
		}
	}
	perJob := int(min(min(float64(size), s.size)/testJobs+1, testJob))
	if float64(size) >= nearlyAll*s.size {
		return s.scan(ctx, Trajectories, s.jobs(float64(perJob), func(k *checker, ctx context.Context, b *block) *Counterexample {
			return k.each(ctx, b.pairs, k.test)
		}), s.size)
	}

	sample := s.draw(ctx, size)
	if float64(proof.unproved) < s.size {
		sample = append(sample, proof.suspects.lowest(size/4)...)
	}
	slices.SortFunc(sample, comparePairs)
	sample = slices.CompactFunc(sample, func(p, q pair) bool { return comparePairs(p, q) == 0 })
	return s.scan(ctx, Trajectories, func(yield func(job) bool) {
		for pairs := range slices.Chunk(sample, perJob) {
			run := func(k *checker, ctx context.Context) *Counterexample {
				return k.each(ctx, slices.Values(pairs), k.test)
			}
			if !yield(job{pairs: float64(len(pairs)), run: run}) {
				return
			}
		}
	}, float64(len(sample)))
}

func comparePairs(p, q pair) int {
	return cmp.Or(cmp.Compare(q.layer, p.layer), cmp.Compare(p.input, q.input), slices.Compare(p.cell, q.cell))
}

// draw returns size different pairs in a random order, which is the same in every run.
// There must be more than that.
func (s *scanner) draw(ctx context.Context, size int) (sample []pair) {
	type key struct {
		layer, input int32
		cell         [limits.States]int32
	}
	random, seen := rand.New(rand.NewPCG(1, forSample)), map[key]bool{}
	add := func(p pair) {
		id := key{layer: int32(p.layer), input: int32(p.input)}
		for a, index := range p.cell {
			id.cell[a] = int32(index)
		}
		if !seen[id] {
			seen[id], sample = true, append(sample, p)
		}
	}
	// The edges may have fewer pairs than their share.
	for tries := 0; tries < 2*size && float64(len(sample)) < edgeShare*float64(size) && ctx.Err() == nil; tries++ {
		set := s.drawSet(random)
		p := set.draw(random)
		set.toEdge(p, random)
		add(p)
	}
	for len(sample) < size && ctx.Err() == nil {
		add(s.drawSet(random).draw(random))
	}
	random.Shuffle(len(sample), func(i, j int) { sample[i], sample[j] = sample[j], sample[i] })
	return sample
}

// drawSet returns a set that has pairs. Mostly its chance goes by their number, but
// the few pairs of a coarse layer stand for most of the domain.
func (s *scanner) drawSet(random *rand.Rand) *pairSet {
	const evenShare = 1.0 / 8
	for {
		set := s.sets[random.IntN(len(s.sets))]
		if set.size() > 0 && random.Float64() < max(set.size()/s.size, evenShare/float64(len(s.sets))) {
			return set
		}
	}
}

// affordable returns how many pairs the budget pays for. What a trajectory costs
// differs a thousandfold between systems, so a pilot finds out, on pairs that are
// drawn as the sample will be.
func (s *scanner) affordable(ctx context.Context) (int, error) {
	pilot, trials := s.draw(ctx, int(min(pilotPairs, s.size/2+1))), s.checkers[0].trials.Count()
	fly := func(k *checker, ctx context.Context) *Counterexample {
		return k.each(ctx, slices.Values(pilot), func(_ context.Context, p pair) *Counterexample {
			if k.work < pilotBudget {
				random := rand.New(p.dice(forTrials))
				k.trajectories++
				k.follow(k.quick, k.pick(p, random.IntN(trials), random))
			}
			return nil
		})
	}
	flown, _, err := dispatch(ctx, s.checkers[:1], slices.Values([]job{{run: fly}}), func(job) {})
	budget := int64(min(leastBudget+s.size, mostBudget))
	return max(int(budget*flown.trajectories/max(flown.work, 1))/trials, fewestPairs), err
}

// suspects holds, of the pairs that were offered, at least the mostSuspects whose
// random numbers are lowest. Those do not depend on who was offered which.
type suspects []suspect

type suspect struct {
	pair
	number uint64
}

func (s *suspects) offer(p pair) {
	number := p.dice(forSample).Uint64()
	if len(*s) > mostSuspects && number > (*s)[mostSuspects-1].number {
		return
	}
	p.cell = slices.Clone(p.cell)
	if *s = append(*s, suspect{p, number}); len(*s)%mostSuspects == 0 {
		s.sort()
	}
}

// sort puts the suspects in order, and drops those that are too many.
func (s *suspects) sort() {
	slices.SortFunc(*s, func(a, b suspect) int { return cmp.Or(cmp.Compare(a.number, b.number), comparePairs(a.pair, b.pair)) })
	*s = (*s)[:min(len(*s), mostSuspects)]
}

// lowest returns up to n of the pairs.
func (s *suspects) lowest(n int) (pairs []pair) {
	s.sort()
	for _, suspect := range (*s)[:min(len(*s), n)] {
		pairs = append(pairs, suspect.pair)
	}
	return pairs
}
