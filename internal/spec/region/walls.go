package region

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/post"
)

// Walls returns those of each state, for the set and for some targets that a path may have to keep to.
func (s *Set) Walls(targets []Region) []post.Walls {
	conditioned := slices.Concat(s.Related(targets)...)
	all := make([]post.Walls, len(s.states))
	for i, state := range s.states {
		w := &all[i]
		for _, r := range append([]Region{s.safe}, targets...) {
			w.Rising, w.Falling = append(w.Rising, r.Box[i].Hi), append(w.Falling, r.Box[i].Lo)
		}
		for _, r := range s.avoid {
			w.Rising, w.Falling = append(w.Rising, r.Box[i].Lo), append(w.Falling, r.Box[i].Hi)
		}
		isFinite := func(x float64) bool { return !math.IsInf(x, 0) }
		if slices.Contains(conditioned, i) || state.Periodic && slices.ContainsFunc(w.Rising, isFinite) {
			*w = post.Walls{Unknown: true}
			continue
		}
		if state.Periodic {
			continue
		}
		// The outermost cells are unsafe if the sensor errs.
		if state.MeasurementError > 0 && !state.OpenAbove {
			w.Rising = append(w.Rising, state.Range.Hi)
		}
		if state.MeasurementError > 0 && !state.OpenBelow {
			w.Falling = append(w.Falling, state.Range.Lo)
		}
		slices.Sort(w.Rising)
		slices.Sort(w.Falling)
	}
	return all
}
