package expr

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// Partial has bit i set if root has a function with a limited domain, such as a root or a
// fractional power, whose operand depends on state i.
func (g *Graph) Partial(root Ref) (states uint64) {
	for _, ref := range g.Needed([]Ref{root}) {
		if n := &g.nodes[ref]; n.Op == Pow && !g.isSquare(n) || domainOf(n.Op) != wholeLine {
			states |= g.nodes[n.Args[0]].States
		}
	}
	return states
}

// NoValueIn reports whether it can show that the first root has no value anywhere in a box.
func (e *Intervals) NoValueIn(box []interval.Extended) bool {
	c := e.byCases()
	k := c.start(e.roots[0], false)
	for _, s := range e.moving {
		if s.op == State {
			k.values[s.to] = box[s.a]
		}
	}
	return c.forward(k) && k.values[e.roots[0]].IsEmpty()
}

// A Fault is a part of an expression that keeps it from having an enclosure.
type Fault struct {
	// Term is the part as it was written, and States has bit i set if it uses state i.
	Term   string
	States uint64
	// Unbounded says that it has a value, which may be too large for floating point.
	Unbounded bool
}

// Fault returns why the first root is not defined over the box of the last evaluation.
// It reports false if it is.
func (e *Intervals) Fault() (fault Fault, found bool) {
	c := e.byCases()
	c.enclose(e.roots[0], false, func(k *oneCase) {
		found = true
		for i := e.roots[0]; ; {
			value := k.values[i]
			if text, ok := e.graph.texts[e.refs[i]]; ok {
				fault = Fault{text, c.steps[i].states, value.Valid()}
			}
			// An operand without a value is reported in preference to one that is only unbounded.
			operands := k.decisive(&c.steps[i])
			n := slices.IndexFunc(operands, func(j int) bool { return !k.values[j].Valid() })
			if n < 0 && (value.Valid() || c.grows[i]) {
				n = slices.IndexFunc(operands, func(j int) bool { return math.IsInf(k.values[j].Closure().Mag(), 0) })
			}
			if n < 0 {
				return
			}
			i = operands[n]
		}
	})
	return fault, found
}
