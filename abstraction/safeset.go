package abstraction

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// leeway is how far a true state may be outside the range or the safe region:
// a safe cell sticks out by up to the tolerance and rounding, and a state out
// of its cell by less.
func (s *State) leeway() float64 { return 2 * (s.tolerance() + s.rounding()) }

// turn returns the bounds b of a box, widened by reach. On a periodic axis it
// moves them by whole turns, to start at x or as little below it as they can.
func (s *State) turn(b Interval, reach, x float64) interval.Interval {
	b = s.arc(b)
	side := interval.Interval{Lo: b.Lo - reach, Hi: b.Hi + reach}
	switch {
	case !s.Periodic:
		return side
	case s.coversTurn(b):
		return interval.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}
	}
	turns := float64(s.period() * math.Floor((x-side.Lo)/s.period()))
	return interval.Interval{Lo: side.Lo + turns, Hi: side.Hi + turns}
}

// cutOff writes a box of states to within, without what lies beyond open edges. It
// reports whether the box is known to keep off the closed edges, and whether nothing
// is left of it.
func (s *System) cutOff(within, box []interval.Interval) (kept, gone bool) {
	for i, x := range box {
		state := &s.problem.States[i]
		if !x.Defined() {
			return false, false
		}
		below, above := state.Open.Below(), state.Open.Above()
		gone = gone || below && x.Hi < state.Range.Lo || above && x.Lo > state.Range.Hi
		if below {
			x = x.Max(interval.Point(state.Range.Lo))
		}
		if above {
			x = x.Min(interval.Point(state.Range.Hi))
		}
		if within[i] = x; !state.turn(state.Range, state.leeway(), x.Lo).Covers(x) {
			return false, false
		}
	}
	return true, gone
}

// withinSafeBox reports whether all of a box of states lies in the safe box.
func (s *System) withinSafeBox(box []interval.Interval) bool {
	for i, x := range box {
		if state := &s.problem.States[i]; !state.turn(s.safe.box[i], state.leeway(), x.Lo).Covers(x) {
			return false
		}
	}
	return true
}

// touches reports whether a box of states touches the box of an obstacle.
func (s *System) touches(box []interval.Interval, obstacle *region) bool {
	for i, x := range box {
		state := &s.problem.States[i]
		if side := state.turn(obstacle.box[i], 0, x.Hi); side.Hi < x.Lo || x.Hi < side.Lo && !state.Periodic {
			return false
		}
	}
	return true
}

// A safeSet tests boxes of true states. It belongs to one goroutine.
type safeSet struct {
	system *System
	safe   *condition
	avoid  []*condition // by obstacle; nil for a plain box
	// interior is the part of the range that lies in the safe box. Most boxes lie in it.
	interior []interval.Interval
	index    *obstacleIndex
	near     bitSet
	scratch  []interval.Interval
}

func (s *System) newSafeSet() *safeSet {
	set := &safeSet{system: s, safe: s.newCondition(s.safe.all, false), scratch: make([]interval.Interval, len(s.problem.States))}
	for i, state := range s.problem.States {
		side := state.arc(s.safe.box[i])
		if !state.Periodic {
			side = Interval{max(side.Lo, state.Range.Lo), min(side.Hi, state.Range.Hi)}
		}
		set.interior = append(set.interior, interval.Interval(side))
	}
	set.index, set.avoid = s.obstacles(), make([]*condition, len(s.avoid))
	set.near = slices.Clone(set.index.all)
	for i, obstacle := range s.avoid {
		if len(obstacle.where) > 0 {
			set.avoid[i] = s.newCondition(obstacle.all, true)
		}
	}
	return set
}

func (set *safeSet) inInterior(box []interval.Interval) bool {
	for i, x := range box {
		if !x.Defined() || x.Lo < set.interior[i].Lo || x.Hi > set.interior[i].Hi {
			return false
		}
	}
	return true
}

// holds reports whether all of a box is proved to be safe.
func (set *safeSet) holds(box []interval.Interval) bool {
	s := set.system
	if !set.inInterior(box) {
		if kept, gone := s.cutOff(set.scratch, box); !kept || gone {
			return kept
		}
		box = set.scratch
		if !s.withinSafeBox(box) {
			return false
		}
	}
	for i := range set.index.near(box, set.near) {
		if s.touches(box, &s.avoid[i]) && (set.avoid[i] == nil || set.avoid[i].verdict(box) != AllSafe) {
			return false
		}
	}
	if len(s.safe.where) == 0 {
		return true
	}
	for i, x := range box {
		leeway, mid := s.problem.States[i].leeway(), x.Mid()
		set.scratch[i] = interval.Interval{Lo: min(x.Lo+leeway, mid), Hi: max(x.Hi-leeway, mid)}
	}
	return set.safe.verdict(set.scratch) == AllSafe
}

// A pointTest tests single states. It evaluates conditions without intervals,
// so it can show up a fault in the cells that intervals have passed.
type pointTest struct {
	system *System
	where  *expr.Scalar // those of the safe region, then those of each obstacle
	values []float64
	x      []float64
	box    []interval.Interval
	safe   *condition
}

func (s *System) newPointTest() *pointTest {
	where := slices.Clone(s.safe.where)
	for _, obstacle := range s.avoid {
		where = append(where, obstacle.where...)
	}
	dim := len(s.problem.States)
	return &pointTest{
		system: s, where: s.graph.Scalar(where), values: make([]float64, len(where)),
		x: make([]float64, dim), box: make([]interval.Interval, dim), safe: s.newCondition(s.safe.all, false),
	}
}

// IsSafe reports whether the true state x lies in the range and the safe
// region, to within the tolerance that safe cells are given, and in no
// obstacle. A periodic state may have any value. A state beyond an open edge is
// safe, unless it is beyond a closed one too.
func (s *System) IsSafe(x []float64) bool {
	t, ok := s.pointTests.Get().(*pointTest)
	if !ok {
		t = s.newPointTest()
	}
	defer s.pointTests.Put(t)
	return t.isSafe(x)
}

func (t *pointTest) isSafe(x []float64) bool {
	s := t.system
	for i := range t.box {
		t.box[i] = interval.Point(x[i])
	}
	if kept, gone := s.cutOff(t.box, t.box); !kept || gone {
		return kept
	}
	if !s.withinSafeBox(t.box) {
		return false
	}
	if len(t.values) > 0 {
		for i, x := range t.box {
			inRange, _, _ := s.problem.States[i].intoRange(x)
			t.x[i] = inRange.Mid()
		}
		t.where.Eval(t.values, t.x, nil)
	}
	safe, rest := t.values[:len(s.safe.where)], t.values[len(s.safe.where):]
	for i := range s.avoid {
		n := len(s.avoid[i].where)
		if !slices.Contains(rest[:n], 0) && s.touches(t.box, &s.avoid[i]) {
			return false
		}
		rest = rest[n:]
	}
	return !slices.Contains(safe, 0) || t.nearlySafe(x)
}

// nearlySafe reports whether the conditions of the safe region may hold within
// the leeway of x.
func (t *pointTest) nearlySafe(x []float64) bool {
	for i := range t.box {
		t.box[i] = interval.Around(x[i], t.system.problem.States[i].leeway())
	}
	return t.safe.verdict(t.box) != NoneSafe
}
