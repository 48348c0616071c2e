// Package proof checks a controller that was made with a given growth matrix. The
// solver took that matrix and its own integration on trust; here each pair gets a
// proved box, which has to lie where package progress says.
package proof

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/progress"
)

// A Result is what [Check] found. The zero value is a proof.
type Result struct {
	// Unproved counts the pairs without a proof, and First is the first of them.
	Unproved int64
	First    Pair
	// Miss, if not nil, is a trajectory that shows the solver's box for one of them
	// to be wrong. The count is then incomplete.
	Miss *Miss
	// Rest, if not nil, is the controller's layers without a few pairs that miss their
	// boxes by a trifle, such as that of Miss. It has the same cells, and is proved.
	Rest []controller.Layer
}

// A Pair is a cell of a layer and an input.
type Pair struct {
	Layer, Input int
	Cell         abstraction.Cell
}

const (
	// The pairs of a layer and input are shared out in up to 2^partBits parts.
	partBits = 3
	// leastBlock is how many pairs make a block worth trying as a whole.
	leastBlock = 32
	// batchWords is about how many indices of single cells are stepped at once.
	batchWords = 1 << 12
	// Of the pairs that their usual box does not prove, up to mostDoubtful in each
	// part get a closer look, a round at a time. The proof is given up after
	// mostUnproved failures, and the search for a miss after mostAttacked.
	mostDoubtful = 1 << 14
	round        = 32
	mostUnproved = 16
	mostAttacked = 4096
)

// Check tries to prove the leg that a controller is on, for a system whose rates are
// expressions. Its result does not depend on the number of workers.
func Check(ctx context.Context, system *abstraction.System, c *controller.Controller, workers int) (Result, error) {
	team := make([]*worker, workers)
	parts, rule := partsOf(c), progress.New(system, c)
	share := func(n int, do func(w *worker, i int)) error {
		var next atomic.Int64
		var group sync.WaitGroup
		for k := range team[:min(n, workers)] {
			if team[k] == nil {
				team[k] = newWorker(ctx, system, rule)
			}
			group.Go(func() {
				for i := next.Add(1) - 1; i < int64(n) && ctx.Err() == nil; i = next.Add(1) - 1 {
					do(team[k], int(i))
				}
			})
		}
		group.Wait()
		return context.Cause(ctx)
	}
	if err := share(len(parts), func(w *worker, i int) {
		w.scan(&parts[i], parts[i].cells, parts[i].depth)
		w.flush(&parts[i])
	}); err != nil {
		return Result{}, err
	}

	var result Result
	var doubtful []Pair
	var slight []*Miss
	for _, p := range parts {
		doubtful, result.Unproved = append(doubtful, p.doubtful...), result.Unproved+p.unlisted
	}
	for failed := 0; len(doubtful) > 0 && result.Miss == nil && failed < mostAttacked; {
		findings := make([]finding, min(round, len(doubtful)))
		if err := share(len(findings), func(w *worker, i int) { findings[i] = w.examine(doubtful[i], failed < mostUnproved) }); err != nil {
			return Result{}, err
		}
		for i, f := range findings {
			switch {
			case f.proved || result.Miss != nil:
			case f.miss != nil && f.miss.slight && len(slight) < mostSpare:
				slight = append(slight, f.miss)
			default:
				if failed++; failed == 1 {
					result.First = doubtful[i]
				}
				result.Unproved, result.Miss = result.Unproved+1, f.miss
			}
		}
		doubtful = doubtful[len(findings):]
	}
	if result.Unproved += int64(len(doubtful)); result.Miss == nil && slight != nil {
		if result.Miss = slight[0]; result.Unproved == 0 {
			result.Rest = without(c, slight)
		}
		result.Unproved += int64(len(slight))
	}
	return result, nil
}

// A part is the pairs of one layer and input within a block of cells.
type part struct {
	layer, input int
	encoding     *encoding.Encoding
	pairs        bdd.Diagram
	shares       []float64 // by node of pairs, the share of a block's cells that it holds
	cells        bdd.Ref
	depth        int
	block        post.Box

	// doubtful is the first of the pairs that scan did not prove, and unlisted
	// counts the others.
	doubtful []Pair
	unlisted int64
}

func partsOf(c *controller.Controller) (parts []part) {
	p := c.Problem()
	for i, layer := range c.Leg().Layers {
		e, pairs := encoding.New(p, i+1), layer.Pairs.Trim()
		shares := sharesOf(pairs)
		var cut func(whole part)
		cut = func(whole part) {
			if whole.cells != bdd.Empty && whole.depth == min(partBits, len(e.Bits)) {
				whole.block = post.Box{Lo: slices.Clone(whole.block.Lo), Hi: slices.Clone(whole.block.Hi)}
				parts = append(parts, whole)
			} else if whole.cells != bdd.Empty {
				whole.halve(whole.cells, whole.depth, func(cells bdd.Ref) {
					half := whole
					half.cells, half.depth = cells, whole.depth+1
					cut(half)
				})
			}
		}
		for input := range p.InputCount() {
			whole := e.Whole()
			cut(part{
				layer: i + 1, input: input, encoding: &e, pairs: pairs, shares: shares,
				cells: e.WithInput(pairs, input), block: whole,
			})
		}
	}
	return parts
}

