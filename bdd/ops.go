package bdd

import (
	"math/bits"
	"slices"

	"github.com/dalzilio/rudd"
)

// madeEntry remembers one call of Branch. A hit costs a small fraction of a
// call into rudd, which allocates a handle and sets a finalizer on it.
type madeEntry struct {
	v               Var
	low, high, node Node
}

const maxMade = 1 << 12

func (m *Manager) resetMade() {
	if size := min(1<<bits.Len(uint(m.capacity/2)), maxMade); size != len(m.made) {
		m.made = make([]madeEntry, size)
	} else {
		clear(m.made)
	}
}

// Branch returns the function "if v then high else low". It is cheapest when v
// comes before every variable of low and high.
func (m *Manager) Branch(v Var, low, high Node) Node {
	if low == high {
		return low
	}
	hash := (uint64(low)<<32 | uint64(high) + uint64(v)*0x632be59bd9b4e019) * 0x9e3779b97f4a7c15
	e := &m.made[int(hash>>40)&(len(m.made)-1)]
	if e.low != low || e.high != high || e.v != v {
		*e = madeEntry{v, low, high, m.ite(v, low, high)}
		m.mirror.addKnown(m.id(e.node), v, m.id(low), m.id(high))
	}
	return e.node
}

// ite is the only way to have rudd make a node.
func (m *Manager) ite(v Var, low, high Node) Node {
	return m.adopt(m.table.Ite(m.literals[v], m.handle(0, high), m.handle(1, low)))
}

func (m *Manager) apply(a, b Node, op rudd.Operator) Node {
	return m.adopt(m.table.Apply(m.handle(0, a), m.handle(1, b), op))
}

// And returns the intersection of a and b.
func (m *Manager) And(a, b Node) Node { return m.apply(a, b, rudd.OPand) }

// Or returns the union of a and b.
func (m *Manager) Or(a, b Node) Node { return m.apply(a, b, rudd.OPor) }

// Xor returns what is in only one of a and b. It skips the parts that they share, so its
// cost follows their difference.
func (m *Manager) Xor(a, b Node) Node { return m.apply(a, b, rudd.OPxor) }

// Not returns the complement of a.
func (m *Manager) Not(a Node) Node { return m.adopt(m.table.Not(m.handle(0, a))) }

// Minus returns what is in a and not in b.
func (m *Manager) Minus(a, b Node) Node {
	// rudd's OPdiff is wrong when a is false, and OPless walks all of b even
	// where a is empty.
	return m.adopt(m.table.Ite(m.handle(0, b), m.handle(1, False), m.handle(2, a)))
}

// Cube returns the conjunction of vars, which is how a set of variables is
// named to the quantifiers.
func (m *Manager) Cube(vars []Var) Node {
	cube := True
	for _, v := range slices.Backward(slices.Sorted(slices.Values(vars))) {
		cube = m.Branch(v, False, cube)
	}
	return cube
}

// Exists quantifies the variables of cube out of a, existentially.
func (m *Manager) Exists(a, cube Node) Node {
	if cube == True { // an error in rudd
		return a
	}
	if m.deep {
		return m.existsByNode(a, cube)
	}
	return m.adopt(m.table.Exist(m.handle(0, a), m.handle(1, cube)))
}

// existsByNode is Exists with one visit to each node. In rudd's cache for quantifiers, two nodes share
// a slot whenever their ids have a certain sum. So parts of a diagram can evict each other although there
// is room for all, and at some sizes of the cache a deep diagram of a few thousand nodes stalls it.
func (m *Manager) existsByNode(a, cube Node) Node {
	quantified := make([]bool, m.vars)
	for _, b := range m.Freeze(cube).Trim().All() {
		quantified[b.Var] = true
	}
	d := m.Freeze(a).Trim()
	nodes := make([]Node, len(d.branches))
	nodes[Full] = True
	for ref, b := range d.All() {
		if quantified[b.Var] {
			nodes[ref] = m.Or(nodes[b.Low], nodes[b.High])
		} else {
			nodes[ref] = m.Branch(b.Var, nodes[b.Low], nodes[b.High])
		}
	}
	return nodes[d.root]
}

// ForAll quantifies the variables of cube out of a, universally.
func (m *Manager) ForAll(a, cube Node) Node { return m.Not(m.Exists(m.Not(a), cube)) }

// AndExists is the relational product: Exists(And(a, b), cube) without
// building the intersection.
func (m *Manager) AndExists(a, b, cube Node) Node {
	if m.deep && (a == True || b == True) {
		return m.Exists(m.And(a, b), cube)
	}
	return m.adopt(m.table.AndExist(m.handle(2, cube), m.handle(0, a), m.handle(1, b)))
}

// Range returns the set where the unsigned number written in vars, most
// significant bit first, lies between lo and hi inclusive.
func (m *Manager) Range(vars []Var, lo, hi int) Node { return m.between(vars, int64(lo), int64(hi)) }

// between is Range in 64 bits, since there may be more variables than an int has bits.
func (m *Manager) between(vars []Var, lo, hi int64) Node {
	last := int64(1)<<len(vars) - 1
	switch {
	case hi < max(lo, 0) || lo > last:
		return False
	case lo <= 0 && hi >= last:
		return True
	}
	half := int64(1) << (len(vars) - 1)
	return m.Branch(vars[0], m.between(vars[1:], lo, hi), m.between(vars[1:], lo-half, hi-half))
}

// A Renaming maps variables to variables for [Manager.Rename].
type Renaming struct{ replacer *replacer }

// replacer implements rudd.Replacer. rudd's own implementation draws its id
// from an unguarded global, which races between managers.
type replacer struct {
	id    int
	image []Var
}

func (r *replacer) Id() int { return r.id } //nolint:staticcheck // rudd's interface spells it so

func (r *replacer) Replace(level int32) (int32, bool) {
	if int(level) >= len(r.image) {
		return level, false
	}
	return int32(r.image[level]), true
}

// NewRenaming returns the renaming of each variable v to image(v), for use
// with m alone. It outlives [Manager.Compact].
func (m *Manager) NewRenaming(image func(Var) Var) Renaming {
	m.renames++
	r := &replacer{id: m.renames, image: make([]Var, m.vars)}
	for v := range r.image {
		r.image[v] = image(Var(v))
	}
	return Renaming{r}
}

// Rename renames the variables of a, no two of which may have the same image.
func (m *Manager) Rename(a Node, r Renaming) Node {
	return m.adopt(m.table.Replace(m.handle(0, a), r.replacer))
}
