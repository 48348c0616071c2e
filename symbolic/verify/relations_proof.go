package verify

import (
	"context"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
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
	// A pair fails if it reaches a rank that is forbidden to it. Without ranks, that is any cell that does not win.
	reaches, forbidden := bdd.False, bdd.True
	if ranks, _ := s.ranking.Ranks(); ranks != nil {
		reaches, forbidden = r.progress(ctx, s, layer, tables)
	} else {
		reaches = r.meeting(ctx, tables, end, r.outside(s.controller.Winning()))
	}
	unsafe := r.straying(ctx, tables, s.safe, &reaches, &forbidden)
	s.work += float64(pairs.Root())

	m, sets := r.m, r.m.FreezeAll(reaches, forbidden, unsafe)
	pairs = pairs.Relabel(now)
	if !intersect(ctx, pairs, sets[0], sets[1]) && !intersect(ctx, pairs, sets[2], sets[2]) {
		return bdd.Diagram{}, ctx.Err()
	}
	own := m.Thaw(pairs, nil)
	failing := m.Or(m.AndExists(m.And(own, reaches), forbidden, m.Cube(r.rankVars(encoding.RankBits+1))), m.And(own, unsafe))
	return m.Freeze(failing).Relabel(func(v bdd.Var) bdd.Var { return v / 2 }), ctx.Err()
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

// rankVars returns the variables of a rank of so many bits, most significant first.
func (r *relations) rankVars(bits int) (vars []bdd.Var) {
	for bit := range bdd.Var(bits) {
		vars = append(vars, now(bdd.Var(r.current.Vars))+bit)
	}
	return vars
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

// progress returns two relations between the pairs of a layer and ranks. A pair reaches each rank that its box
// may end at or above, and it is forbidden the rank that it has to end below. So one product serves all ranks.
func (r *relations) progress(ctx context.Context, s *scanner, layer int, tables *layerTables) (reaches, forbidden bdd.Node) {
	m := r.m
	ranks, binding := s.ranking.Ranks()
	// Only a cell without a rank is at or above none.
	none := ranks.Most() + 1
	vars := r.rankVars(encoding.Width(none + 1))
	var fine []bdd.Var
	axes := r.problem.Grid(layer).Axes
	for _, b := range r.current.Bits {
		if b.Weight < 1<<axes[b.Axis].Shift {
			fine = append(fine, b.Var)
		}
	}
	// A cell of the layer is held to the rank of each finest cell that it answers for.
	limits := func(allowance int) bdd.Node {
		return m.Exists(byRank(m, binding[layer-1], now, func(n int) bdd.Node {
			n = min(min(n, none)+allowance, none)
			return m.Range(vars, n, n)
		}), m.Cube(fine))
	}

	reaches = r.meeting(ctx, tables, end, byRank(m, ranks, next, func(n int) bdd.Node { return m.Range(vars, 0, min(n, none)) }))
	persistent, region := s.ranking.Persistent()
	if region == nil {
		return reaches, limits(0)
	}
	strays := r.straying(ctx, tables, s.region, &reaches)
	mayKeepRank := m.Minus(m.ForAll(m.Thaw(persistent, now), m.Cube(fine)), strays)
	return reaches, m.Or(limits(1), m.Minus(limits(0), mayKeepRank))
}

// byRank returns the function that is leafOf(n) in the cells of rank n, with each variable v replaced by
// image(v). A cell that has no rank has [rank.Never].
func byRank(m *bdd.Manager, ranks *rank.Map, image func(bdd.Var) bdd.Var, leafOf func(n int) bdd.Node) bdd.Node {
	d, made := ranks.Diagram(), map[bdd.Ref]bdd.Node{}
	var build func(bdd.Ref) bdd.Node
	build = func(ref bdd.Ref) bdd.Node {
		node, ok := made[ref]
		if ok {
			return node
		}
		if n, shared := ranks.Of(ref); shared {
			node = leafOf(n)
		} else {
			b := d.At(ref)
			node = m.Branch(image(b.Var), build(b.Low), build(b.High))
		}
		made[ref] = node
		return node
	}
	return build(d.Root())
}
