package expr_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	. "github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// A randomFormula builds expressions of two states and one input.
type randomFormula struct {
	*Graph
	t *rapid.T
	// jumps allows conditions on the states.
	jumps bool
}

func (f randomFormula) number(depth int) Ref {
	if depth == 0 {
		constant := f.Const(rapid.SampledFrom([]float64{2, 3, -1, 0, 0.5, 0.1}).Draw(f.t, "constant"))
		return rapid.SampledFrom([]Ref{f.State(0), f.State(1), f.Input(0), constant}).Draw(f.t, "leaf")
	}
	operand := func() Ref { return f.number(depth - 1 - rapid.IntRange(0, depth-1).Draw(f.t, "shallower")) }
	switch op := Op(rapid.IntRange(int(Neg), int(IfElse)).Draw(f.t, "op")); {
	case op == IfElse || op.IsCondition():
		return f.Apply(IfElse, f.condition(op, operand), operand(), operand())
	case op == Floor && !f.jumps:
		return operand()
	case op.Arity() == 1:
		return f.Apply(op, operand())
	default:
		return f.Apply(op, operand(), operand())
	}
}

func (f randomFormula) condition(op Op, operand func() Ref) Ref {
	switch {
	case !f.jumps:
		return f.Apply(Less, f.Input(0), f.Const(1))
	case op == Not || op == IfElse:
		return f.Apply(Not, f.condition(Less, operand))
	case op == And || op == Or:
		return f.Apply(op, f.condition(Less, operand), f.condition(LessEq, operand))
	}
	return f.Apply(op, operand(), operand())
}

// A formulaCase is an expression, a box of states, two states in it, and an input.
type formulaCase struct {
	graph   *Graph
	roots   []Ref
	box     []interval.Interval
	x, y, u []float64
}

// checkFormulas checks a property that reports whether it applied, as it must
// in a fair share of the cases.
func checkFormulas(t *testing.T, jumps bool, property func(*rapid.T, formulaCase) bool) {
	applied, all := 0, 0
	testkit.Check(t, func(t *rapid.T) {
		for range 20 {
			c := formulaCase{graph: &Graph{}, u: []float64{rapid.SampledFrom([]float64{0, 1, 3, -0.7}).Draw(t, "u")}}
			c.roots = []Ref{randomFormula{c.graph, t, jumps}.number(3)}
			for range 2 {
				x := float64(rapid.IntRange(-30, 30).Draw(t, "x"))/10 + 0.0123
				y := x + rapid.SampledFrom([]float64{0.01, -0.1, 0.7, -2}).Draw(t, "width")
				c.x, c.y, c.box = append(c.x, x), append(c.y, y), append(c.box, interval.Point(x).Hull(interval.Point(y)))
			}
			all++
			if property(t, c) {
				applied++
			}
		}
	})
	if 2*applied < all {
		t.Errorf("the property applied in only %d of %d cases", applied, all)
	}
}

func (c formulaCase) at(x []float64) float64 {
	out := []float64{0}
	c.graph.Scalar(c.roots).Eval(out, x, c.u)
	return out[0]
}

func TestIntervalsHoldThePointResults(t *testing.T) {
	checkFormulas(t, true, func(t *rapid.T, c formulaCase) bool {
		e, out := c.graph.Intervals(c.roots), make([]interval.Interval, 1)
		e.SetInput(c.u)
		if !e.Eval(out, c.box) {
			return false
		}
		for _, x := range [][]float64{c.x, c.y, {c.x[0], c.y[1]}, {c.box[0].Mid(), c.box[1].Mid()}} {
			if value := c.at(x); !out[0].Has(value) {
				t.Fatalf("the value %v at %v is not in %v", value, x, out[0])
			}
		}
		return true
	})
}

// slopesOver returns the value and its derivatives over a box, if it is
// continuous there.
func (c formulaCase) slopesOver(box []interval.Interval) ([]interval.Interval, bool) {
	e, out := c.graph.Jacobian(c.roots, 2).Intervals(), make([]interval.Interval, 3)
	e.Continuous = true
	e.SetInput(c.u)
	return out, e.Eval(out, box)
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	checkFormulas(t, false, func(t *rapid.T, c formulaCase) bool {
		const h = 1e-6
		near, ok := c.slopesOver([]interval.Interval{interval.Around(c.x[0], h), interval.Around(c.x[1], h)})
		if !ok {
			return false
		}
		slopes := make([]float64, 2)
		c.graph.Jacobian(c.roots, 2).Scalar().Eval(slopes, c.x, c.u)
		for i, slope := range slopes {
			tolerance := 1e-4 * (1 + math.Abs(slope) + near[0].Mag())
			if near[1+i].Radius() > 100*tolerance {
				return false // a kink, or close to a pole
			}
			before, after := slices.Clone(c.x), slices.Clone(c.x)
			before[i], after[i] = c.x[i]-h, c.x[i]+h
			if want := (c.at(after) - c.at(before)) / (2 * h); !(math.Abs(slope-want) <= tolerance) {
				t.Fatalf("the derivative by state %d is %v, want %v", i, slope, want)
			}
		}
		return true
	})
}

// This is the mean value theorem, on which growth bounds rest. It has to hold
// across kinks too.
func TestIntervalDerivativesBoundEveryDifference(t *testing.T) {
	checkFormulas(t, false, func(t *rapid.T, c formulaCase) bool {
		over, ok := c.slopesOver(c.box)
		if !ok {
			return false
		}
		bound := interval.Around(0, 1e-12*(1+over[0].Mag()))
		for i := range c.x {
			bound = bound.Add(over[1+i].Mul(interval.Point(c.y[i] - c.x[i])))
		}
		if difference := c.at(c.y) - c.at(c.x); !bound.Has(difference) {
			t.Fatalf("the difference %v is not in %v", difference, bound)
		}
		return true
	})
}

func TestJacobianLeavesTheGraphAlone(t *testing.T) {
	var g Graph
	root := g.Apply(Add, g.Apply(Mul, g.Input(0), g.State(0)), g.Apply(Sin, g.State(1)))
	before := g.Len()
	if states := g.Jacobian([]Ref{root}, 2).States(); states != 0b10 || g.Len() != before {
		t.Errorf("the Jacobian depends on the states %b, and the graph went from %d to %d nodes", states, before, g.Len())
	}
}
