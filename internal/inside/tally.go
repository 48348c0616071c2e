package inside

// A Tally is what a trial of package symbolic has not lost after some rounds, as shares from 0 to 1.
type Tally struct {
	Round int
	// Range is a share of all cells, and Start one of those of the problem's Start, if it has one.
	Range, Start float64
	// Rest is, at the fixed point, about how many times as long as the trial it would take to
	// find all inputs of the winning cells.
	Rest float64
}
