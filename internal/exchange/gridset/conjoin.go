package gridset

import (
	"context"
	"fmt"

	"github.com/lazysafe/lazysafe/bdd"
)

// conjoin returns the conjunction of two diagrams. Unlike [bdd.Manager.And], it can stop on the way: when ctx ends, or
// once it has combined limit pairs of nodes.
func conjoin(ctx context.Context, a, b bdd.Diagram, limit int) (bdd.Diagram, error) {
	c := conjunction{ctx: ctx, a: a, b: b, limit: limit, results: map[[2]bdd.Ref]bdd.Ref{{bdd.Full, bdd.Full}: bdd.Full}, refs: map[bdd.Branch]bdd.Ref{}}
	root := c.and(a.Root(), b.Root())
	if c.err != nil {
		return bdd.Diagram{}, c.err
	}
	return bdd.NewDiagram(c.branches, root)
}

// A conjunction is the state of one call of conjoin.
type conjunction struct {
	ctx          context.Context
	a, b         bdd.Diagram
	pairs, limit int
	err          error
	// results has the conjunction of a node of a and one of b. refs has the number of each of the branches.
	results  map[[2]bdd.Ref]bdd.Ref
	refs     map[bdd.Branch]bdd.Ref
	branches []bdd.Branch
}

func (c *conjunction) and(x, y bdd.Ref) bdd.Ref {
	if x == bdd.Empty || y == bdd.Empty || c.err != nil {
		return bdd.Empty
	}
	if result, ok := c.results[[2]bdd.Ref{x, y}]; ok {
		return result
	}
	switch {
	case c.pairs == c.limit:
		c.err = fmt.Errorf("the relation is too large for one BDD: joining its factors takes more than %d nodes", c.limit)
	case c.pairs%1024 == 0:
		c.err = context.Cause(c.ctx)
	}
	c.pairs++
	v := min(c.a.At(x).Var, c.b.At(y).Var)
	xLow, xHigh := c.a.Split(x, v)
	yLow, yHigh := c.b.Split(y, v)
	result := c.node(bdd.Branch{Var: v, Low: c.and(xLow, yLow), High: c.and(xHigh, yHigh)})
	c.results[[2]bdd.Ref{x, y}] = result
	return result
}

// node returns the reduced node for a branch.
func (c *conjunction) node(b bdd.Branch) bdd.Ref {
	if b.Low == b.High {
		return b.Low
	}
	ref, ok := c.refs[b]
	if !ok {
		ref = bdd.Full + 1 + bdd.Ref(len(c.branches))
		c.refs[b], c.branches = ref, append(c.branches, b)
	}
	return ref
}
