package limits

// Limits on a trace that is read.
const (
	TraceBytes = 128 << 20
	TraceRows  = 2_000_000
)

// Limits on any CSV that is read.
const (
	// LineBytes bounds a line, and a row that spans several.
	LineBytes = 1 << 20
	// TitleLines bounds the lines above the header that are not blank.
	TitleLines = 100
)
