package enclosure

// Stays is part of [Follower]. With refine, it tries ever more pieces as long as each try halves the share of the
// tube that inside refuses.
func (f *Flow) Stays(start Box, tau float64, inside func(Box) bool, refine bool) bool {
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
		if refused == 0 || !refine || refused > before/2 {
			return refused == 0
		}
		before = refused
	}
	return false
}
