package region

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A pointTest tests single states. It evaluates conditions in floating point, unless rounding
// defeats a guard, so it can show up a fault in the cells that intervals have passed.
type pointTest struct {
	set    *Set
	where  func(out, x, u []float64) // those of the safe region, then those of each obstacle
	values []float64
	x      []float64
	box    []interval.Interval
	safe   *condition
}

func (s *Set) newPointTest() *pointTest {
	where := slices.Clone(s.safe.Where)
	for _, obstacle := range s.avoid {
		where = append(where, obstacle.Where...)
	}
	dim := len(s.states)
	return &pointTest{
		set: s, where: s.graph.AtPoints(where), values: make([]float64, len(where)),
		x: make([]float64, dim), box: make([]interval.Interval, dim), safe: s.newCondition(s.safe.all, false),
	}
}

// Contains reports whether the true state x lies in the range and the safe
// region, to within the tolerance that safe cells are given, and in no
// obstacle. A periodic state may have any value. A state beyond an open edge is
// safe, unless it is beyond a closed one too.
func (s *Set) Contains(x []float64) bool {
	t, ok := s.pointTests.Get().(*pointTest)
	if !ok {
		t = s.newPointTest()
	}
	defer s.pointTests.Put(t)
	return t.isSafe(x)
}

func (t *pointTest) isSafe(x []float64) bool {
	s := t.set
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
			inRange, _, _ := s.states[i].intoRange(x)
			t.x[i] = inRange.Mid()
		}
		t.where(t.values, t.x, nil)
	}
	safe, rest := t.values[:len(s.safe.Where)], t.values[len(s.safe.Where):]
	for i := range s.avoid {
		n := len(s.avoid[i].Where)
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
		t.box[i] = interval.Around(x[i], t.set.states[i].leeway())
	}
	return t.safe.verdict(t.box) != NoneSafe
}
