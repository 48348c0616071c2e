package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A signedSum identifies a sum, whatever the order of its terms. With sign -1 it is the negative of that sum. So x
// > y + r tells the sign of x - y - r and of y + r - x.
type signedSum struct {
	number int
	sign   int8
}

// A term is one term of a sum: the value at a place, or else a positive number.
type term struct {
	place  int
	number float64
	sign   int8
}

func negated(terms []term) []term {
	terms = slices.Clone(terms)
	for i := range terms {
		terms[i].sign *= -1
	}
	return terms
}

// matchSums returns, by value, the sum that the value is or whose sign it tests. The numbers of the sums are below
// count.
func (e *Intervals) matchSums() (sums []signedSum, count int) {
	const mostTerms = 8 // up to which sums are matched
	g := e.guards
	terms, numbers := make([][]term, len(g.steps)), map[string]int{}
	sums = make([]signedSum, len(g.steps))
	for i, s := range g.steps {
		var sum []term
		switch x := e.values[i].Lo; {
		case e.constants[i] && x == 0:
			continue
		case e.constants[i]:
			terms[i] = []term{{place: -1, number: math.Abs(x), sign: int8(math.Copysign(1, x))}}
			continue
		case s.op == Neg:
			sum = negated(terms[s.a])
		case s.op == Add:
			sum = slices.Concat(terms[s.a], terms[s.b])
		case s.op == Sub, s.op.isComparison():
			sum = slices.Concat(terms[s.a], negated(terms[s.b]))
		}
		if len(sum) == 0 || len(sum) > mostTerms {
			sum = []term{{place: i, sign: 1}}
		}
		slices.SortFunc(sum, func(a, b term) int { return cmp.Or(cmp.Compare(a.place, b.place), cmp.Compare(a.number, b.number)) })
		terms[i] = sum
		sign := sum[0].sign
		if sign < 0 {
			sum = negated(sum)
		}
		key := fmt.Sprint(sum)
		if numbers[key] == 0 {
			numbers[key] = len(numbers) + 1
		}
		sums[i] = signedSum{numbers[key], sign}
		if s.op.isComparison() {
			terms[i] = []term{{place: i, sign: 1}}
		}
	}
	return sums, len(numbers) + 1
}
