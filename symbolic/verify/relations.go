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
	// layers is filled on demand. A relation is made from its tables only when it is needed, since the
	// manager would spend more time on keeping it.
	layers []*layerTables
	// made has the relations that were made since the manager was last compacted.
	made map[relationKey][2]bdd.Node
}

type relationKey struct {
	layer      *layerTables
	axis, part int
}

// Each variable of a controller has two in the manager, for before and after a step.
func now(v bdd.Var) bdd.Var  { return 2 * v }
func next(v bdd.Var) bdd.Var { return 2*v + 1 }

// layerTables has the factors of a layer, and their tables by state and combination of inputs.
type layerTables struct {
	factors []*post.Factor
	tables  [][]spanTable
	// states are those of the system, whose open edges count.
	states []abstraction.State
}

// tablesOf returns those of a layer, for all cells that the controller has there in any state of its automaton.
func (r *relations) tablesOf(ctx context.Context, s *scanner, layer int) (*layerTables, error) {
	if r.layers == nil {
		r.problem, r.layers = s.controller.Problem(), make([]*layerTables, len(s.sets))
		finest := encoding.New(r.problem, 1)
		r.current, r.successor = finest.Relabel(now), finest.Relabel(next)
	}
	if r.layers[layer-1] == nil {
		tables, err := r.tabulate(ctx, s, layer)
		if err != nil {
			return nil, err
		}
		r.layers[layer-1] = &layerTables{s.steps.Post.Factors(layer), tables, s.steps.Problem.States}
	}
	if r.m == nil {
		const least, most = 1 << 14, 1 << 18 // a larger table would take longer to set up than it saves
		size := (s.work + float64(s.sets[layer-1].Diagram().Root())) / 3
		r.m = bdd.NewWithCache(2*r.current.Vars, int(min(max(size, least), most)), max(r.current.Vars, 50))
		r.made = map[relationKey][2]bdd.Node{}
	}
	return r.layers[layer-1], nil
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

// relation returns the relation of one state for a part of a step. A pair is related to nothing if that
// state is then beyond an open edge, and so the whole box is. It is blocked if its span has no bound, or
// crosses a closed edge.
func (r *relations) relation(l *layerTables, axis, part int) (related, blocked bdd.Node) {
	key := relationKey{l, axis, part}
	if sets, ok := r.made[key]; ok {
		return sets[0], sets[1]
	}
	m, state := r.m, &l.states[axis]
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
	for number, input := range r.inputsOf(l.factors[axis]) {
		table := l.tables[axis][number]
		related = m.Or(related, m.And(input, table.diagram(m, part, cellsOf)))
		blocked = m.Or(blocked, m.And(input, table.diagram(m, part, isBlocked)))
	}
	r.made[key] = [2]bdd.Node{related, blocked}
	return related, blocked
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

// meeting returns the pairs that are blocked in a part of their step, or whose box then meets a set of
// successors. Of other nodes, only those in keep stay valid.
func (r *relations) meeting(ctx context.Context, l *layerTables, part int, set bdd.Node, keep ...*bdd.Node) bdd.Node {
	m, anyBlocked := r.m, bdd.False
	for _, axis := range r.fromLast() {
		if ctx.Err() != nil {
			break
		}
		related, blocked := r.relation(l, axis, part)
		set, anyBlocked = m.AndExists(related, set, m.Cube(r.successor.AxisVars(axis))), m.Or(anyBlocked, blocked)
		if m.Crowded() {
			clear(r.made)
			m.Compact(append(keep, &set, &anyBlocked)...)
		}
	}
	return m.Or(set, anyBlocked)
}

// fromLast returns the states in the order of their variables, from the last.
func (r *relations) fromLast() []int {
	var states []int
	last := make([]bdd.Var, len(r.problem.States))
	for axis := range last {
		states = append(states, axis)
	}
	for _, b := range r.current.Bits {
		last[b.Axis] = b.Var
	}
	slices.SortStableFunc(states, func(a, b int) int { return cmp.Compare(last[b], last[a]) })
	return states
}
