package bdd

import "github.com/dalzilio/rudd"

// mirror is a readable copy of the nodes that have been frozen or built bottom-up. Those are
// pinned in rudd's table, so an entry stays true as long as the table lives,
// and freezing a function costs only its new nodes. Entries are never changed,
// so diagrams share the slice while it grows.
type mirror struct {
	branches []Branch
	refs     []Ref     // by rudd's id; Empty where the node is not mirrored
	found    []rawNode // scratch for scan
}

// A rawNode is a node as rudd lists it.
type rawNode struct{ level, low, high int32 }

// reset empties the mirror. The branches stay with the diagrams that share them.
func (r *mirror) reset() {
	r.branches = append(make([]Branch, 0, len(r.branches)+2), terminals()...)
	clear(r.refs)
	r.link(int(True), Full)
}

func (r *mirror) link(id int, ref Ref) {
	if id >= len(r.refs) {
		r.refs = append(r.refs, make([]Ref, id+1)...)
	}
	r.refs[id] = ref
}

func (r *mirror) find(id int) (Ref, bool) {
	if id >= len(r.refs) {
		return Empty, false
	}
	return r.refs[id], r.refs[id] != Empty || id == int(False)
}

func (r *mirror) add(id int, b Branch) Ref {
	r.link(id, Ref(len(r.branches)))
	r.branches = append(r.branches, b)
	return r.refs[id]
}

// addKnown mirrors the result of a call of Branch, if that is simply a node on top of two mirrored
// ones. A later Freeze then need not read it from rudd.
func (r *mirror) addKnown(id int, v Var, lowID, highID int) {
	_, mirrored := r.find(id)
	low, hasLow := r.find(lowID)
	high, hasHigh := r.find(highID)
	if !mirrored && hasLow && hasHigh && v < r.branches[low].Var && v < r.branches[high].Var {
		r.add(id, Branch{v, low, high})
	}
}

// slotsPerRead is how many slots of its table rudd scans in the time that it
// takes to read one node through Low and High.
const slotsPerRead = 512

// Freeze returns n as plain data that no later use of m affects.
func (m *Manager) Freeze(n Node) Diagram { return m.FreezeAll(n)[0] }

// FreezeAll is [Manager.Freeze] for several nodes, at less cost than one at a time.
func (m *Manager) FreezeAll(nodes ...Node) []Diagram {
	budget, roots := max(m.capacity, m.top)/slotsPerRead, make([]Ref, len(nodes))
	for i, n := range nodes {
		var ok bool
		if roots[i], ok = m.read(n, &budget); !ok {
			roots = m.scan(nodes...)
			break
		}
	}
	diagrams := make([]Diagram, len(nodes))
	for i, root := range roots {
		diagrams[i] = Diagram{branches: m.mirror.branches, root: root}
	}
	return diagrams
}

// read mirrors n node by node, and gives up when the budget is spent.
func (m *Manager) read(n Node, budget *int) (Ref, bool) {
	id := m.id(n)
	if ref, ok := m.mirror.find(id); ok {
		return ref, true
	}
	*budget--
	if *budget < 0 {
		return Empty, false
	}
	low, ok := m.read(m.adopt(m.table.Low(m.handle(0, n))), budget)
	if !ok {
		return Empty, false
	}
	high, ok := m.read(m.adopt(m.table.High(m.handle(0, n))), budget)
	if !ok {
		return Empty, false
	}
	return m.mirror.add(id, Branch{Var(m.table.Label(m.handle(0, n))), low, high}), true
}

// scan mirrors the roots in one pass over rudd's whole table.
func (m *Manager) scan(roots ...Node) []Ref {
	if len(roots) == 0 { // to rudd, no root means every node
		return nil
	}
	handles := make([]rudd.Node, len(roots))
	for i, root := range roots {
		id := m.id(root)
		handles[i] = &id
	}

	// rudd lists nodes by id, not children first. Until a node is mirrored, its
	// entry in refs is the complement of its place in found.
	r := &m.mirror
	r.found = r.found[:0]
	err := m.table.Allnodes(func(id, level, low, high int) error {
		if _, ok := r.find(id); !ok {
			r.link(id, ^Ref(len(r.found)))
			r.found = append(r.found, rawNode{int32(level), int32(low), int32(high)})
		}
		return nil
	}, handles...)
	if err != nil {
		panic("bdd: " + err.Error())
	}

	var place func(id int32) Ref
	place = func(id int32) Ref {
		ref := r.refs[id]
		if ref >= 0 {
			return ref
		}
		raw := r.found[^ref]
		return r.add(int(id), Branch{Var(raw.level), place(raw.low), place(raw.high)})
	}
	refs := make([]Ref, len(roots))
	for i, handle := range handles {
		refs[i] = place(int32(*handle))
	}
	return refs
}

// Thaw returns the function of d as a node of m, with each variable v replaced
// by image(v). A nil image keeps the variables. The image may change their
// order, at a price in time.
func (m *Manager) Thaw(d Diagram, image func(Var) Var) Node {
	d = d.Trim()
	nodes := make([]Node, len(d.branches))
	nodes[Full] = True
	for ref, b := range d.All() {
		if image != nil {
			b.Var = image(b.Var)
		}
		nodes[ref] = m.Branch(b.Var, nodes[b.Low], nodes[b.High])
	}
	return nodes[d.root]
}
