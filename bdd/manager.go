// Package bdd provides binary decision diagrams: sets and relations over
// vectors of bits.
//
// A [Manager] computes with them, on top of github.com/dalzilio/rudd, and
// belongs to one goroutine. A [Diagram] is a result frozen into plain data,
// which any number of goroutines may read.
//
// Misuse, such as an unknown variable or a node from before
// [Manager.Compact], is a programming error and panics.
package bdd

import (
	"fmt"
	"runtime"

	"github.com/dalzilio/rudd"
)

// A Var is a Boolean variable. Its number is its place in the variable order:
// variable 0 is tested first.
type Var int32

// A Node is a Boolean function held by a [Manager]. Nodes of one manager are
// equal exactly when their functions are. The zero value is [False].
type Node uint32

// The constant functions, valid in every manager.
const (
	False Node = 0
	True  Node = 1
)

// A Node is rudd's number for it under the epoch of its table, so that a node
// that Compact left behind is caught rather than read as another function.
const (
	idBits = 29
	idMask = 1<<idBits - 1
)

// rudd's caches forget a result when another takes its slot. An operation that outgrows them
// computes the same parts again and again, at a cost that is exponential in the number of
// variables. So a manager of more than fewVars variables has large caches, in percent of its table,
// and one of hundreds has larger ones still.
const (
	fewVars, manyVars      = 40, 80
	smallCache, largeCache = 6, 100
	minTable, minDeepTable = 64, 1 << 13
)

// A Manager holds nodes and computes with them. Every node that it returns
// stays valid until [Manager.Compact].
type Manager struct {
	vars         int
	cachePercent int
	floor        int // the capacity of the first table
	capacity     int // how many nodes the table is meant for; rudd grows it as needed
	top          int // the highest id seen, which tells how full the table is
	epoch        Node
	renames      int
	// deep says that plain quantifications keep out of rudd's cache. It is set if the variables are many,
	// unless small caches show that few of them are in any one diagram.
	deep bool

	table    *rudd.BDD
	literals []rudd.Node
	// operands back the handles that we pass to rudd. A rudd.Node is a pointer
	// to an id, so calls need no handle of rudd's own making.
	operands [3]int
	made     []madeEntry
	mirror   mirror
	spare    spare
}

// New returns a manager for the variables 0 to vars-1, with room for about
// capacity nodes before its table has to grow.
func New(vars, capacity int) *Manager {
	if vars > fewVars {
		return NewWithCache(vars, max(capacity, minDeepTable), max(largeCache, vars/2))
	}
	return NewWithCache(vars, capacity, smallCache)
}

// NewWithCache is [New] with caches of results that have some percent as many entries as the table has
// nodes. Large caches take memory and time to set up. Small ones can make operations on deep
// diagrams very slow.
func NewWithCache(vars, capacity, percent int) *Manager {
	m := &Manager{vars: vars, cachePercent: max(percent, 1), floor: max(capacity, minTable, 4*vars)}
	m.deep = vars > manyVars && percent > largeCache/2
	m.mirror.reset()
	m.use(m.newTable(m.floor), m.floor)
	return m
}

// newTable may be called on any goroutine.
func (m *Manager) newTable(capacity int) *rudd.BDD {
	table, err := rudd.New(max(m.vars, 1), // rudd refuses to have no variable
		rudd.Nodesize(capacity),
		rudd.Maxnodeincrease(0), // double, rather than add a million at a time
		rudd.Cachesize(max(capacity/100*m.cachePercent, minTable)),
		rudd.Cacheratio(m.cachePercent))
	if err != nil {
		panic(fmt.Sprintf("bdd: %v", err))
	}
	return table
}

// use replaces the table with an empty one.
func (m *Manager) use(table *rudd.BDD, capacity int) {
	m.table, m.capacity, m.top = table, capacity, 2*m.vars+1
	m.literals = make([]rudd.Node, m.vars)
	for v := range m.literals {
		m.literals[v] = table.Ithvar(v)
	}
	m.resetMade()
}

// handle lends n to rudd as its operand number slot.
func (m *Manager) handle(slot int, n Node) rudd.Node {
	m.operands[slot] = m.id(n)
	return &m.operands[slot]
}

func (m *Manager) id(n Node) int {
	if n > True && n&^idMask != m.epoch {
		panic("bdd: use of a node from before Compact")
	}
	return int(n & idMask)
}

// adopt takes over a result of rudd's.
//
// rudd counts a reference for each result and attaches a finalizer that gives
// it back from another goroutine, without a lock: a data race that can free a
// live node. Removing the finalizer pins the node for the life of the table.
// It is also far cheaper than keeping the handle, because the runtime holds
// the finalizers of a span in a list that it searches on every insertion.
func (m *Manager) adopt(result rudd.Node) Node {
	if result == nil || m.table.Errored() {
		panic("bdd: " + m.table.Error())
	}
	id := *result
	if id <= int(True) {
		return Node(id)
	}
	runtime.SetFinalizer(result, nil)
	if id > m.top {
		if id > idMask {
			panic("bdd: the node table is full")
		}
		m.top = id
	}
	return Node(id) | m.epoch
}
