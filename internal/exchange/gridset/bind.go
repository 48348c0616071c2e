package gridset

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// ErrTooLarge says that diagrams grew past [limits.WorkNodes].
var ErrTooLarge = fmt.Errorf("the diagrams grow past the limit of %d nodes", limits.WorkNodes)

// Check returns an error if m has grown too large or ctx has ended.
func Check(ctx context.Context, m *bdd.Manager) error { return checkSize(ctx, m.Size()) }

func checkSize(ctx context.Context, nodes int) error {
	if nodes > limits.WorkNodes {
		return ErrTooLarge
	}
	return context.Cause(ctx)
}

// Mask returns set without the indices past the last point of an axis.
func Mask(ctx context.Context, m *bdd.Manager, set bdd.Node, axes []Axis) (bdd.Node, error) {
	for _, a := range axes {
		set = m.And(set, m.Range(a.Vars, 0, a.Count-1))
		if err := Check(ctx, m); err != nil {
			return bdd.False, err
		}
	}
	return set, nil
}

// Bind returns a root of f as a layer on axes, where ids are the IDs of each
// axis's variables, most significant first. It keeps the file's variable order.
// As in SCOTS, a tuple is in the layer if it is for some value of any other variables.
func Bind(ctx context.Context, f *dddmp.File, root int, axes []Axis, ids [][]int) (Layer, error) {
	levels := map[int]int{}
	for _, v := range f.Vars {
		levels[v.ID] = v.Level
	}
	var order []Bit // Var holds the file's ID until the bits are numbered
	for i := range axes {
		for j, id := range ids[i] {
			order = append(order, Bit{bdd.Var(id), i, len(ids[i]) - 1 - j})
			if _, listed := levels[id]; !listed {
				levels[id] = id // a variable's level is its ID, unless the writer reordered them
			}
		}
	}
	slices.SortStableFunc(order, func(a, b Bit) int { return cmp.Compare(levels[int(a.Var)], levels[int(b.Var)]) })
	vars := map[int]bdd.Var{}
	for v, b := range order {
		if _, seen := vars[int(b.Var)]; seen {
			return Layer{}, fmt.Errorf("the grid lists BDD variable %d twice", b.Var)
		}
		vars[int(b.Var)] = bdd.Var(v)
	}
	d := f.Roots[root].Diagram.Trim()
	t := frozen.NewTable()
	extra := map[int]bool{}
	nodes := make([]bdd.Ref, d.Size()+2)
	nodes[bdd.Full] = bdd.Full
	for ref, b := range d.All() {
		if v, known := vars[f.Vars[b.Var].ID]; known {
			nodes[ref] = t.Branch(v, nodes[b.Low], nodes[b.High])
			continue
		}
		nodes[ref], extra[f.Vars[b.Var].ID] = t.Or(nodes[b.Low], nodes[b.High]), true
		if err := checkSize(ctx, t.Size()); err != nil {
			return Layer{}, err
		}
	}

	axes = Numbered(axes, order)
	set := nodes[d.Root()]
	for _, a := range axes {
		set = t.And(set, t.AtMost(a.Vars, a.Count-1))
		if err := checkSize(ctx, t.Size()); err != nil {
			return Layer{}, err
		}
	}
	return Layer{Axes: axes, Tuples: t.Diagram(set), Extra: slices.Sorted(maps.Keys(extra))}, nil
}
