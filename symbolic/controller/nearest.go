package controller

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A nearest finds, for a [Filter], the input of a set that is nearest to the wanted one.
//
// Where the inputs can be listed, the cost of one is the floating-point sum of its axes' costs, from
// the first axis on. That sum depends on its order, so a shortest path, which adds in the order of
// the variables, adds whole numbers instead. If it finds a close call, the floats decide.
type nearest struct {
	layout *search.Layout
	axes   []inputAxis
	// inputs is the size of the input set, which saturates.
	inputs int
	// costs has those of each axis as whole numbers. It is nil in the standard order, which has the
	// inputs on top, so that a shortest path would try them all.
	costs [][]search.Cost
}

// An inputAxis is one axis of the input set.
type inputAxis struct {
	values []float64
	spans  []abstraction.Interval
	ends   abstraction.Interval
	// aim is the wanted value of this tick, within ends, and costs has for each
	// value how far it is from that.
	aim   float64
	costs []float64
}

// An extent says what a value of an input axis stands for.
type extent bool

const (
	listedOnly extent = false
	withSpans  extent = true
)

func newNearest(p *abstraction.Problem, layout *search.Layout) nearest {
	n := nearest{layout: layout, inputs: p.InputCount()}
	for a, in := range p.Inputs {
		axis := inputAxis{values: in.Values, ends: p.Span(a, 0), costs: make([]float64, len(in.Values))}
		for i := range in.Values {
			span := p.Span(a, i)
			axis.spans = append(axis.spans, span)
			axis.ends = abstraction.Interval{Lo: min(axis.ends.Lo, span.Lo), Hi: max(axis.ends.Hi, span.Hi)}
		}
		n.axes = append(n.axes, axis)
		if encoding.OrderOf(p) != nil {
			n.costs = append(n.costs, make([]search.Cost, len(in.Values)))
		}
	}
	return n
}

func (n *nearest) aimAt(u []float64) {
	for i, wanted := range u {
		a := &n.axes[i]
		if math.IsNaN(wanted) {
			wanted = float64(a.ends.Lo/2) + float64(a.ends.Hi/2)
		}
		a.aim = clamp(wanted, a.ends)
	}
}

// clamp leaves a number within the bounds as it is, and so keeps the sign of a zero.
func clamp(x float64, bounds abstraction.Interval) float64 {
	switch {
	case x < bounds.Lo:
		return bounds.Lo
	case x > bounds.Hi:
		return bounds.Hi
	}
	return x
}

// offer returns what value number i gives for the aim: itself, or the nearest of its span.
func (a *inputAxis) offer(i int, e extent) float64 {
	if e == withSpans {
		return clamp(a.aim, a.spans[i])
	}
	return a.values[i]
}

// leastCost is that of any gap, however small, so that only the aim itself costs nothing.
const leastCost = 0x1p-1000

// price sets the costs. Halving first keeps the widest axis from overflowing.
func (a *inputAxis) price(e extent) {
	width := float64(a.ends.Hi/2) - float64(a.ends.Lo/2)
	for i := range a.costs {
		offer := a.offer(i, e)
		gap := (float64(offer/2) - float64(a.aim/2)) / width
		switch square := float64(gap * gap); {
		case offer == a.aim:
			a.costs[i] = 0
		case square > leastCost:
			a.costs[i] = square
		default:
			a.costs[i] = leastCost
		}
	}
}

// find gives the point of a place the nearest of the inputs that a set of pairs holds with any of its
// cells, and reports whether there is one.
func (n *nearest) find(pairs *bdd.Diagram, at *search.Place, e extent) bool {
	for i := range n.axes {
		n.axes[i].price(e)
	}
	// Most wanted inputs pass, which saves asking about the others.
	if n.takeFree(&at.Point) && n.layout.HasPair(pairs, at) {
		return true
	}
	if n.costs == nil {
		return n.cheapestListed(pairs, at, 0, math.Inf(1))
	}
	for i, axis := range n.axes {
		for k, cost := range axis.costs {
			n.costs[i][k] = search.CostOf(cost)
		}
	}
	found, closeCall := n.layout.CheapestInput(pairs, at, n.costs)
	if closeCall && n.inputs <= limits.Inputs {
		const margin = float64(search.CloseCosts) / search.CostScale
		cost := n.costOf(n.number(&at.Point))
		return n.cheapestListed(pairs, at, cost-margin, cost+margin)
	}
	return found
}

// takeFree gives a point the first input that costs nothing, and reports whether there is one.
func (n *nearest) takeFree(p *search.Point) bool {
	n.layout.ClearInput(p)
	for i := range n.axes {
		free := slices.Index(n.axes[i].costs, 0)
		if free < 0 {
			return false
		}
		n.layout.SetValue(p, i, free)
	}
	return true
}

// cheapestListed is find by going through the inputs, of which it asks about only those that cost at
// least floor and less than bound.
func (n *nearest) cheapestListed(pairs *bdd.Diagram, at *search.Place, floor, bound float64) bool {
	best := -1
	for input := 0; input < n.inputs && bound > 0; input++ {
		cost := n.costOf(input)
		if cost < floor || cost >= bound {
			continue
		}
		n.layout.SetInput(&at.Point, input)
		if n.layout.HasPair(pairs, at) {
			best, bound = input, cost
		}
	}
	n.layout.SetInput(&at.Point, max(best, 0))
	return best >= 0
}

func (n *nearest) costOf(input int) (cost float64) {
	rest := uint32(input)
	for i := range n.axes {
		costs := n.axes[i].costs
		cost, rest = cost+costs[rest%uint32(len(costs))], rest/uint32(len(costs))
	}
	return cost
}

// number returns that of a point's input. The inputs must be few enough to list.
func (n *nearest) number(p *search.Point) (input int) {
	for i := range slices.Backward(n.axes) {
		input = input*len(n.axes[i].values) + n.layout.Value(p, i)
	}
	return input
}

// apply writes the input of a point to u, where that differs from it.
func (n *nearest) apply(p *search.Point, e extent, u []float64) Status {
	status := Passed
	for i := range n.axes {
		value := n.axes[i].offer(n.layout.Value(p, i), e)
		if value != u[i] {
			u[i], status = value, Corrected
		}
	}
	return status
}
