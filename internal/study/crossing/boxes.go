package crossing

import (
	"fmt"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// loneBox returns the obstacle that makes cells of a box unsafe, if it is the only hazard there and has no
// condition. Otherwise it returns nil.
func (g *slabGrid) loneBox(cells abstraction.Box) *abstraction.Region {
	var key string
	for _, h := range g.hazards {
		if !(&wall{box: h.Box}).within(cells, nil, g.axes) {
			continue
		}
		if key != "" || h.Judge != nil {
			return nil
		}
		key = h.Key
	}
	for i := range g.avoid {
		if key == fmt.Sprintf("avoid[%d]", i) {
			return &g.avoid[i]
		}
	}
	return nil
}

// spans reports whether some states may reach from one face of an obstacle's box to the opposite one.
func (g *slabGrid) spans(states enclosure.Box, obstacle *abstraction.Region) bool {
	for a, state := range g.states {
		side, bounded := obstacle.Box[state.Name]
		if !bounded {
			side = state.Range
		}
		switch {
		case state.Periodic: // a side through the seam has no positive width, and counts as spanned
			if states[a].Width() >= side.Hi-side.Lo {
				return true
			}
		case states[a].Covers(interval.Interval(side).Clamp(interval.Interval(state.Range))):
			return true
		}
	}
	return false
}
