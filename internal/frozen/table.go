// Package frozen combines frozen diagrams without a [bdd.Manager].
//
// It is for the few operations with which a finished controller is put together, checked and read. Thawing a
// diagram into rudd costs many times as much as such an operation, and rudd's caches are so much
// smaller than its table that an operation on a diagram with hundreds of levels can take exponential
// time. A Table never frees a node, so it is no place for a fixed point.
package frozen

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
)

// A Table holds reduced diagrams that share their nodes, so two of its refs are equal exactly when
// their sets are. It belongs to one goroutine.
type Table struct {
	nodes []bdd.Branch
	// unique finds a node by open addressing, and is never more than half full. A slot has the node's
	// ref, and above it some more bits of its hash, which save most reads of other nodes.
	unique []uint32
	// results is a cache that grows with the nodes. It is made on demand.
	results []result
}

type result struct {
	op        operation
	a, b, ref bdd.Ref
}

type operation uint32

const (
	and operation = 1 + iota
	or
	minus
)

// terminalVar is the variable of the terminals: later than every real one.
const terminalVar bdd.Var = math.MaxInt32

func terminals() []bdd.Branch {
	return []bdd.Branch{{Var: terminalVar}, {Var: terminalVar, Low: bdd.Full, High: bdd.Full}}
}

// NewTable returns a table that has only the terminals.
func NewTable() *Table { return newTable(1 << 11) }

// newTable returns a table with room for at least so many nodes.
func newTable(room int) *Table {
	t := &Table{nodes: terminals()}
	t.resize(2 << bits.Len(uint(room)))
	return t
}

func (t *Table) resize(slots int) {
	t.unique, t.results = make([]uint32, slots), nil
	t.nodes = slices.Grow(t.nodes, slots/2-len(t.nodes))
	for ref := bdd.Full + 1; int(ref) < len(t.nodes); ref++ {
		slot, tag := t.slot(t.nodes[ref])
		*slot = tag | uint32(ref)
	}
}

func hash(x uint32, a, b bdd.Ref) uint64 {
	h := (uint64(a)<<32 | uint64(b) + uint64(x)*0x632be59bd9b4e019) * 0x9e3779b97f4a7c15
	return (h ^ h>>32) * 0x9e3779b97f4a7c15
}

// slot returns the entry of unique that has a node, or that would have it, and the bits above the ref in it.
func (t *Table) slot(b bdd.Branch) (slot *uint32, tag uint32) {
	h, mask := hash(uint32(b.Var), b.Low, b.High), uint32(len(t.unique)-1)
	tag = uint32(h) &^ mask
	for i := uint32(h >> 32); ; i++ {
		slot = &t.unique[i&mask]
		if *slot == 0 || *slot&^mask == tag && t.nodes[*slot&mask] == b {
			return slot, tag
		}
	}
}

// Size returns how many nodes the table holds.
func (t *Table) Size() int { return len(t.nodes) }

// At returns a node, as [bdd.Diagram.At] does.
func (t *Table) At(ref bdd.Ref) bdd.Branch { return t.nodes[ref] }

// Branch returns the node that tests a variable, which must come before those of low and high.
func (t *Table) Branch(v bdd.Var, low, high bdd.Ref) bdd.Ref {
	if low == high {
		return low
	}
	b := bdd.Branch{Var: v, Low: low, High: high}
	slot, tag := t.slot(b)
	if *slot != 0 {
		return bdd.Ref(*slot ^ tag)
	}
	ref := bdd.Ref(len(t.nodes))
	*slot, t.nodes = tag|uint32(ref), append(t.nodes, b)
	if 2*len(t.nodes) >= len(t.unique) {
		t.resize(2 * len(t.unique))
	}
	return ref
}

// Add copies a diagram into the table.
func (t *Table) Add(d bdd.Diagram) bdd.Ref { return t.AddExists(d, nil) }