// sharesOf returns, by node of a trimmed diagram, the share of all assignments that
// satisfy it.
func sharesOf(d bdd.Diagram) []float64 {
	shares := []float64{bdd.Empty: 0, bdd.Full: 1}
	for _, b := range d.All() {
		shares = append(shares, (shares[b.Low]+shares[b.High])/2)
	}
	return shares
}

// halve narrows the part's block, which is at depth, to each of its halves, and
// calls visit with the cells of that.
func (p *part) halve(cells bdd.Ref, depth int, visit func(bdd.Ref)) {
	b := p.encoding.Bits[depth]
	low, high := p.pairs.Split(cells, b.Var)
	lo, hi := p.block.Lo[b.Axis], p.block.Hi[b.Axis]
	p.block.Hi[b.Axis] = min(hi, lo+b.Weight-1)
	visit(low)
	p.block.Lo[b.Axis], p.block.Hi[b.Axis] = lo+b.Weight, hi
	visit(high)
	p.block.Lo[b.Axis] = lo
}

// A worker belongs to one goroutine at a time.
type worker struct {
	ctx     context.Context
	system  *abstraction.System
	aim     *progress.Aim
	provers []*post.Prover // by layer
	single  []int          // cells, one after another
	attack  *attack        // made on demand
}

func newWorker(ctx context.Context, system *abstraction.System, rule *progress.Rule) *worker {
	w := &worker{ctx: ctx, system: system, aim: rule.NewAim()}
	for layer := 1; layer <= system.Problem().Layers; layer++ {
		w.provers = append(w.provers, inside.Of(system).Post().Proved(layer).NewProver(w.aim.Holds))
	}
	return w
}

// scan proves the cells of a part's block, which is at depth: all at once, or
// else half by half.
func (w *worker) scan(p *part, cells bdd.Ref, depth int) {
	switch {
	case math.Ldexp(p.shares[cells], len(p.encoding.Bits)-depth) < leastBlock:
		if w.setAside(p, cells, depth); len(w.single) >= batchWords {
			w.flush(p)
		}
	case w.ctx.Err() != nil || w.aim.Shared() && w.provers[p.layer-1].Block(p.block, p.input):
	default:
		p.halve(cells, depth, func(half bdd.Ref) { w.scan(p, half, depth+1) })
	}
}

// setAside adds the cells of a part's block, which is at depth, to the single ones.
func (w *worker) setAside(p *part, cells bdd.Ref, depth int) {
	switch first := p.block.Lo; {
	case cells == bdd.Empty:
	case depth == len(p.encoding.Bits):
		for _, index := range first { //nolint:staticcheck // faster than a copy of so few
			w.single = append(w.single, index)
		}
	default:
		b := &p.encoding.Bits[depth]
		low, high := p.pairs.Split(cells, b.Var)
		w.setAside(p, low, depth+1)
		first[b.Axis] += b.Weight
		w.setAside(p, high, depth+1)
		first[b.Axis] -= b.Weight
	}
}

// flush proves the single cells that scan has set aside.
func (w *worker) flush(p *part) {
	doubt := func(cell []int) {
		if len(p.doubtful) < mostDoubtful {
			p.doubtful = append(p.doubtful, Pair{p.layer, p.input, slices.Clone(cell)})
		} else {
			p.unlisted++
		}
	}
	w.aim.Groups(p.layer, w.single, p.input, func(cells []int) { w.provers[p.layer-1].Cells(cells, p.input, doubt) })
	w.single = w.single[:0]
}

// A finding is the result of a closer look at one pair.
type finding struct {
	proved bool
	miss   *Miss
}

// examine tries to show a pair's box wrong, which is cheap. Failing that, and if
// persist is set, it tries to prove the pair with much more work.
func (w *worker) examine(p Pair, persist bool) finding {
	if w.attack == nil {
		w.attack = newAttack(w.system, w.aim.Set)
	}
	w.aim.At(p.Layer, p.Cell, p.Input)
	if miss := w.attack.worst(p, nil); miss != nil || !persist {
		return finding{miss: miss}
	}
	unproved := w.provers[p.Layer-1].Persist(p.Cell, p.Input)
	if unproved == nil {
		return finding{proved: true}
	}
	suspect := make([]float64, len(unproved))
	for i, x := range unproved {
		suspect[i] = x.Mid()
	}
	return finding{miss: w.attack.worst(p, suspect)}
}
