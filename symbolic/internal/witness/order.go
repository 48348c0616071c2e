package witness

import (
	"cmp"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
)

// extremesFirst returns the inputs in the order in which they are tried as
// witnesses: the farthest from the middle of the input set first. Near the edge
// of the winning set those tend to stay safe longest, so fewer witnesses are replaced.
// No result depends on the order.
func extremesFirst(p *abstraction.Problem) []int {
	order, distance := make([]int, p.InputCount()), make([]float64, p.InputCount())
	spans := make([]abstraction.Interval, len(p.Inputs))
	for i, axis := range p.Inputs {
		spans[i] = abstraction.Interval{Lo: slices.Min(axis.Values), Hi: slices.Max(axis.Values)}
	}
	u := make([]float64, len(p.Inputs))
	for input := range order {
		order[input] = input
		p.InputAt(input, u)
		for i, span := range spans {
			if span.Lo < span.Hi {
				distance[input] += max(u[i]-span.Lo, span.Hi-u[i]) / (span.Hi - span.Lo)
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distance[b], distance[a]) })
	return order
}
