package symbolic

import "github.com/lazysafe/lazysafe/symbolic/internal/witness"

// WithTuning gives the engine another tuning than the usual.
func WithTuning(o Options, tuning witness.Tuning) Options {
	o.tuning, o.memory = &tuning, &tuning.Memory
	return o
}

// WithThinBands makes refine treat a small problem as it would a large one, and worse:
// a band is one cell wide at first, and never gives way to the whole safe set.
func WithThinBands(o Options) Options {
	o.bands = &bands{first: 1, most: 2, narrow: 1, share: 1}
	return o
}

// WithUsualBands makes refine treat a small problem as it would a large one.
func WithUsualBands(o Options) Options {
	o.bands = new(usualBands)
	o.bands.few = 0
	return o
}

// SynthesizeModel is [Synthesize] for a model that a test has changed.
var SynthesizeModel = synthesize
