package advice

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
)

// SteppedPairs returns how many pairs of a cell and an input the finest layer of a system has to step. Those of a
// factored system are the entries of its factors' tables.
func SteppedPairs(s *abstraction.System) (pairs float64) {
	p := s.Problem()
	for _, factor := range model.Of(s).Post.Factors(1) {
		own := float64(factor.Combinations)
		for _, axis := range factor.States {
			own *= float64(p.States[axis].Cells)
		}
		pairs += own
	}
	if pairs > 0 {
		return pairs
	}
	pairs = float64(p.InputCount())
	for _, state := range p.States {
		pairs *= float64(state.Cells)
	}
	return pairs
}

// mostKinds bounds the result of [Kinds].
const mostKinds = 6

// Kinds sorts the states of a factored problem into a few kinds, whose cells are best changed together: there are too
// many states to try each alone, and one alone seldom helps. States are of a kind if they have the same range. If that
// leaves too many kinds, they are if their names differ only in their digits, and failing that all are.
func Kinds(p *abstraction.Problem) [][]int {
	stem := func(s abstraction.State) string { return strings.TrimRightFunc(s.Name, unicode.IsDigit) }
	for _, alike := range []func(a, b abstraction.State) bool{
		func(a, b abstraction.State) bool { return a.Range == b.Range && a.Periodic == b.Periodic },
		func(a, b abstraction.State) bool { return stem(a) == stem(b) },
	} {
		var kinds [][]int
		for axis, state := range p.States {
			at := slices.IndexFunc(kinds, func(kind []int) bool { return alike(p.States[kind[0]], state) })
			if at < 0 {
				at, kinds = len(kinds), append(kinds, nil)
			}
			kinds[at] = append(kinds[at], axis)
		}
		if len(kinds) <= mostKinds {
			return kinds
		}
	}
	return [][]int{upTo(len(p.States))}
}

// EachAlone returns the kinds of a problem that is not factored, in which each state is one.
func EachAlone(p *abstraction.Problem) [][]int {
	return slices.Collect(slices.Chunk(upTo(len(p.States)), 1))
}

// upTo returns the numbers below n.
func upTo(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i)
	}
	return numbers
}
