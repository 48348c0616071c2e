package gridset

import (
	"context"
	"fmt"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
)

// conjoin returns the conjunction of two diagrams. Unlike [bdd.Manager.And], it can stop on the way: when ctx ends, or
// once it has combined limit pairs of nodes.
func conjoin(ctx context.Context, a, b bdd.Diagram, limit int) (bdd.Diagram, error) {
	c := conjunction{ctx: ctx, a: a, b: b, limit: limit, results: map[[2]bdd.Ref]bdd.Ref{{bdd.Full, bdd.Full}: bdd.Full}, table: frozen.NewTable()}
	root := c.and(a.Root(), b.Root())
	if c.err != nil {
		return bdd.Diagram{}, c.err
	}
	return c.table.Diagram(root), nil
}

// A conjunction is the state of one call of conjoin.
type conjunction struct {
	ctx          context.Context
	a, b         bdd.Diagram
	pairs, limit int
	err          error
	// results has the conjunction of a node of a and one of b.
	results map[[2]bdd.Ref]bdd.Ref
	table   *frozen.Table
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
	result := c.table.Branch(v, c.and(xLow, yLow), c.and(xHigh, yHigh))
	c.results[[2]bdd.Ref{x, y}] = result
	return result
}
