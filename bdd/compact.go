package bdd

import "github.com/dalzilio/rudd"

// headroom is how many nodes a fresh table has room for, per live node. It
// keeps the copying a small part of the work done between two compactions.
var headroom = env("HEAD", 6)

// A spare is the table for the next compaction. Clearing a table takes as long
// as copying into it, so another goroutine does that ahead of time.
type spare struct {
	capacity int
	table    chan *rudd.BDD // nil if none has been ordered
}

// Size returns about how many nodes the table holds, dead ones included.
func (m *Manager) Size() int { return m.top + 1 }

// Crowded reports whether the table is full enough for [Manager.Compact] to pay.
func (m *Manager) Crowded() bool {
	if m.spare.table == nil && m.top > m.capacity/2 {
		next, vars := spare{m.capacity, make(chan *rudd.BDD, 1)}, m.vars
		go func() { next.table <- newTable(vars, next.capacity) }()
		m.spare = next
	}
	return m.top > m.capacity-m.capacity/6
}

// Compact reclaims memory. It moves the given nodes into a fresh table and
// updates them in place; all other nodes become invalid.
func (m *Manager) Compact(roots ...*Node) {
	nodes := make([]Node, len(roots))
	for i, root := range roots {
		nodes[i] = *root
	}
	m.mirror.reset()
	refs := m.scan(nodes...)
	live := m.mirror.branches

	m.table = nil
	m.epoch += 1 << idBits
	want, next := max(m.floor, headroom*len(live)), m.spare
	if m.spare = (spare{}); next.table != nil && next.capacity >= want*3/4 && next.capacity <= want*2 {
		m.use(<-next.table, next.capacity)
	} else {
		m.use(newTable(m.vars, want), want)
	}

	// The copy has the same shape, so what was read of the old table is its mirror.
	clear(m.mirror.refs[Full+1:])
	moved := make([]Node, len(live))
	moved[Full] = True
	for ref := Full + 1; int(ref) < len(live); ref++ {
		b := live[ref]
		moved[ref] = m.ite(b.Var, moved[b.Low], moved[b.High])
		m.mirror.link(m.id(moved[ref]), ref)
	}
	for i, root := range roots {
		*root = moved[refs[i]]
	}
}
