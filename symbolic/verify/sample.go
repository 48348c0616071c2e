package verify

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
)

const (
	// budget is how many steps of the integrator the default sample takes.
	budget = 4_000_000
	// fewestPairs is the size of the default sample if the budget pays for less.
	fewestPairs = 12
	// edgeShare is the part of a sample that goes to pairs near the edge.
	edgeShare = 0.75
	// The pilot follows one trajectory from each of about pilotPairs pairs, or from
	// as many as pilotBudget pays for.
	pilotPairs  = 512
	pilotBudget = budget / 8
)

// A sample is the chances of a pair near the domain's edge, and of any other,
// to be stepped from. Where only some pairs lack a proof, those have a further one.
type sample struct{ edge, inner, unproved float64 }

// newSample returns the chances that pick about size of the counted pairs.
func newSample(counted tally, size int) sample {
	if counted.pairs <= int64(size) {
		return sample{edge: 1, inner: 1}
	}
	n, edge, inner := float64(size), float64(counted.edgePairs), float64(counted.pairs-counted.edgePairs)
	fromEdge := min(edge, n*max(edgeShare, edge/(edge+inner)))
	s := sample{edge: fromEdge / max(edge, 1), inner: (n - fromEdge) / max(inner, 1)}
	s.edge = max(s.edge, s.inner)
	if 0 < counted.unproved && counted.unproved < counted.pairs {
		s.unproved = n / 4 / float64(counted.unproved)
	}
	return s
}

// dice returns the random numbers of a pair, which are the same in every run.
func dice(p pair, use uint64) *rand.PCG {
	const golden = 0x9e3779b97f4a7c15
	return rand.NewPCG(uint64(p.serial)*golden, use)
}

// roll returns a pair's number between 0 and 1. A sample takes the lowest.
func roll(p pair) float64 { return float64(dice(p, 0).Uint64()>>11) / (1 << 53) }

// picks reports whether a pair is in the sample. If so, it has been loaded.
func (k *checker) picks(s sample, p pair) bool {
	number := roll(p)
	suspect := number < s.unproved && !k.isProved(p)
	if number >= s.edge && !suspect {
		return false
	}
	k.load(p)
	return suspect || number < s.inner || k.nearEdge(p)
}

// affordable returns how many pairs the budget pays for. What a trajectory costs
// differs a thousandfold between systems, so a pilot finds out, on pairs that are
// drawn as the sample will be.
func (s *scanner) affordable(ctx context.Context, counted tally) (int, error) {
	pilot, quiet := newSample(counted, pilotPairs), func(batch) {}
	found, _, err := dispatch(ctx, s.checkers, s.batches(), func(k *checker, _ context.Context, p pair) *Counterexample {
		if k.picks(pilot, p) {
			p.cell = slices.Clone(p.cell)
			k.drawn = append(k.drawn, p)
		}
		return nil
	}, quiet)
	if err != nil {
		return 0, err
	}

	// One checker takes them in a shuffled order, so that where it stops is fair to
	// all parts of the domain, and the same in every run.
	var batches []batch
	for _, p := range found.drawn {
		batches = append(batches, batch(p))
	}
	place := func(b batch) uint64 { return dice(pair(b), 2).Uint64() }
	slices.SortFunc(batches, func(a, b batch) int { return cmp.Or(cmp.Compare(place(a), place(b)), cmp.Compare(a.serial, b.serial)) })
	trials := s.checkers[0].trials.Count()
	flown, _, err := dispatch(ctx, s.checkers[:1], slices.Values(batches), func(k *checker, _ context.Context, p pair) *Counterexample {
		if k.work < pilotBudget {
			random := rand.New(dice(p, 1))
			k.trajectories++
			k.follow(k.quick, k.pick(p, random.IntN(trials), random))
		}
		return nil
	}, quiet)
	return max(int(budget*flown.trajectories/max(flown.work, 1))/trials, fewestPairs), err
}
