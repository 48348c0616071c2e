package verify

import (
	"context"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// unproved returns those of a scanner's pairs on a layer that the factors do not prove: their box is not
// where it has to be, or their path is not safe.
func (r *relations) unproved(ctx context.Context, s *scanner, layer int) (bdd.Diagram, error) {
	pairs := s.sets[layer-1].Diagram()
	if pairs.Root() == bdd.Empty {
		return pairs, nil
	}
	tables, err := r.tablesOf(ctx, s, layer)
	if err != nil {
		return bdd.Diagram{}, err
	}
	// Of the pairs, only those that fail are built, since all of them can make a very large diagram.
	var failing []bdd.Diagram
	check := func(cells, bad bdd.Node) {
		sets := r.m.FreezeAll(cells, bad)
		for i := range sets {
			sets[i] = sets[i].Relabel(func(v bdd.Var) bdd.Var { return v / 2 })
		}
		if intersect(ctx, pairs, sets[0], sets[1]) {
			failing = append(failing, frozen.And(pairs, frozen.And(sets[0], sets[1])))
		}
	}
	check(bdd.True, r.straying(ctx, tables, s.safe))
	anyRank := bdd.True
	if ranks, _ := s.ranking.Ranks(); ranks != nil {
		anyRank = r.checkProgress(ctx, s, layer, tables, check)
	}
	leaving := r.meeting(ctx, tables, end, r.outside(s.controller.Winning()), &anyRank)
	check(anyRank, leaving)
	s.work += float64(pairs.Root())
	return frozen.Union(failing, false), ctx.Err()
}

// intersect reports whether three sets have a member in common, or false once the context has ended. It
// builds no node, and so takes a fraction of the time that their intersection would.
func intersect(ctx context.Context, a, b, c bdd.Diagram) bool {
	const pollEvery = 1 << 16
	searched, ended := intern.New(3), false
	var search func(x, y, z bdd.Ref) bool
	search = func(x, y, z bdd.Ref) bool {
		if x == bdd.Empty || y == bdd.Empty || z == bdd.Empty || ended {
			return false
		}
		if x == bdd.Full && y == bdd.Full && z == bdd.Full {
			return true
		}
		id, isNew := searched.Add([]int32{int32(x), int32(y), int32(z)})
		if !isNew {
			return false
		}
		ended = id%pollEvery == 0 && ctx.Err() != nil
		v := min(a.At(x).Var, b.At(y).Var, c.At(z).Var)
		xLow, xHigh := a.Split(x, v)
		yLow, yHigh := b.Split(y, v)
		zLow, zHigh := c.Split(z, v)
		return search(xLow, yLow, zLow) || search(xHigh, yHigh, zHigh)
	}
	return search(a.Root(), b.Root(), c.Root())
}

// end is the part of a step that is its end. The pieces of its path follow.
const end = 0

// outside returns the successors that are not in a set of cells.
func (r *relations) outside(cells bdd.Diagram) bdd.Node { return r.m.Not(r.m.Thaw(cells, next)) }

// straying returns the pairs whose path may leave a set of cells. Of other nodes, only those in keep stay valid.
func (r *relations) straying(ctx context.Context, tables *layerTables, cells bdd.Diagram, keep ...*bdd.Node) (pairs bdd.Node) {
	keep = append(keep, &pairs)
	for piece := range tables.factors[0].Pieces {
		meeting := r.meeting(ctx, tables, end+1+piece, r.outside(cells), keep...)
		pairs = r.m.Or(pairs, meeting)
	}
	return pairs
}

// checkProgress calls check for each rank, with the cells of a layer whose steps have to end below it, and
// the pairs whose steps may not. A cell of the layer is held to the rank of each finest cell that it answers for.
// It returns the cells that it has held to no rank.
func (r *relations) checkProgress(ctx context.Context, s *scanner, layer int, tables *layerTables, check func(cells, bad bdd.Node)) bdd.Node {
	m := r.m
	ranks, binding := s.ranking.Ranks()
	var fine []bdd.Var
	axes := r.problem.Grid(layer).Axes
	for _, b := range r.current.Bits {
		if b.Weight < 1<<axes[b.Axis].Shift {
			fine = append(fine, b.Var)
		}
	}
	mayKeepRank := bdd.False
	persistent, region := s.ranking.Persistent()
	if region != nil {
		strays := r.straying(ctx, tables, s.region)
		mayKeepRank = m.Minus(m.ForAll(m.Thaw(persistent, now), m.Cube(fine)), strays)
	}
	// lower is the finest cells with a binding rank below n, and previous the layer's cells that are held to n-1.
	var lower, previous bdd.Node
	for n := 0; n <= ranks.Most() && ctx.Err() == nil; n++ {
		upToN := m.Thaw(rankedBelow(binding[layer-1], n+1), now)
		own := m.Exists(m.Minus(upToN, lower), m.Cube(fine))
		held := m.Minus(own, mayKeepRank)
		if region != nil { // a step that may keep its rank still must not raise it
			held = m.Or(held, previous)
		}
		lower, previous = upToN, own
		if held != bdd.False {
			bad := r.meeting(ctx, tables, end, r.outside(rankedBelow(ranks, n)), &held, &lower, &previous, &mayKeepRank)
			check(held, bad)
		}
	}
	return m.Or(m.Not(m.Exists(lower, m.Cube(fine))), m.And(previous, mayKeepRank))
}

func rankedBelow(ranks *rank.Map, limit int) bdd.Diagram {
	t := frozen.NewTable()
	return t.Diagram(t.RankedBelow(ranks, limit))
}
