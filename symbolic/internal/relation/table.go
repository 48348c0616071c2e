package relation

import (
	"iter"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/parallel"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A table gives some factors their spans, for each cell of some states and each combination of
// some inputs. A factored system has one for each state, and any other has one for all.
type table struct {
	// states are the axes of its cells, and combinations counts its inputs.
	states       []int
	combinations int
	// levels are its variables, in order, and cellVars those of its cells.
	levels   []level
	cellVars []bdd.Var
	columns  []column
	// cluster is nil, or the conjunction of the columns' factors. Where each of those depends on all
	// states, one product with it costs a tenth of one product with each in turn.
	cluster *factor
	// newSource returns what computes the spans. sources is by worker, and made on demand.
	newSource func() source
	sources   []source

	// others is the set of the variables of the other states.
	others bdd.Node
	// missing is the cells, of its own states, that have no clauses yet.
	missing bdd.Node
}

// A level is one variable of a table.
type level struct {
	v bdd.Var
	// state is the place among the table's states of the one that it is a bit of, or -1 for an input.
	state  int
	weight int
	// For an input, weight is within its field. The field has size values, each of which adds stride to
	// the number of the combination.
	size, stride int
}

// A column is one of the spans that a table has for each pair.
type column struct {
	factor *factor
	// state is the place of the factor's state among those of the table.
	state int
	// axis is that of the span. Each of the table's cells is 2^shift of its cells.
	axis  grid.Axis
	shift int
}

// A source computes the spans of a table. It belongs to one goroutine.
type source interface {
	// load takes some cells, one after another.
	load(cells []int)
	// step computes their spans under an input.
	step(input int)
	// spans writes those of loaded cell number i, by column.
	spans(i int, row []post.Span)
}

func (r *relation) newTable(states, inputs []int, newSource func() source) *table {
	t := &table{states: states, combinations: 1, newSource: newSource, sources: make([]source, r.engine.workers), missing: bdd.True}
	var others []bdd.Var
	for _, b := range r.grid.Bits {
		if state := slices.Index(states, b.Axis); state >= 0 {
			t.levels, t.cellVars = append(t.levels, level{v: b.Var, state: state, weight: b.Weight}), append(t.cellVars, b.Var)
		} else {
			others = append(others, b.Var)
		}
	}
	for _, axis := range inputs {
		i := slices.IndexFunc(r.grid.Fields, func(f encoding.Field) bool { return f.Axes[0] == axis })
		if i < 0 { // it shares the field of an earlier one
			continue
		}
		field := r.grid.Fields[i]
		for bit, v := range field.Vars {
			t.levels = append(t.levels, level{v: v, state: -1, weight: 1 << (len(field.Vars) - 1 - bit), size: field.Count(), stride: t.combinations})
		}
		t.combinations *= field.Count()
	}
	slices.SortFunc(t.levels, func(a, b level) int { return int(a.v - b.v) })
	for _, axis := range states {
		t.missing = r.m.And(t.missing, r.m.Range(r.grid.AxisVars(axis), 0, r.grid.Grid.Axes[axis].Cells-1))
	}
	t.others = r.m.Cube(others)
	r.engine.arena.AddRoots(&t.others, &t.missing)
	return t
}

// factorTable returns the table of one state of a factored system: its step, and then each piece of its path.
func (r *relation) factorTable(f *post.Factor, pieces [][]*factor) *table {
	t, axis := r.newTable(f.States, f.Inputs, func() source { return newFactorSource(f) }), f.States[0]
	own := r.grid.Grid.Axes[axis]
	t.columns = append(t.columns, column{factor: r.factors[axis], axis: grid.Axis(own)})
	for _, piece := range pieces {
		finest := r.engine.arena.Grids[0].Grid.Axes[axis]
		t.columns = append(t.columns, column{factor: piece[axis], axis: grid.Axis(finest), shift: own.Shift})
	}
	return t
}

// jointTable returns the table of all states of a system that is stepped as a whole.
func (r *relation) jointTable() *table {
	p := r.system.Problem
	t := r.newTable(upTo(len(p.States)), upTo(len(p.Inputs)), func() source { return jointSource{r.system.NewExplorer(r.grid.Number)} })
	for state, axis := range r.grid.Grid.Axes {
		t.columns = append(t.columns, column{factor: r.factors[state], state: state, axis: grid.Axis(axis)})
	}
	t.cluster = r.engine.newFactor(r.grid.CellVars())
	return t
}

func upTo(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i)
	}
	return numbers
}

