package bdd

import "github.com/dalzilio/rudd"

const (
	// headroom is how many nodes a fresh table has room for, per live node. It
	// keeps the copying a small part of the work done between two compactions.
	headroom = 6
	// Every later table is at least busy times as large as the first, which is small so that a
	// small job starts at once. A larger table would need fewer compactions, but misses the
	// processor's cache more often.
	busy = 2
	// large is the capacity past which memory counts for more than time: a table
	// gets half the headroom, and no spare.
	large = 1 << 22
)

// room returns the capacity for a table that starts with so many nodes.
func (m *Manager) room(live int) int {
	return max(busy*m.floor, min(headroom*live, large), headroom/2*live)
}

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
	if m.spare.table == nil && m.top > m.capacity/2 && m.capacity < large {
		next := spare{max(m.capacity, m.room(0)), make(chan *rudd.BDD, 1)}
		go func() { next.table <- m.newTable(next.capacity) }()
		m.spare = next
	}
	return m.top > m.capacity-m.capacity/6
}

// Compact reclaims memory. Unless most of the table is in use, it moves the given
// nodes into a fresh one and updates them in place. All other nodes become invalid.
func (m *Manager) Compact(roots ...*Node) {
	nodes := make([]Node, len(roots))
	for i, root := range roots {
		nodes[i] = *root
	}
	m.mirror.reset()
	refs := m.scan(nodes...)
	live := m.mirror.branches

	want, next := m.room(len(live)), m.spare
	m.spare = spare{}
	if m.cachePercent >= largeCache/2 && m.top >= m.capacity-m.capacity/64 {
		// The table has overflowed, and rudd then empties the caches in the midst of an operation.
		want = max(want, min(m.top*3/2, large/3))
	}
	if 3*len(live) > m.top { // too little to gain; rudd grows the table as needed
		m.capacity = max(want, m.top*3/2)
		return
	}

	m.table = nil
	m.epoch += 1 << idBits
	if next.table != nil && next.capacity >= want*3/4 && next.capacity <= want*2 {
		m.use(<-next.table, next.capacity)
	} else {
		m.use(m.newTable(want), want)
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
