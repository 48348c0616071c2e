package region

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// cutOff copies a box of states to within, without what lies beyond open edges. kept says that the
// box crosses no closed edge, and gone that nothing is left of it.
func (s *Set) cutOff(within, box []interval.Interval) (kept, gone bool) {
	for i, x := range box {
		state := &s.states[i]
		if !x.Defined() {
			return false, false
		}
		below, above := state.OpenBelow, state.OpenAbove
		gone = gone || below && x.Hi < state.Range.Lo || above && x.Lo > state.Range.Hi
		if below {
			x = x.Max(interval.Point(state.Range.Lo))
		}
		if above {
			x = x.Min(interval.Point(state.Range.Hi))
		}
		within[i] = x
		if !state.turn(state.Range, state.leeway(), x.Lo).Covers(x) {
			return false, false
		}
	}
	return true, gone
}

// withinSafeBox reports whether all of a box of states lies in the safe box.
func (s *Set) withinSafeBox(box []interval.Interval) bool {
	for i, x := range box {
		if state := &s.states[i]; !state.turn(s.safe.Box[i], state.leeway(), x.Lo).Covers(x) {
			return false
		}
	}
	return true
}

// touches reports whether a box of states touches the box of an obstacle.
func (s *Set) touches(box []interval.Interval, obstacle *Region) bool {
	for i, x := range box {
		state := &s.states[i]
		if side := state.turn(obstacle.Box[i], 0, x.Hi); side.Hi < x.Lo || x.Hi < side.Lo && !state.Periodic {
			return false
		}
	}
	return true
}

// A boxTest tests boxes of true states. It belongs to one goroutine.
type boxTest struct {
	set   *Set
	safe  *condition
	avoid []*condition // by obstacle; nil for a plain box
	// interior is the part of the range that lies in the safe box. Most boxes lie in it.
	interior []interval.Interval
	index    *obstacleIndex
	near     bitSet
	scratch  []interval.Interval
}

func (s *Set) newBoxTest() *boxTest {
	t := &boxTest{set: s, safe: s.newCondition(s.safe.all, false), scratch: make([]interval.Interval, len(s.states))}
	for i, state := range s.states {
		side := state.arc(s.safe.Box[i])
		if !state.Periodic {
			side = interval.Interval{Lo: max(side.Lo, state.Range.Lo), Hi: min(side.Hi, state.Range.Hi)}
		}
		t.interior = append(t.interior, side)
	}
	t.index, t.avoid = s.obstacles(), make([]*condition, len(s.avoid))
	t.near = slices.Clone(t.index.all)
	for i, obstacle := range s.avoid {
		if len(obstacle.Where) > 0 {
			t.avoid[i] = s.newCondition(obstacle.all, true)
		}
	}
	return t
}

func (t *boxTest) inInterior(box []interval.Interval) bool {
	for i, x := range box {
		if !x.Defined() || x.Lo < t.interior[i].Lo || x.Hi > t.interior[i].Hi {
			return false
		}
	}
	return true
}

// holds reports whether all of a box is proved to be safe.
func (t *boxTest) holds(box []interval.Interval) bool {
	s := t.set
	if !t.inInterior(box) {
		if kept, gone := s.cutOff(t.scratch, box); !kept || gone {
			return kept
		}
		box = t.scratch
		if !s.withinSafeBox(box) {
			return false
		}
	}
	for i := range t.index.near(box, t.near) {
		if s.touches(box, &s.avoid[i]) && (t.avoid[i] == nil || t.avoid[i].verdict(box) != AllSafe) {
			return false
		}
	}
	if len(s.safe.Where) == 0 {
		return true
	}
	for i, x := range box {
		leeway, mid := s.states[i].leeway(), x.Mid()
		t.scratch[i] = interval.Interval{Lo: min(x.Lo+leeway, mid), Hi: max(x.Hi-leeway, mid)}
	}
	return t.safe.verdict(t.scratch) == AllSafe
}
