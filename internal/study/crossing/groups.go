package crossing

import (
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
)

// An axisSet has bit i set if it has the axis of state i.
type axisSet uint64

const allAxes = ^axisSet(0)

func (s axisSet) has(axis int) bool { return s>>axis&1 != 0 }

// isObstacle reports whether a hazard can be passed through. A side of the safe box can only if safe states lie
// behind it.
func isObstacle(p *abstraction.Problem, h abstraction.Hazard) bool {
	if h.Judge != nil || strings.HasPrefix(h.Key, "avoid") {
		return true
	}
	for a, state := range p.States {
		below, above := h.Box.Lo[a] > 0, h.Box.Hi[a] != state.Cells-1
		if (below || above) && (state.Periodic || !below && state.Open.Below() || !above && state.Open.Above()) {
			return true
		}
	}
	return false
}

// hasObstacles reports whether a system has obstacles that its steps are free to pass through.
func hasObstacles(s *abstraction.System) bool {
	p := s.Problem()
	if p.BetweenSamples && !p.Discrete() {
		return false
	}
	return slices.ContainsFunc(s.Hazards(), func(h abstraction.Hazard) bool { return isObstacle(p, h) })
}

// obstacleGroups splits the axes into groups so that each hazard bears on one group only, and returns those with an
// obstacle. The safe cells are a product of one set for each group. So every wall is a wall within some group, whatever
// the other states are, and each group can be searched alone.
func obstacleGroups(s *abstraction.System) []axisSet {
	p := s.Problem()
	var groups []axisSet
	var obstructed axisSet
	for _, h := range s.Hazards() {
		own := axisSet(h.Axes)
		for a, state := range p.States {
			if h.Box.Hi[a]-h.Box.Lo[a]+1 < state.Cells {
				own |= 1 << a
			}
		}
		if isObstacle(p, h) {
			obstructed |= own
		}
		merged := own
		for _, group := range groups {
			if group&own != 0 {
				merged |= group
			}
		}
		groups = append(slices.DeleteFunc(groups, func(group axisSet) bool { return group&own != 0 }), merged)
	}
	return slices.DeleteFunc(groups, func(group axisSet) bool { return group&obstructed == 0 })
}
