package verify

import (
	"github.com/lazysafe/lazysafe/internal/post"
)

// A controller that claims a proof is held to proved boxes. Any other is held to
// the boxes that it was made with, and its pairs that have no proved box in the
// domain are only counted.

// flawInProof is flaw for a controller that claims a proof.
func (k *checker) flawInProof(p pair) (reason string, outside []float64) {
	prover := k.provers[p.layer-1]
	image, proved := prover.Pair(p.cell, p.input)
	k.adopt(p, image)
	switch {
	case proved, k.inProvedBlock(p), prover.Persist(p.cell, p.input) == nil:
		return "", nil
	case k.radius == nil:
		return unbounded, nil
	}
	return leavesDomain, k.middle(k.domain.Gap(k.box))
}

// adopt makes an image that of the current pair.
func (k *checker) adopt(p pair, image *post.Image) {
	if k.radius = nil; image.Outcome == post.Unbounded {
		return
	}
	for i, axis := range k.grids[p.layer-1].Axes {
		k.centre[i], k.radius = image.Ends[i].Mid(), append(k.provedRadius[:i], image.Ends[i].Radius())
		within := func(index int) int { return min(max(index, -1), 2*axis.Cells) << axis.Shift }
		k.box.Lo[i], k.box.Hi[i] = within(image.Successors.Lo[i]), within(image.Successors.Hi[i]+1)-1
	}
}

// isProved reports whether a pair has a proved box in the domain, as far as little
// work shows.
func (k *checker) isProved(p pair) bool {
	if k.provers == nil {
		return false
	}
	_, proved := k.provers[p.layer-1].Pair(p.cell, p.input)
	return proved
}
