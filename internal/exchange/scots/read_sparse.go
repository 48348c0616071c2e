package scots

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// mostPoints bounds the points of a grid, so that sums of their numbers do not overflow.
const mostPoints = math.MaxInt / 4

// points returns how many points a grid has, or more than mostPoints.
func points(axes []gridset.Axis) int {
	n := 1
	for _, a := range axes {
		if n > mostPoints/a.Count {
			return mostPoints + 1
		}
		n *= a.Count
	}
	return n
}

// inRowOrder returns states and inputs together, with their variables in the
// order of a sparse file's numbers: the cell before the input, and in each the
// last axis first.
func inRowOrder(axes []gridset.Axis, states int) []gridset.Axis {
	var order []gridset.Bit
	for _, part := range [][2]int{{0, states}, {states, len(axes)}} {
		for i := part[1] - 1; i >= part[0]; i-- {
			for place := gridset.IndexBits(axes[i].Count) - 1; place >= 0; place-- {
				order = append(order, gridset.Bit{Axis: i, Place: place})
			}
		}
	}
	return gridset.Numbered(axes, order)
}

// controller reads a sparse controller, after its type.
func (r *reader) controller(ctx context.Context) (*File, error) {
	states, err := r.grid(typeGrid, limits.ForeignAxes-1)
	if err != nil {
		return nil, err
	}
	inputs, err := r.grid(typeGrid, limits.ForeignAxes-len(states))
	if err != nil {
		return nil, err
	}
	t, err := r.newTable(states, inputs)
	if err != nil {
		return nil, err
	}
	if err := r.expect(typeDomain); err != nil {
		return nil, err
	}
	if err := r.begin(matrixData); err != nil {
		return nil, err
	}
	if _, err := r.Int(0, "the number of rows, which the state grid fixes,", t.cells, t.cells); err != nil {
		return nil, err
	}
	columns, err := r.Int(1, "the number of columns", 1, t.inputs)
	if err != nil {
		return nil, err
	}
	if columns != 1 && columns != t.inputs {
		return nil, r.Errorf("the matrix has %d columns and the input grid %d points; the file is damaged", columns, t.inputs)
	}
	if err := r.rows(ctx, t, columns == 1); err != nil {
		return nil, err
	}
	return r.finish(ctx, t)
}

// rows reads lines of a cell and its inputs.
func (r *reader) rows(ctx context.Context, t *table, single bool) error {
	var previous []string // neighbouring rows mostly have the same inputs
	inputs := bdd.False
	for {
		if err := r.next(end); err != nil {
			return err
		}
		if r.Fields[0] == end {
			return nil
		}
		if strings.HasPrefix(r.Fields[0], "#") {
			return r.unexpected(end)
		}
		cell, err := r.Int(0, "the cell's number", 0, t.cells-1)
		if err == nil && single {
			err = r.Expect(2, "a cell and its one input")
		}
		if err != nil {
			return err
		}
		if !slices.Equal(previous, r.Fields[1:]) {
			numbers, err := r.After(1).Ints("an input's number", 0, t.inputs-1)
			if err != nil {
				return err
			}
			if err := gridset.Check(ctx, t.m); err != nil {
				return r.Errorf("%w", err)
			}
			inputs, previous = t.inputSet(numbers), append(previous[:0], r.Fields[1:]...)
		}
		t.add(cell, inputs, r.Number)
	}
}

// points reads a set of grid points, after the type of its grid.
func (r *reader) points(ctx context.Context) (*File, error) {
	states, err := r.axes(limits.ForeignAxes)
	if err != nil {
		return nil, err
	}
	t, err := r.newTable(states, nil)
	if err != nil {
		return nil, err
	}
	if r.next(typePoints) != nil {
		return nil, r.Errorf("the file holds a grid, but no controller or set on it")
	}
	if r.Fields[0] != typePoints {
		return nil, r.unexpected(typePoints)
	}
	err = r.vector(vectorPoints, 0, t.cells, func() error {
		cell, err := r.Int(0, "the cell's number", 0, t.cells-1)
		t.add(cell, bdd.True, r.Number)
		return err
	})
	if err != nil {
		return nil, err
	}
	return r.finish(ctx, t)
}