// AddExists is [Table.Add] for a diagram with some variables quantified out of it. That is often far
// smaller than the diagram itself.
func (t *Table) AddExists(d bdd.Diagram, vars []bdd.Var) bdd.Ref {
	var quantified []bool
	if len(vars) > 0 {
		quantified = make([]bool, slices.Max(vars)+1)
	}
	for _, v := range vars {
		quantified[v] = true
	}
	moved := make([]bdd.Ref, max(d.Root(), bdd.Full)+1)
	moved[bdd.Full] = bdd.Full
	for ref, b := range d.All() {
		if int(b.Var) < len(quantified) && quantified[b.Var] {
			moved[ref] = t.Or(moved[b.Low], moved[b.High])
		} else {
			moved[ref] = t.Branch(b.Var, moved[b.Low], moved[b.High])
		}
	}
	return moved[d.Root()]
}

// Diagram returns a set as [bdd.Diagram.Trim] would.
func (t *Table) Diagram(root bdd.Ref) bdd.Diagram {
	var branches []bdd.Branch
	moved := make([]bdd.Ref, max(root, bdd.Full)+1)
	moved[bdd.Full] = bdd.Full
	var visit func(bdd.Ref) bdd.Ref
	visit = func(ref bdd.Ref) bdd.Ref {
		if ref > bdd.Full && moved[ref] == bdd.Empty {
			b := t.nodes[ref]
			b.Low, b.High = visit(b.Low), visit(b.High)
			branches = append(branches, b)
			moved[ref] = bdd.Full + bdd.Ref(len(branches))
		}
		return moved[ref]
	}
	root = visit(root)
	return diagramOf(branches, root)
}

func diagramOf(branches []bdd.Branch, root bdd.Ref) bdd.Diagram {
	d, err := bdd.NewDiagram(branches, root)
	if err != nil {
		panic("frozen: " + err.Error())
	}
	return d
}

// And returns the intersection of two sets.
func (t *Table) And(a, b bdd.Ref) bdd.Ref { return t.apply(and, a, b) }

// Or returns their union.
func (t *Table) Or(a, b bdd.Ref) bdd.Ref { return t.apply(or, a, b) }

// Minus returns what is in a and not in b.
func (t *Table) Minus(a, b bdd.Ref) bdd.Ref { return t.apply(minus, a, b) }

func (t *Table) apply(op operation, a, b bdd.Ref) bdd.Ref {
	if op != minus && a > b {
		a, b = b, a
	}
	switch {
	case op == and && (a == bdd.Full || a == b), op == or && (a == bdd.Empty || a == b):
		return b
	case op != minus && a <= bdd.Full, op == minus && b == bdd.Empty:
		return a
	case op == minus && (a == bdd.Empty || a == b || b == bdd.Full):
		return bdd.Empty
	}
	h := hash(uint32(op), a, b)
	if known := t.result(h); known.op == op && known.a == a && known.b == b {
		return known.ref
	}
	v := min(t.nodes[a].Var, t.nodes[b].Var)
	aLow, aHigh := t.split(a, v)
	bLow, bHigh := t.split(b, v)
	ref := t.Branch(v, t.apply(op, aLow, bLow), t.apply(op, aHigh, bHigh))
	*t.result(h) = result{op, a, b, ref}
	return ref
}

// result returns the entry of the cache for a hash.
func (t *Table) result(hash uint64) *result {
	if t.results == nil {
		t.results = make([]result, len(t.unique)/2)
	}
	return &t.results[hash>>32&uint64(len(t.results)-1)]
}

func (t *Table) split(ref bdd.Ref, v bdd.Var) (low, high bdd.Ref) {
	if b := &t.nodes[ref]; b.Var == v {
		return b.Low, b.High
	}
	return ref, ref
}

// Exists quantifies some variables out of a set.
func (t *Table) Exists(root bdd.Ref, vars []bdd.Var) bdd.Ref {
	if len(vars) == 0 {
		return root
	}
	quantified := make([]bool, slices.Max(vars)+1)
	for _, v := range vars {
		quantified[v] = true
	}
	// No node is empty, and so no result is.
	known := make([]bdd.Ref, root+1)
	var visit func(bdd.Ref) bdd.Ref
	visit = func(ref bdd.Ref) bdd.Ref {
		b := t.nodes[ref]
		switch {
		case int(b.Var) >= len(quantified):
			return ref
		case known[ref] != bdd.Empty:
		case quantified[b.Var]:
			known[ref] = t.Or(visit(b.Low), visit(b.High))
		default:
			known[ref] = t.Branch(b.Var, visit(b.Low), visit(b.High))
		}
		return known[ref]
	}
	return visit(root)
}
