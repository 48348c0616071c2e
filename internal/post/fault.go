package post

import (
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
)

// A FaultFinder tells why pairs are [Unbounded]. It belongs to one goroutine.
type FaultFinder struct {
	placer placer
	imager Imager
}

// NewFaultFinder returns that of a layer, or nil if the rates are a Go function.
func (s *System) NewFaultFinder(layer int) *FaultFinder {
	proved := s.Proved(layer)
	if proved == nil {
		return nil
	}
	return &FaultFinder{proved.newPlacer(), s.Rule(layer).NewImager()}
}

// Suspects reports whether a block may have such a pair under an input.
func (f *FaultFinder) Suspects(block grid.Box, input int) bool {
	p := &f.placer
	return p.flowUnder(p.layer.Input(input)).Follow(p.starts(block, p.start), p.layer.Tau, fewPieces) == nil
}

// Fault returns the term that makes a pair Unbounded. It is nil if the pair is not, or if
// no term is to blame, as when its box grows too wide.
func (f *FaultFinder) Fault(cell []int, input int) *enclosure.Fault {
	if f.imager.Image(cell, input).Outcome != Unbounded {
		return nil
	}
	p := &f.placer
	return p.flowUnder(p.layer.Input(input)).Fault(p.starts(grid.Single(cell), p.start), p.layer.Tau)
}
