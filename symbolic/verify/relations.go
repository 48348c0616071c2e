package verify

import (
	"cmp"
	"context"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/parallel"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/strategy"
)

// relations has the steps of a factored system as one relation for each state, between the cells and
// inputs that the state depends on and its own next finest cell. The zero value is ready for use, by
// the scanners of one controller and one system.
type relations struct {
	m       *bdd.Manager
	problem *abstraction.Problem
	// current and successor are the finest encoding in the manager's variables.
	current, successor encoding.Encoding
	// layers is filled on demand. Each has the move to the end of a step, and then one for each piece of
	// its path.
	layers [][]move
}

// Each variable of a controller has two in the manager, for before and after a step. Those of a rank follow.
func now(v bdd.Var) bdd.Var  { return 2 * v }
func next(v bdd.Var) bdd.Var { return 2*v + 1 }

// A move relates each pair to a box of finest cells.
type move struct {
	// spans has the relation of each state. It relates a pair to nothing if the state is beyond an open
	// edge, and then the whole box is.
	spans []bdd.Node
	// blocked is the pairs with a span that has no bound or crosses a closed edge.
	blocked bdd.Node
}

// movesOf returns those of a layer, for all cells that the controller has there in any state of its automaton.
func (r *relations) movesOf(ctx context.Context, s *scanner, layer int) ([]move, error) {
	if r.m == nil {
		r.problem, r.layers = s.controller.Problem(), make([][]move, len(s.sets))
		finest := encoding.New(r.problem, 1)
		r.current, r.successor = finest.Relabel(now), finest.Relabel(next)
		r.m = bdd.New(2*finest.Vars+encoding.RankBits+1, 1<<14)
	}
	if r.layers[layer-1] != nil {
		return r.layers[layer-1], nil
	}
	factors := s.steps.Post.Factors(layer)
	tables, err := r.tabulate(ctx, s, layer)
	if err != nil {
		return nil, err
	}
	moves := make([]move, 1+factors[0].Pieces)
	for k := range moves {
		moves[k].spans = make([]bdd.Node, len(factors))
	}
	r.layers[layer-1] = moves
	for state, factor := range factors {
		r.addFactor(moves, &s.steps.Problem.States[state], factor, tables[state])
		r.tidy()
	}
	return moves, nil
}

// tabulate returns the tables of a layer, by state and combination of inputs.
func (r *relations) tabulate(ctx context.Context, s *scanner, layer int) ([][]spanTable, error) {
	type task struct{ state, input int }
	var tasks []task
	e, factors := encoding.New(r.problem, layer), s.steps.Post.Factors(layer)
	tables, axes := make([][]spanTable, len(factors)), make([]uint64, len(factors))
	for state, factor := range factors {
		tables[state] = make([]spanTable, factor.Combinations)
		for input := range factor.Combinations {
			tasks = append(tasks, task{state, input})
		}
		for _, axis := range factor.States {
			axes[state] |= 1 << axis
		}
	}
	cells := projections(e, s.cellsOf(layer), axes)
	err := parallel.For(ctx, "during verification", len(s.checkers), len(tasks), func(worker, i int) {
		state, input := tasks[i].state, tasks[i].input
		t := tabulation{
			ctx: ctx, box: s.checkers[worker].factors.of(layer, state), input: input,
			cells: cells[state], states: factors[state].States, block: e.WalkAlong(axes[state]),
		}
		tables[state][input] = t.run()
	})
	for _, table := range slices.Concat(tables...) {
		s.work += float64(table.steps * len(table.roots))
	}
	return tables, cmp.Or(ctx.Err(), err)
}

// cellsOf returns sets that together hold the cells of all pairs of a layer, whatever the automaton's state.
func (s *scanner) cellsOf(layer int) (sets []bdd.Diagram) {
	if s.table {
		return append(sets, s.controller.Winning())
	}
	for _, c := range strategy.InEachState(s.controller) {
		sets = append(sets, c.Domain(layer))
	}
	return sets
}

