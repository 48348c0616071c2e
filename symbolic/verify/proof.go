package verify

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// A controller that claims a proof is held to proved boxes. Any other is held to
// the boxes that it was made with, and its pairs that have no proved box in the
// domain are only counted.

const (
	// The proof is shared out in about proofJobs jobs, or in jobs of up to smallJob pairs.
	proofJobs = 256
	smallJob  = 4096
)

// prove checks that the abstraction keeps every pair in the domain.
func (s *scanner) prove(ctx context.Context) (tally, *Counterexample, error) {
	if s.relations != nil {
		return s.proveAtOnce(ctx)
	}
	return s.scan(ctx, Successors, s.jobs(max(s.size/proofJobs, smallJob), (*checker).proveBlock), s.size)
}

// mostCloserLooks bounds how many pairs that the relations do not prove get a closer look, one by one.
const mostCloserLooks = 1 << 16

// proveAtOnce is prove by the relations of the factors. A pair that they leave is checked alone, and with
// the joint system too where there is one.
func (s *scanner) proveAtOnce(ctx context.Context) (tally, *Counterexample, error) {
	for layer := len(s.sets); layer >= 1; layer-- {
		pairs, err := s.relations.unproved(ctx, s, layer)
		if err != nil {
			return tally{}, nil, err
		}
		if pairs.Root() == bdd.Empty {
			continue
		}
		if fault, err := s.lookCloser(ctx, certify.NewPairSet(s.controller.Problem(), layer, pairs)); fault != nil || err != nil {
			return tally{}, fault, err
		}
	}
	return tally{}, nil, nil
}

// lookCloser starts with random pairs, since those that truly fail may all come late in the order.
func (s *scanner) lookCloser(ctx context.Context, pairs *certify.PairSet) (*Counterexample, error) {
	const draws = 256
	joint, random := s.steps.Joint(), rand.New(rand.NewPCG(1, forSample))
	k := newChecker(s.subject, joint, certify.NewRanking(cmp.Or(joint, s.steps), s.controller))
	fault := k.each(ctx, func(yield func(certify.Pair) bool) {
		for i := 0; i < draws && pairs.Size() > draws; i++ {
			if !yield(pairs.Draw(random)) {
				return
			}
		}
		if pairs.Size() <= mostCloserLooks {
			pairs.All(yield)
		}
	}, k.prove)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case fault != nil:
		fault.Target = s.target
	case pairs.Size() > mostCloserLooks:
		return nil, fmt.Errorf("the bounds on each state do not prove %.3g pairs, which are too many to check one by one; synthesise the controller again", pairs.Size())
	}
	return fault, nil
}

// proveBlock leaves what it can to the prover. Only a pair that is checked alone can fail.
func (k *checker) proveBlock(ctx context.Context, b *certify.Block) *Counterexample {
	if !k.proved {
		return k.each(ctx, b.Pairs, k.prove)
	}
	return k.each(ctx, func(doubt func(certify.Pair) bool) {
		k.prover.Prove(ctx, b, certify.Claims{End: true, Path: true}, doubt)
	}, k.prove)
}

// inProvedBlock reports whether any block around a pair is proved as a whole. A
// bound on a larger set can be the tighter one, and a solver may have met it.
func (k *checker) inProvedBlock(p certify.Pair) bool {
	for box := range k.sets[p.Layer-1].BlocksAround(p.Cell) {
		if k.prover.Ends[p.Layer-1].Block(box, p.Input) {
			return true
		}
	}
	return false
}

// flawInProof is flaw for a controller that claims a proof.
func (k *checker) flawInProof(p certify.Pair) (reason string, outside []float64) {
	if k.factors != nil {
		reason, outside = k.flawInFactors(p)
		if reason == "" || k.prover.Ends == nil {
			return reason, outside
		}
	}
	prover := k.prover.Ends[p.Layer-1]
	image, proved := prover.Pair(p.Cell, p.Input)
	k.setImage(p, image)
	switch {
	case proved, k.inProvedBlock(p), prover.Bisect(p.Cell, p.Input) == nil:
		return "", nil
	case k.radius == nil:
		return unbounded, nil
	}
	return leavesDomain, k.middle(k.prover.Target.Gap(k.box))
}

// flawInFactors is flawInProof by the factors alone.
func (k *checker) flawInFactors(p certify.Pair) (reason string, outside []float64) {
	k.loadFromFactors(p)
	if k.radius == nil {
		return unbounded, nil
	}
	if gap := k.prover.Target.Gap(k.box); gap != nil {
		return leavesDomain, k.middle(gap)
	}
	return "", nil
}

// loadFromFactors is load for a factored system.
func (k *checker) loadFromFactors(p certify.Pair) {
	k.radius = k.provedRadius
	for i := range k.centre {
		cells, ends := k.factors.of(p.Layer, i).end(k.factors.project(p, i))
		if cells == unboundedSpan {
			k.radius = nil
			return
		}
		k.centre[i], k.radius[i], k.box.Lo[i], k.box.Hi[i] = ends.Mid(), ends.Radius(), cells.first, cells.last
	}
}

// setImage makes an image that of the current pair.
func (k *checker) setImage(p certify.Pair, image *post.Image) {
	k.radius = nil
	if image.Outcome == post.Unbounded {
		return
	}
	for i, axis := range k.grids[p.Layer-1].Axes {
		k.centre[i], k.radius = image.Ends[i].Mid(), append(k.provedRadius[:i], image.Ends[i].Radius())
		within := func(index int) int { return min(max(index, -1), 2*axis.Cells) << axis.Shift }
		k.box.Lo[i], k.box.Hi[i] = within(image.Successors.Lo[i]), within(image.Successors.Hi[i]+1)-1
	}
}

// isProved reports whether a pair has a proved box in the domain, as far as little
// work shows.
func (k *checker) isProved(p certify.Pair) bool {
	if k.prover.Ends == nil {
		return false
	}
	_, proved := k.prover.Ends[p.Layer-1].Pair(p.Cell, p.Input)
	return proved
}
