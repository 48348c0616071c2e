package bdd

import (
	"fmt"
	"iter"
	"math"
	"math/big"
	"slices"
)

// A Ref names a node of one [Diagram].
type Ref int32

// The two terminals of every diagram. Its branches are numbered from 2.
const (
	Empty Ref = 0
	Full  Ref = 1
)

// A Branch is a node that leads to High where Var is true, and else to Low.
type Branch struct {
	Var       Var
	Low, High Ref
}

// terminalVar is the variable of the terminals: later than every real one.
const terminalVar Var = math.MaxInt32

func terminals() []Branch {
	return []Branch{{terminalVar, Empty, Empty}, {terminalVar, Full, Full}}
}

// A Diagram is an immutable ordered decision diagram, in which children come
// before their parents. The zero value is the empty set.
type Diagram struct {
	branches []Branch // indexed by Ref; may hold nodes that root does not reach
	root     Ref
	// trimmed says that the branches are as [Diagram.Trim] leaves them.
	trimmed bool
}

// NewDiagram returns the diagram with the given root, where branches[i] is the
// node with the Ref i+2. It fails unless each branch refers only to earlier
// nodes, with later variables.
func NewDiagram(branches []Branch, root Ref) (Diagram, error) {
	all := slices.Concat(terminals(), branches)
	for i, b := range branches {
		ref := Ref(i) + 2
		if b.Low < 0 || b.Low >= ref || b.High < 0 || b.High >= ref {
			return Diagram{}, fmt.Errorf("node %d refers to a node that does not come before it", ref)
		}
		if b.Var < 0 || b.Var >= all[b.Low].Var || b.Var >= all[b.High].Var {
			return Diagram{}, fmt.Errorf("node %d breaks the variable order", ref)
		}
	}
	if root < 0 || int(root) >= len(all) {
		return Diagram{}, fmt.Errorf("the root, node %d, does not exist", root)
	}
	d, next := Diagram{branches: all, root: root}, Full+1
	for ref := range d.All() {
		if ref != next {
			break
		}
		next++
	}
	d.trimmed = int(next) == len(all)
	return d, nil
}

// Root returns the node at which evaluation starts.
func (d Diagram) Root() Ref { return d.root }

// At returns a node. A terminal leads to itself, on a variable later than any other.
func (d Diagram) At(ref Ref) Branch {
	if ref <= Full {
		return Branch{terminalVar, ref, ref}
	}
	return d.branches[ref]
}

// Split returns the halves of ref where v is false and where it is true.
// The variable v must not come after that of ref.
func (d Diagram) Split(ref Ref, v Var) (low, high Ref) {
	if ref > Full {
		if b := &d.branches[ref]; b.Var == v {
			return b.Low, b.High
		}
	}
	return ref, ref
}

// All yields the branches that the root reaches, children first.
func (d Diagram) All() iter.Seq2[Ref, Branch] {
	return func(yield func(Ref, Branch) bool) {
		if d.trimmed {
			for ref := Full + 1; ref <= d.root && yield(ref, d.branches[ref]); {
				ref++
			}
			return
		}
		seen := make([]bool, len(d.branches))
		var visit func(Ref) bool
		visit = func(ref Ref) bool {
			if ref <= Full || seen[ref] {
				return true
			}
			seen[ref] = true
			b := d.branches[ref]
			return visit(b.Low) && visit(b.High) && yield(ref, b)
		}
		visit(d.root)
	}
}

// Size returns the number of branches that the root reaches.
func (d Diagram) Size() int {
	n := 0
	for range d.All() {
		n++
	}
	return n
}

// Trim returns d with its branches numbered 2, 3, … in the order of
// [Diagram.All], and sharing no memory with its manager. Equal functions that
// came from managers give identical trimmed diagrams.
func (d Diagram) Trim() Diagram {
	if d.trimmed {
		return d
	}
	return d.Relabel(func(v Var) Var { return v })
}

// Relabel is [Diagram.Trim] with each variable v replaced by image(v), which
// must keep the order of the variables.
func (d Diagram) Relabel(image func(Var) Var) Diagram {
	out := terminals()
	if d.trimmed {
		out = slices.Grow(out, len(d.branches))
	}
	moved := make([]Ref, max(len(d.branches), 2))
	moved[Full] = Full
	for ref, b := range d.All() {
		moved[ref] = Ref(len(out))
		out = append(out, Branch{image(b.Var), moved[b.Low], moved[b.High]})
	}
	return Diagram{out, moved[d.root], true}
}

// Count returns how many assignments to vars satisfy d. The variables must be
// in order, and include every one that d tests.
func (d Diagram) Count(vars []Var) *big.Int {
	// place is how many of the variables come before that of a node.
	places := make([]int32, max(d.root, Full)+1)
	places[Empty], places[Full] = int32(len(vars)), int32(len(vars))
	place := func(ref Ref, b Branch) (skippedLow, skippedHigh uint) {
		i, ok := slices.BinarySearch(vars, b.Var)
		if !ok {
			panic(fmt.Sprintf("bdd: Count is not given variable %d", b.Var))
		}
		places[ref] = int32(i)
		return uint(places[b.Low] - places[ref] - 1), uint(places[b.High] - places[ref] - 1)
	}

	count := new(big.Int)
	if len(vars) < 64 { // a word for each node takes a fraction of the time and memory
		counts := make([]uint64, len(places))
		counts[Full] = 1
		for ref, b := range d.All() {
			low, high := place(ref, b)
			counts[ref] = counts[b.Low]<<low + counts[b.High]<<high
		}
		count.SetUint64(counts[d.root])
	} else {
		counts := make([]big.Int, len(places))
		counts[Full].SetInt64(1)
		for ref, b := range d.All() {
			low, high := place(ref, b)
			counts[ref].Add(counts[ref].Lsh(&counts[b.Low], low), count.Lsh(&counts[b.High], high))
		}
		count.Set(&counts[d.root])
	}
	return count.Lsh(count, uint(places[d.root]))
}
