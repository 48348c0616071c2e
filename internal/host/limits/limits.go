// Package limits holds the sizes past which input is refused. docs/reference/limits.md
// lists them for users.
package limits

// Limits on a problem.
const (
	States = 64
	// CoupledStates bounds the states that are stepped together: all of them, unless the
	// successors of each depend on only a few.
	CoupledStates = 16
	CellsPerAxis  = 1 << 28
	// Inputs bounds the values of one input, the combinations of inputs that are stepped
	// together, and those that anything lists or numbers.
	Inputs   = 1 << 16
	Layers   = 28
	Substeps = 10_000
	// HeldSteps bounds for how many steps of discrete time an input is held.
	HeldSteps    = 10_000
	Disturbances = 64
	// Ticks bounds for how many ticks of a filter's clock an input is held.
	Ticks = 1_000_000_000
	// A cell is at least CellShare of the largest coordinate on its axis, which is
	// some thousands of rounding errors, and at least CellWidth, so that its slack
	// does not underflow.
	CellShare = 1e-12
	CellWidth = 1e-290

	ProblemBytes = 2 << 20
	// ProblemValues bounds the keys and values in a problem file.
	ProblemValues = 200_000
	InputAxes     = 64
	Defines       = 50_000
	Obstacles     = 10_000
	NameLength    = 100
	// Targets bounds the targets of a patrol.
	Targets = 100
	// Nesting bounds brackets and signs within each other, in expressions and in TOML.
	Nesting = 200
	// Operations bounds the distinct numbers and operations of all expressions.
	Operations = 200_000
	// GrowthWork bounds the operations of the growth matrix times the inputs.
	GrowthWork = 50_000_000
	// Mistakes bounds how many errors are reported for one problem.
	Mistakes = 100
)