// projections returns the union of some sets of cells, projected on each of some masks of axes.
func projections(e encoding.Encoding, sets []bdd.Diagram, masks []uint64) []bdd.Diagram {
	m, union := bdd.New(e.Vars, 1<<12), bdd.False
	for _, set := range sets {
		union = m.Or(union, m.Thaw(set, nil))
	}
	var projected []bdd.Node
	for _, axes := range masks {
		var others []bdd.Var
		for _, b := range e.Bits {
			if axes>>b.Axis&1 == 0 {
				others = append(others, b.Var)
			}
		}
		projected = append(projected, m.Exists(union, m.Cube(others)))
	}
	return m.FreezeAll(projected...)
}

// addFactor adds the tables of one state to the moves of a layer.
func (r *relations) addFactor(moves []move, state *abstraction.State, factor *post.Factor, tables []spanTable) {
	m, axis := r.m, factor.States[0]
	vars, n := r.successor.AxisVars(axis), state.Cells
	cellsOf := func(s span) bdd.Node {
		cells := m.Range(vars, s.first, min(s.last, n-1))
		if state.Periodic && s.last >= n {
			cells = m.Or(cells, m.Range(vars, 0, s.last-n))
		}
		return cells
	}
	isBlocked := func(s span) bdd.Node {
		if s == unboundedSpan || !state.Periodic && (s.first < 0 && !state.Open.Below() || s.last >= n && !state.Open.Above()) {
			return bdd.True
		}
		return bdd.False
	}
	blocked := make([]bdd.Node, len(moves))
	for number, input := range r.inputsOf(factor) {
		for k, cells := range tables[number].diagrams(m, cellsOf) {
			moves[k].spans[axis] = m.Or(moves[k].spans[axis], m.And(input, cells))
		}
		for k, cells := range tables[number].diagrams(m, isBlocked) {
			blocked[k] = m.Or(blocked[k], m.And(input, cells))
		}
	}
	for k := range moves {
		moves[k].blocked = m.Or(moves[k].blocked, blocked[k])
	}
}

// inputsOf returns, for each combination of a factor's inputs, the inputs that have it.
func (r *relations) inputsOf(factor *post.Factor) []bdd.Node {
	sets := slices.Repeat([]bdd.Node{bdd.True}, factor.Combinations)
	stride := 1
	for _, axis := range factor.Inputs {
		values := r.valuesOf(axis)
		for number := range sets {
			sets[number] = r.m.And(sets[number], values[number/stride%len(values)])
		}
		stride *= len(values)
	}
	return sets
}

// valuesOf returns, for each value along an input axis, the inputs that have it.
func (r *relations) valuesOf(axis int) []bdd.Node {
	sets, choice := make([]bdd.Node, len(r.problem.Inputs[axis].Values)), make(encoding.Choice, len(r.problem.Inputs))
	for _, field := range r.current.Fields {
		if !slices.Contains(field.Axes, axis) {
			continue
		}
		for number := range field.Count() {
			field.Choose(choice, number)
			sets[choice[axis]] = r.m.Or(sets[choice[axis]], r.m.Range(field.Vars, number, number))
		}
	}
	return sets
}

// tidy reclaims memory if that is due. Only the moves and the given nodes stay valid.
func (r *relations) tidy(roots ...*bdd.Node) {
	if !r.m.Crowded() {
		return
	}
	for _, moves := range r.layers {
		for k := range moves {
			roots = append(roots, &moves[k].blocked)
			for state := range moves[k].spans {
				roots = append(roots, &moves[k].spans[state])
			}
		}
	}
	r.m.Compact(roots...)
}

// meeting returns the pairs that a move blocks, or whose box meets a set of successors. That set may also
// depend on a rank, and the result then does. Of other nodes, only those in keep stay valid.
func (r *relations) meeting(ctx context.Context, mv *move, set bdd.Node, keep ...*bdd.Node) bdd.Node {
	for _, b := range slices.Backward(r.successor.Bits) {
		if b.Weight == 1 && ctx.Err() == nil {
			set = r.m.AndExists(mv.spans[b.Axis], set, r.m.Cube(r.successor.AxisVars(b.Axis)))
			r.tidy(append(keep, &set)...)
		}
	}
	for axis, state := range r.problem.States {
		if state.Cells == 1 { // it has no variable
			set = r.m.And(mv.spans[axis], set)
		}
	}
	return r.m.Or(set, mv.blocked)
}
