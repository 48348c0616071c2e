package enclosure

// Stays is part of [Follower]. With persist, it tries ever more pieces while less and
// less of the tube is refused.
func (f *Flow) Stays(start Box, tau float64, inside func(Box) bool, persist bool) bool {
	const first, factor, last = 8, 8, 512
	for pieces, before := first, 2.0; pieces <= last; pieces *= factor {
		t := f.Follow(start, tau, pieces)
		if t == nil {
			return false
		}
		refused := 0.0
		for _, p := range t.Pieces {
			if !inside(p.States) {
				refused += p.Length
			}
		}
		if refused == 0 || !persist || refused > before/2 {
			return refused == 0
		}
		before = refused
	}
	return false
}
