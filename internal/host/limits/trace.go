package limits

// Limits on a trace that is read.
const (
	TraceBytes = 128 << 20
	TraceRows  = 2_000_000
)
