package symbolic

// SynthesizeTuned is Synthesize with another tuning than the usual.
var SynthesizeTuned = synthesize
