package verify

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// sides are where the regions of a problem begin and end along one state. Package post proposes an
// interval to check in place of a piece of a path, and they tell whether that is enough.
type sides struct {
	// entries are the lower sides of the obstacles and the upper ones of the range and of the regions to
	// keep to, and exits the other ones. Both are sorted.
	entries, exits []float64
	// unknown says that the state is periodic, or that a condition names it.
	unknown bool
}

// newSides returns the sides along each state.
func newSides(system *model.Model) []sides {
	p := system.Problem
	regions, conditioned := []abstraction.Region{p.Safe}, slices.Concat(system.Safe.Related(nil)...)
	if p.Goal() == abstraction.Stay {
		regions = append(regions, p.Targets()...)
		conditioned = append(conditioned, slices.Concat(system.Within(1).Safe.Related(nil)...)...)
	}
	all := make([]sides, len(p.States))
	for i, state := range p.States {
		s := sides{
			entries: []float64{state.Range.Lo, state.Range.Hi}, exits: []float64{state.Range.Lo, state.Range.Hi},
			unknown: state.Periodic || slices.Contains(conditioned, i),
		}
		for _, region := range regions {
			if side, ok := region.Box[state.Name]; ok {
				s.entries, s.exits = append(s.entries, side.Hi), append(s.exits, side.Lo)
			}
		}
		for _, obstacle := range p.Avoid {
			if side, ok := obstacle.Box[state.Name]; ok {
				s.entries, s.exits = append(s.entries, side.Lo), append(s.exits, side.Hi)
			}
		}
		slices.Sort(s.entries)
		slices.Sort(s.exits)
		all[i] = s
	}
	return all
}

// choose returns the proposed interval if it reaches past every side that x reaches, and else x.
func (s *sides) choose(x, proposed interval.Interval) interval.Interval {
	if s.unknown || !x.Defined() || anyWithin(s.entries, proposed.Hi, x.Hi) || anyWithin(s.exits, x.Lo, proposed.Lo) {
		return x
	}
	return proposed
}

// anyWithin reports whether lo is less than hi, and one of some sorted values lies from lo to hi.
func anyWithin(values []float64, lo, hi float64) bool {
	i, _ := slices.BinarySearch(values, lo)
	return lo < hi && i < len(values) && values[i] <= hi
}
