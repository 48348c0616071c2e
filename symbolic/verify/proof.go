package verify

import (
	"context"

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
	return s.scan(ctx, Successors, s.jobs(max(s.size/proofJobs, smallJob), (*checker).proveBlock), s.size)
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
