package expr

import (
	"slices"
)

// guards is what the form of some expressions tells an evaluation by [cases]. It refers to a value of an
// [Intervals] by its index, called its place, and its lists of flags are indexed by place.
type guards struct {
	// steps has a step for each value. The step of a constant has only its place.
	steps []intervalStep
	// isTest marks the comparisons that choose a branch, and share a state with an
	// operation that may have no value.
	isTest []bool
	// isDivisor marks the denominators of the quotients that have a pivot.
	isDivisor []bool
	// grows marks what is computed from a function that may overflow.
	grows  []bool
	pivots []pivot
	// kinks are the operands of absolute values and squares.
	kinks []int
	// knownSources keeps the results of sources.
	knownSources [][]int
}

// A pivot is a value that both operands of a guarded product or quotient are computed from, as x is in sin(x) / x.
// It may also be that value minus a number, as x - 1 is in log(x) / (x - 1).
type pivot struct {
	place int
	// The pivot is the value at source minus centre. last is the place of the last product or quotient that it
	// serves.
	source, last int
	centre       float64
}

const (
	mostPivots = 4
	// mostSearched is the number of products and quotients in which pivots are looked for.
	mostSearched = 64
)

func (op Op) isComparison() bool { return Less <= op && op <= NotEqual }

// operands returns the places of a step's operands.
func (s *intervalStep) operands() []int { return []int{s.a, s.b, s.c}[:s.op.Arity()] }

// findGuards sets the guards, and marks the guarded steps.
func (e *Intervals) findGuards() {
	n := len(e.values)
	g := &guards{
		steps: make([]intervalStep, n), knownSources: make([][]int, n),
		isTest: make([]bool, n), isDivisor: make([]bool, n), grows: make([]bool, n),
	}
	for i := range g.steps {
		g.steps[i].to = i
	}
	for _, s := range e.moving {
		g.steps[s.to] = s
	}
	var tested, choosing, partial uint64
	for _, s := range e.moving {
		partial |= e.partialIn(g, &s)
		g.grows[s.to] = s.op == Exp || s.op == Sinh || s.op == Cosh || s.op == Pow && g.steps[s.b].states != 0 ||
			slices.ContainsFunc(s.operands(), func(i int) bool { return g.grows[i] })
		if s.op.isComparison() {
			tested |= s.states
		}
		if s.op == IfElse {
			choosing |= g.steps[s.a].states
		}
		if s.op == Abs || e.isSquare(&s) {
			g.kinks = append(g.kinks, s.a)
		}
	}
	for _, s := range e.moving {
		g.isTest[s.to] = s.op.isComparison() && s.states&choosing&partial != 0
	}
	e.findPivots(g, tested&partial)
	e.markTerms(g)
	e.guards = g
}

func (e *Intervals) isSquare(s *intervalStep) bool {
	return s.op == Mul && s.a == s.b || s.op == Pow && e.constants[s.b] && e.values[s.b].Lo == 2
}

// partialIn returns the states on which it depends whether a step has a value.
func (e *Intervals) partialIn(g *guards, s *intervalStep) uint64 {
	switch {
	case s.op == Div:
		return g.steps[s.b].states
	case s.op == Pow && e.constants[s.b] && isWhole(e.values[s.b]) && e.values[s.b].Lo >= 0:
		return 0
	case s.op == Pow, s.op == Tan, s.op.Arity() == 1 && domainOf(s.op) != wholeLine:
		return g.steps[s.a].states
	}
	return 0
}

// findPivots looks at the products and quotients that may lack a value for some tested states.
func (e *Intervals) findPivots(g *guards, tested uint64) {
	singular, searched := make([]bool, len(g.steps)), 0
	for _, s := range e.moving {
		singular[s.to] = s.op != Sqrt && e.partialIn(g, &s)&tested != 0 ||
			slices.ContainsFunc(s.operands(), func(i int) bool { return singular[i] })
		if s.op != Mul && s.op != Div || !singular[s.to] || g.steps[s.a].states&g.steps[s.b].states&tested == 0 {
			continue
		}
		searched++
		if searched > mostSearched {
			return
		}
		place := -1
		for _, i := range g.sources(s.a) {
			if _, shared := slices.BinarySearch(g.sources(s.b), i); shared && g.steps[i].states&tested != 0 {
				place = i
			}
		}
		if place < 0 {
			continue
		}
		g.addPivot(pivot{place: place, source: place, last: s.to})
		if s.op != Div {
			continue
		}
		g.isDivisor[s.b] = true
		for _, i := range g.sources(s.b) {
			if d := &g.steps[i]; d.op == Sub && d.a == place && e.constants[d.b] {
				g.addPivot(pivot{place: i, source: place, last: s.to, centre: e.values[d.b].Lo})
			}
		}
	}
}

func (g *guards) addPivot(p pivot) {
	if n := slices.IndexFunc(g.pivots, func(q pivot) bool { return q.place == p.place && q.source == p.source }); n >= 0 {
		g.pivots[n].last = p.last
	} else if len(g.pivots) < mostPivots {
		g.pivots = append(g.pivots, p)
	}
}

// markTerms marks the terms of the roots that are guarded or may overflow. A term is what remains when sums and
// coefficients are taken apart. Each is evaluated on its own, and only when one of its states changes.
func (e *Intervals) markTerms(g *guards) {
	hasGuard, isTerm := make([]bool, len(g.steps)), make([]bool, len(g.steps))
	for _, s := range e.moving {
		hasGuard[s.to] = slices.ContainsFunc(s.operands(), func(i int) bool { return hasGuard[i] || g.isTest[i] || g.isDivisor[i] })
	}
	for _, root := range e.roots {
		isTerm[root] = true
	}
	for i := range slices.Backward(e.moving) {
		s := &e.moving[i]
		if !isTerm[s.to] {
			continue
		}
		scales := s.op == Mul && g.steps[s.a].states == 0 || (s.op == Mul || s.op == Div) && g.steps[s.b].states == 0
		if s.op == Add || s.op == Sub || s.op == Neg || scales {
			isTerm[s.a], isTerm[s.b] = true, true
		} else {
			s.guarded, s.overflows = hasGuard[s.to], g.grows[s.to]
		}
	}
}

// sources returns a value and all that it is computed from, in order.
func (g *guards) sources(place int) []int {
	if g.knownSources[place] != nil {
		return g.knownSources[place]
	}
	marked, places := make([]bool, place+1), []int(nil)
	marked[place] = true
	for i := place; i >= 0; i-- {
		if marked[i] {
			places = append(places, i)
			for _, operand := range g.steps[i].operands() {
				marked[operand] = true
			}
		}
	}
	slices.Reverse(places)
	g.knownSources[place] = places
	return places
}