func (r *reader) finish(ctx context.Context, t *table) (*File, error) {
	slices.SortFunc(t.runs, func(a, b run) int { return cmp.Compare(a.from, b.from) })
	for i := 1; i < len(t.runs); i++ {
		if next := t.runs[i]; next.from < t.runs[i-1].to {
			r.Number = int(next.line)
			return nil, r.Errorf("cell %d is listed twice", next.from)
		}
	}
	set, err := gridset.Mask(ctx, t.m, t.build(t.axes[:t.states], t.runs), t.axes)
	if err != nil {
		return nil, r.Errorf("%w", err)
	}
	labels, err := gridset.ReadLabels(r.comments)
	if err != nil {
		return nil, err
	}
	return newFile(r.File, t.states, gridset.Layer{Axes: t.axes, Tuples: t.m.Freeze(set).Trim()}, labels, nil)
}

// A run is the grid points with numbers in [from, to), which all lead to the same node.
type run struct {
	from, to int
	node     bdd.Node
	line     int32
}

// table turns the rows of a sparse file into a diagram.
type table struct {
	m             *bdd.Manager
	axes          []gridset.Axis
	states        int // how many of the axes
	cells, inputs int // how many points
	runs          []run
}

func (r *reader) newTable(states, inputs []gridset.Axis) (*table, error) {
	t := &table{states: len(states), cells: points(states), inputs: points(inputs)}
	if max(t.cells, t.inputs) > mostPoints {
		return nil, r.Errorf("the grid has too many points to number them")
	}
	t.axes = inRowOrder(slices.Concat(states, inputs), len(states))
	t.m = bdd.New(len(gridset.Vars(t.axes)), 1<<10)
	return t, nil
}

func extend(runs []run, next run) []run {
	if last := len(runs) - 1; last >= 0 && runs[last].to == next.from && runs[last].node == next.node {
		runs[last].to = next.to
		return runs
	}
	return append(runs, next)
}

func (t *table) add(cell int, inputs bdd.Node, line int) {
	t.runs = extend(t.runs, run{cell, cell + 1, inputs, int32(line)})
}

func (t *table) inputSet(numbers []int) bdd.Node {
	slices.Sort(numbers)
	var runs []run
	for _, n := range slices.Compact(numbers) {
		runs = extend(runs, run{from: n, to: n + 1, node: bdd.True})
	}
	return t.build(t.axes[t.states:], runs)
}

// build returns the diagram that leads from each point of a grid to the node of
// its run. Indices past the end of an axis may lead anywhere.
func (t *table) build(axes []gridset.Axis, runs []run) bdd.Node {
	// block returns the diagram of the points with numbers in [from, to). They differ in vars, which
	// are the lowest bits of the given axis, and along all axes before that one. runs are the runs
	// that overlap these points.
	var block func(axis int, vars []bdd.Var, from, to int, runs []run) bdd.Node
	block = func(axis int, vars []bdd.Var, from, to int, runs []run) bdd.Node {
		switch {
		case len(runs) == 0 || from == to:
			return bdd.False
		case runs[0].from <= from && to <= runs[0].to:
			return runs[0].node
		case len(vars) == 0:
			return block(axis-1, axes[axis-1].Vars, from, to, runs)
		}
		middle := min(from+points(axes[:axis])<<(len(vars)-1), to)
		lowEnd := sort.Search(len(runs), func(i int) bool { return runs[i].from >= middle })
		highStart := sort.Search(lowEnd, func(i int) bool { return runs[i].to > middle })
		return t.m.Branch(vars[0], block(axis, vars[1:], from, middle, runs[:lowEnd]), block(axis, vars[1:], middle, to, runs[highStart:]))
	}
	return block(len(axes), nil, 0, points(axes), runs)
}
