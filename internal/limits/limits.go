// Package limits holds the sizes past which input is refused. docs/limits.md
// lists them for users.
package limits

// Limits on a problem.
const (
	States       = 16
	CellsPerAxis = 1 << 28
	// Inputs bounds the size of the input set.
	Inputs   = 1 << 16
	Layers   = 28
	Substeps = 10_000
)
