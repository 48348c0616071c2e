package verify

import (
	"context"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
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
	var failing bdd.Node
	if ranks, _ := s.ranking.Ranks(); ranks != nil {
		failing = r.withoutProgress(ctx, s, layer, tables)
	} else {
		failing = r.meeting(ctx, tables, end, r.outside(s.controller.Winning()))
	}
	unsafe := r.straying(ctx, tables, s.safe, &failing)
	own := r.m.Thaw(pairs, now)
	failing = r.m.Or(r.m.And(own, failing), r.m.And(own, unsafe))
	s.work += float64(pairs.Root())
	return r.m.Freeze(failing).Relabel(func(v bdd.Var) bdd.Var { return v / 2 }), ctx.Err()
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

// withoutProgress returns the pairs of a layer that may end at or above the rank that limits them, or in a cell
// without a rank. One product serves all ranks, since it carries the limit along in variables of its own.
func (r *relations) withoutProgress(ctx context.Context, s *scanner, layer int, tables *layerTables) bdd.Node {
	m := r.m
	ranks, binding := s.ranking.Ranks()
	// Only a cell without a rank is at or above the limit none.
	none := ranks.Most() + 1
	var limit, fine []bdd.Var
	for bit := range encoding.Width(none + 1) {
		limit = append(limit, now(bdd.Var(r.current.Vars))+bdd.Var(bit))
	}
	for _, b := range r.current.Bits {
		if b.Weight < 1<<r.problem.Grid(layer).Axes[b.Axis].Shift {
			fine = append(fine, b.Var)
		}
	}

	atOrAbove := byRank(m, ranks, next, func(n int) bdd.Node { return m.Range(limit, 0, min(n, none)) })
	reaches := r.meeting(ctx, tables, end, atOrAbove)
	// A cell of the layer is held to the limit of each finest cell that it answers for.
	exceeding := func(allowance int) bdd.Node {
		limits := byRank(m, binding[layer-1], now, func(n int) bdd.Node {
			n = min(min(n, none)+allowance, none)
			return m.Range(limit, n, n)
		})
		return m.AndExists(reaches, m.Exists(limits, m.Cube(fine)), m.Cube(limit))
	}
	notLower := exceeding(0)
	persistent, region := s.ranking.Persistent()
	if region == nil {
		return notLower
	}
	higher := exceeding(1)
	strays := r.straying(ctx, tables, s.region, &notLower, &higher)
	mayKeepRank := m.Minus(m.ForAll(m.Thaw(persistent, now), m.Cube(fine)), strays)
	return m.Or(higher, m.Minus(notLower, mayKeepRank))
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
