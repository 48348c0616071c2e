package frozen

import (
	"math"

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
// result anew each time.
func Union(sets []bdd.Diagram) bdd.Diagram {
	size := 2
	for _, d := range sets {
		size += int(d.Root())
	}
	u := union{result: newTable(size), known: make([]unions, len(sets)+1)}
	u.nodes = append(make([]bdd.Branch, 0, size), u.result.nodes...)
	for _, d := range sets {
		u.push(u.append(d))
	}
	u.copies = make([]bdd.Ref, len(u.nodes))
	root := u.from(0)
	// Each node was made right after its halves, and is part of the result.
	return diagramOf(u.result.nodes[bdd.Full+1:], root)
}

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

// append adds the nodes of a diagram, and returns its root.
func (u *union) append(d bdd.Diagram) bdd.Ref {
	offset := bdd.Ref(len(u.nodes)) - bdd.Full - 1
	moved := func(ref bdd.Ref) bdd.Ref {
		if ref <= bdd.Full {
			return ref
		}
		return ref + offset
	}
	for ref := bdd.Full + 1; ref <= d.Root(); ref++ {
		b := d.At(ref)
		u.nodes = append(u.nodes, bdd.Branch{Var: b.Var, Low: moved(b.Low), High: moved(b.High)})
	}
	return moved(d.Root())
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

// split returns the union of some sets from those of their halves.
func (u *union) split(sets []int32) bdd.Ref {
	v := bdd.Var(math.MaxInt32)
	for _, set := range sets {
		if bdd.Ref(set) == bdd.Full {
			return bdd.Full
		}
		v = min(v, u.nodes[set].Var)
	}
	var halves [2]bdd.Ref
	for side := range halves {
		top := len(u.stack)
		for _, set := range sets {
			if b := &u.nodes[set]; b.Var == v {
				u.push([...]bdd.Ref{b.Low, b.High}[side])
			} else {
				u.push(bdd.Ref(set))
			}
		}
		halves[side] = u.from(top)
	}
	return u.result.Branch(v, halves[0], halves[1])
}
