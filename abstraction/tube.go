package abstraction

// A tube checks steps between their sampling instants. It belongs to one
// goroutine.
type tube struct{}

func newTube(*System, int) *tube { return &tube{} }

// clear reports whether every trajectory from the cell is proved to stay in
// the safe set throughout its step.
func (t *tube) clear(Cell, int) bool { return false }
