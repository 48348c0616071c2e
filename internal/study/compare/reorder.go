package compare

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// reorder returns a diagram in which variable order[i] of d has become variable i.
//
// It builds the result from the top, one variable at a time. Each node of the result is what is left of d once the
// earlier variables have values. That leaves the part of d above the topmost of those variables as it is, so only
// the nodes where paths enter the part below are kept track of. This is what makes it cheap to turn a row of states
// round. To substitute node by node would take the square of the size of d for that.
func reorder(ctx context.Context, d bdd.Diagram, order []bdd.Var) (bdd.Diagram, error) {
	r := &reordering{source: d.Trim(), cut: math.MaxInt32, entries: []bdd.Ref{bdd.Empty, bdd.Full}, nodes: frozen.NewTable()}
	r.rests = [][]bdd.Ref{{bdd.Empty, bdd.Full}}
	var levels [][][2]int // by variable and rest, the numbers of its halves among the next rests
	for _, v := range order {
		if err := r.raiseCut(ctx, v); err != nil {
			return bdd.Diagram{}, err
		}
		halves, err := r.split(ctx, v)
		if err != nil {
			return bdd.Diagram{}, err
		}
		levels = append(levels, halves)
	}

	m := bdd.New(len(order), 2*r.source.Size())
	var below []bdd.Node
	for _, rest := range r.rests {
		below = append(below, truth(rest[slices.Index(r.entries, r.source.Root())] == bdd.Full))
	}
	for v, halves := range slices.Backward(levels) {
		nodes := make([]bdd.Node, len(halves))
		for i, half := range halves {
			nodes[i] = m.Branch(bdd.Var(v), below[half[0]], below[half[1]])
		}
		below = nodes
	}
	return m.Freeze(below[0]).Trim(), nil
}

// A reordering is the state of [reorder] between two variables.
type reordering struct {
	source bdd.Diagram
	// No variable before cut has a value yet. entries are the nodes of the source, from cut on, that a path
	// from its root can get to first.
	cut     bdd.Var
	entries []bdd.Ref
	// rests are the different functions that are left. Each has what is left of each entry, as one of nodes.
	rests [][]bdd.Ref

	// nodes are in the order of the source.
	nodes *frozen.Table
}

// check returns an error if ctx has ended, or the work has grown too large with so many rests.
func (r *reordering) check(ctx context.Context, rests int) error {
	const entriesPerNode = 8 // by their memory
	if int64(r.nodes.Size())+int64(rests)*int64(len(r.entries))/entriesPerNode > limits.WorkNodes {
		return gridset.ErrTooLarge
	}
	return context.Cause(ctx)
}

// raiseCut moves the cut up to v, if it is below that.
func (r *reordering) raiseCut(ctx context.Context, v bdd.Var) error {
	if v >= r.cut {
		return nil
	}
	before, entries := r.entries, []bdd.Ref{r.source.Root()}
	var between []bdd.Ref // the nodes from v to the old cut, children first
	for ref, b := range r.source.All() {
		if b.Var < v {
			entries = append(entries, b.Low, b.High)
		} else if b.Var < r.cut {
			between = append(between, ref)
		}
	}
	entries = slices.DeleteFunc(entries, func(ref bdd.Ref) bool { return r.source.At(ref).Var < v })
	slices.Sort(entries)
	r.cut, r.entries = v, slices.Compact(entries)

	left := make([]bdd.Ref, max(r.source.Root(), bdd.Full)+1) // by node of the source
	for n, rest := range r.rests {
		for i, ref := range before {
			left[ref] = rest[i]
		}
		for _, ref := range between {
			b := r.source.At(ref)
			left[ref] = r.nodes.Branch(b.Var, left[b.Low], left[b.High])
		}
		r.rests[n] = make([]bdd.Ref, len(r.entries))
		for i, ref := range r.entries {
			r.rests[n][i] = left[ref]
		}
		if err := r.check(ctx, n); err != nil {
			return err
		}
	}
	return nil
}

// split replaces the rests by their halves along a variable, and returns the numbers of those of each.
func (r *reordering) split(ctx context.Context, v bdd.Var) (halves [][2]int, err error) {
	known, done := make([][2]bdd.Ref, r.nodes.Size()), make([]bool, r.nodes.Size())
	var halve func(ref bdd.Ref) [2]bdd.Ref
	halve = func(ref bdd.Ref) [2]bdd.Ref {
		switch b := r.nodes.At(ref); {
		case b.Var > v:
			return [2]bdd.Ref{ref, ref}
		case b.Var == v:
			return [2]bdd.Ref{b.Low, b.High}
		case !done[ref]:
			low, high := halve(b.Low), halve(b.High)
			known[ref], done[ref] = [2]bdd.Ref{r.nodes.Branch(b.Var, low[0], high[0]), r.nodes.Branch(b.Var, low[1], high[1])}, true
		}
		return known[ref]
	}
	var next [][]bdd.Ref
	var key []byte
	numbers, half := map[string]int{}, make([]bdd.Ref, len(r.entries))
	for _, rest := range r.rests {
		var pair [2]int
		for side := range pair {
			key = key[:0]
			for i, ref := range rest {
				half[i] = halve(ref)[side]
				key = binary.AppendUvarint(key, uint64(half[i]))
			}
			number, ok := numbers[string(key)]
			if !ok {
				number = len(next)
				next, numbers[string(key)] = append(next, slices.Clone(half)), number
			}
			pair[side] = number
		}
		halves = append(halves, pair)
		if err := r.check(ctx, len(next)); err != nil {
			return nil, err
		}
	}
	r.rests = next
	return halves, nil
}
