package certify

import (
	"cmp"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/rank"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Ranking says where the step of each pair has to end, in one state of a controller's automaton.
// It is immutable.
//
// Every step has to end in the winning set. If the strategy has ranks, a step must also end below
// the rank of every cell that its pair answers for. So no run can wait for ever, whoever made the
// ranks. The automaton allows two exceptions: a step along a recurrent edge may end at any rank, and
// a step along a persistent edge may keep its rank.
type Ranking struct {
	winning bdd.Diagram
	// ranks is nil if the strategy has none. binding has, by layer, the ranks that limit its steps.
	ranks   *rank.Map
	binding []*rank.Map
	// If the state persists, persistent is the cells of its region, and region the plant with that
	// region for its safe set.
	persistent bdd.Diagram
	region     *model.Model
}

// NewRanking returns the ranking for the state that a controller is in.
func NewRanking(system *model.Model, c *controller.Controller) *Ranking {
	r := &Ranking{winning: c.Winning()}
	if !spec.Of(c.Problem()).Ranked() {
		return r
	}
	state := strategy.State(c)
	r.ranks = strategy.Ranks(c)
	r.binding = []*rank.Map{r.ranks}
	if c.Problem().Layers > 1 || state.Recurs() {
		r.binding = strategy.BindingRanks(c)
	}
	if state.Persists() {
		r.persistent, r.region = c.Leg().Target, system.Within(state.Region)
	}
	return r
}

// Ranks returns the ranks of the winning cells, and by layer those that limit a step from them. Both
// are nil if the strategy has none.
func (r *Ranking) Ranks() (all *rank.Map, binding []*rank.Map) { return r.ranks, r.binding }

// Persistent returns the cells from which a step may keep its rank, if its path stays in the region.
// That model has the region for its safe set, and is nil if the state does not persist.
func (r *Ranking) Persistent() (cells bdd.Diagram, region *model.Model) {
	return r.persistent, r.region
}

// A Target is the set of finest cells that the steps of some pairs have to end in, by a [Ranking].
// It belongs to one goroutine.
type Target struct {
	*domain.Set
	ranking *Ranking
	grids   []abstraction.Grid
	// persistent is nil unless the state persists. If a layer has a check in paths, a step counts as
	// within the region only if its whole path is. A factored system has no paths, and needs
	// PathInRegion, which is otherwise a second way to prove that.
	persistent   *domain.Set
	paths        []post.PathCheck
	PathInRegion func(Pair) bool

	box    grid.Box
	sorted []limitedCell
	group  []int
}

// NewTarget returns the target that is the whole winning set.
func (r *Ranking) NewTarget(p *abstraction.Problem) *Target {
	if r.ranks == nil {
		return &Target{Set: domain.New(p, r.winning), ranking: r}
	}
	t := &Target{Set: domain.NewBelow(p, r.ranks), ranking: r, box: grid.NewBox(len(p.States))}
	for layer := 1; layer <= p.Layers; layer++ {
		t.grids = append(t.grids, p.Grid(layer))
		if r.region != nil && !r.region.Post.Factored() {
			t.paths = append(t.paths, r.region.NewPathCheck(layer))
		}
	}
	if r.region != nil {
		t.persistent = domain.New(p, r.persistent)
	}
	return t
}

// uniform reports whether all pairs have the same target, so that blocks of them can be proved at once.
func (t *Target) uniform() bool { return t.ranking.ranks == nil }

// Select makes the target that of a pair.
func (t *Target) Select(p Pair) {
	if t.uniform() {
		return
	}
	encoding.Refine(t.grids[p.Layer-1], p.Cell, t.box)
	t.Limit, _ = t.ranking.binding[p.Layer-1].Span(t.box)
	if t.persistent == nil || t.Limit == rank.Never || !t.persistent.Holds(t.box) {
		return
	}
	if t.jointPathInRegion(p) || t.PathInRegion != nil && t.PathInRegion(p) {
		t.Limit++
	}
}

func (t *Target) jointPathInRegion(p Pair) bool {
	return t.paths != nil && (t.paths[p.Layer-1] == nil || t.paths[p.Layer-1].ClearCell(p.Cell, p.Input))
}

// A limitedCell is where a cell starts in a list, and the rank that its successors must stay below.
type limitedCell struct{ start, limit int }

// groups takes cells of a layer, one after another. It calls do with each group of them that have
// the same target under an input, after it has selected that target.
func (t *Target) groups(layer, input int, cells []int, do func(cells []int)) {
	if t.uniform() {
		do(cells)
		return
	}
	dim := len(t.box.Lo)
	t.sorted = t.sorted[:0]
	for start := 0; start < len(cells); start += dim {
		t.Select(Pair{Layer: layer, Input: input, Cell: cells[start:][:dim]})
		t.sorted = append(t.sorted, limitedCell{start, t.Limit})
	}
	slices.SortFunc(t.sorted, func(p, q limitedCell) int { return cmp.Or(p.limit-q.limit, p.start-q.start) })
	for i, c := range t.sorted {
		t.group = append(t.group, cells[c.start:][:dim]...)
		if i+1 == len(t.sorted) || t.sorted[i+1].limit != c.limit {
			t.Limit = c.limit
			do(t.group)
			t.group = t.group[:0]
		}
	}
}
