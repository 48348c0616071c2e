package frozen

import (
	"sync"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// And returns the intersection of two diagrams, as [bdd.Diagram.Trim] would.
func And(a, b bdd.Diagram) bdd.Diagram {
	a, b = a.Trim(), b.Trim()
	t := newTable(3 * int(a.Root()+b.Root()))
	return t.Diagram(t.And(t.Add(a), t.Add(b)))
}

// Union returns the union of some diagrams, as [bdd.Diagram.Trim] would. It goes through all of them at
// once and makes only the nodes of the result, where one Or after another would build most of the
// result anew each time. If twoCores is set, a second goroutine makes the upper half of a large result.
func Union(sets []bdd.Diagram, twoCores bool) bdd.Diagram {
	size := 2
	for _, d := range sets {
		size += int(d.Root())
	}
	nodes, roots := append(make([]bdd.Branch, 0, size), terminals()...), []int32(nil)
	for _, d := range sets {
		var root bdd.Ref
		if nodes, root = appendNodes(nodes, d); root != bdd.Empty {
			roots = append(roots, int32(root))
		}
	}
	u := newUnion(nodes, len(roots), size)
	var root bdd.Ref
	if v, ok := u.first(roots); ok && twoCores && size > largeUnion {
		root = u.splitAcrossCores(roots, v)
	} else {
		u.stack = roots
		root = u.from(0)
	}
	// Each node was made right after its halves, and is part of the result.
	return diagramOf(u.result.nodes[bdd.Full+1:], root)
}

// largeUnion is the number of nodes in all sets from which a second goroutine pays.
const largeUnion = 1 << 12

type union struct {
	// nodes has those of all sets, and copies has each in the result, or Empty.
	nodes  []bdd.Branch
	copies []bdd.Ref
	result *Table
	// known is by the number of sets.
	known []unions
	// stack has the sets of each call of from that is under way.
	stack []int32
}

// unions has the results for some lists of sets, all of one length.
type unions struct {
	lists   *intern.Table
	results []bdd.Ref
}

func newUnion(nodes []bdd.Branch, sets, room int) *union {
	return &union{nodes: nodes, copies: make([]bdd.Ref, len(nodes)), result: newTable(room), known: make([]unions, sets+1)}
}

// appendNodes appends the nodes of a diagram, and returns its root among them.
func appendNodes(nodes []bdd.Branch, d bdd.Diagram) ([]bdd.Branch, bdd.Ref) {
	offset := bdd.Ref(len(nodes)) - bdd.Full - 1
	moved := func(ref bdd.Ref) bdd.Ref {
		if ref <= bdd.Full {
			return ref
		}
		return ref + offset
	}
	for ref := bdd.Full + 1; ref <= d.Root(); ref++ {
		b := d.At(ref)
		nodes = append(nodes, bdd.Branch{Var: b.Var, Low: moved(b.Low), High: moved(b.High)})
	}
	return nodes, moved(d.Root())
}

func (u *union) push(set bdd.Ref) {
	if set != bdd.Empty {
		u.stack = append(u.stack, int32(set))
	}
}

// from returns the union of the sets that the stack has from start on, and takes them off it.
func (u *union) from(start int) (result bdd.Ref) {
	switch sets := u.stack[start:]; len(sets) {
	case 0:
	case 1:
		result = u.copy(bdd.Ref(sets[0]))
	default:
		known := &u.known[len(sets)]
		if known.lists == nil {
			known.lists = intern.New(len(sets))
		}
		id, isNew := known.lists.Add(sets)
		if isNew {
			known.results = append(known.results, bdd.Empty)
			result = u.split(sets)
			known.results[id] = result
		}
		result = known.results[id]
	}
	u.stack = u.stack[:start]
	return result
}

func (u *union) copy(set bdd.Ref) bdd.Ref {
	if set <= bdd.Full {
		return set
	}
	if u.copies[set] == bdd.Empty {
		b := u.nodes[set]
		u.copies[set] = u.result.Branch(b.Var, u.copy(b.Low), u.copy(b.High))
	}
	return u.copies[set]
}

// first returns the first variable of some sets, unless there are none or one of them is everything.
func (u *union) first(sets []int32) (v bdd.Var, ok bool) {
	v = terminalVar
	for _, set := range sets {
		if bdd.Ref(set) == bdd.Full {
			return v, false
		}
		v = min(v, u.nodes[set].Var)
	}
	return v, len(sets) > 0
}

// half returns the union of some sets on one side of their first variable.
func (u *union) half(sets []int32, v bdd.Var, side int) bdd.Ref {
	top := len(u.stack)
	for _, set := range sets {
		if b := &u.nodes[set]; b.Var == v {
			u.push([...]bdd.Ref{b.Low, b.High}[side])
		} else {
			u.push(bdd.Ref(set))
		}
	}
	return u.from(top)
}

// split returns the union of several sets from those of their halves.
func (u *union) split(sets []int32) bdd.Ref {
	v, ok := u.first(sets)
	if !ok {
		return bdd.Full
	}
	return u.result.Branch(v, u.half(sets, v, 0), u.half(sets, v, 1))
}

// splitAcrossCores is split with the upper half made by another goroutine, and then copied.
func (u *union) splitAcrossCores(sets []int32, v bdd.Var) bdd.Ref {
	upper := newUnion(u.nodes, len(sets), len(u.nodes)/2)
	var high bdd.Ref
	var done sync.WaitGroup
	done.Go(func() { high, upper.known, upper.copies = upper.half(sets, v, 1), nil, nil })
	low := u.half(sets, v, 0)
	u.known, u.copies = nil, nil
	done.Wait()

	moved := append(make([]bdd.Ref, 0, upper.result.Size()), bdd.Empty, bdd.Full)
	for _, b := range upper.result.nodes[bdd.Full+1:] {
		moved = append(moved, u.result.Branch(b.Var, moved[b.Low], moved[b.High]))
	}
	return u.result.Branch(v, low, moved[high])
}