// A batch is some cells of a table, in the order of its variables, and what was found for them.
type batch struct {
	table *table
	cells []int
	// found is by column, and refers to branches. On a periodic axis its successors may lie past the
	// last cell. wrapped has the same ones a turn further down.
	found    []clauses[bdd.Ref]
	wrapped  []bdd.Ref
	branches []bdd.Branch
}

const (
	// A batch has from leastBatch to mostBatch pairs: as many as leave each worker a few batches. About
	// groupPairs are stepped before their clauses are added.
	leastBatch, mostBatch = 1 << 10, 1 << 15
	groupPairs            = 1 << 22
)

// explore adds to each factor the clauses that it lacks for some cells.
func (r *relation) explore(cells bdd.Node) error {
	defer r.engine.arena.Meter.Abstracting()()
	var group []*batch
	pairs, projections := 0, make([]bdd.Node, len(r.tables))
	for i, t := range r.tables {
		if t.missing != bdd.False {
			projections[i] = r.m.AndExists(cells, t.missing, t.others)
		}
	}
	diagrams, total := r.m.FreezeAll(projections...), 0.0
	for i, t := range r.tables {
		cells, _ := diagrams[i].Count(t.cellVars).Float64()
		total += cells * float64(t.combinations)
	}
	size := int(min(max(total/float64(2*r.engine.workers), leastBatch), mostBatch))
	for i, projection := range diagrams {
		for b := range r.batches(r.tables[i], projection, size) {
			group, pairs = append(group, b), pairs+len(b.cells)/len(b.table.states)*b.table.combinations
			if pairs < groupPairs {
				continue
			}
			if err := r.add(group); err != nil {
				return err
			}
			group, pairs = nil, 0
		}
	}
	if err := r.add(group); err != nil {
		return err
	}
	for i, t := range r.tables {
		t.missing = r.m.Minus(t.missing, projections[i])
	}
	return nil
}

// batches cuts a set of a table's cells into batches of about so many pairs.
func (r *relation) batches(t *table, cells bdd.Diagram, size int) iter.Seq[*batch] {
	return func(yield func(*batch) bool) {
		var axes uint64
		for _, axis := range t.states {
			axes |= 1 << axis
		}
		b, most := &batch{table: t}, max(size/t.combinations, 1)*len(t.states)
		more := r.grid.WalkAlong(axes).EachCell(cells, cells.Root(), func(cell grid.Cell) bool {
			for _, axis := range t.states {
				b.cells = append(b.cells, cell[axis])
			}
			if len(b.cells) < most {
				return true
			}
			full := b
			b = &batch{table: t}
			return yield(full)
		})
		if more && b.cells != nil {
			yield(b)
		}
	}
}

// add steps some batches on all workers, and adds their clauses to the factors.
func (r *relation) add(group []*batch) error {
	e := r.engine
	err := parallel.For(e.ctx, "while computing successors", e.workers, len(group), func(worker, i int) {
		b := group[i]
		if b.table.sources[worker] == nil {
			b.table.sources[worker] = b.table.newSource()
		}
		e.builderOf(worker).build(b, b.table.sources[worker])
	})
	if err != nil {
		return err
	}
	for _, b := range group {
		nodes := append(make([]bdd.Node, 0, len(b.branches)+2), bdd.False, bdd.True)
		for _, branch := range b.branches {
			nodes = append(nodes, r.m.Branch(branch.Var, nodes[branch.Low], nodes[branch.High]))
		}
		var found clauses[bdd.Node]
		all := bdd.True
		for c, column := range b.table.columns {
			for i, set := range found.sets() {
				*set = nodes[*b.found[c].sets()[i]]
			}
			if column.axis.Periodic {
				existing := r.m.Range(column.factor.next, 0, column.axis.Cells-1)
				found.successors = r.m.And(r.m.Or(found.successors, nodes[b.wrapped[c]]), existing)
			}
			column.factor.add(r.m, found)
			if b.table.cluster != nil {
				all = r.m.And(all, found.successors)
			}
		}
		if b.table.cluster != nil { // its states move, or are blocked, together
			found.successors = all
			b.table.cluster.add(r.m, found)
		}
	}
	e.arena.Report()
	return nil
}
