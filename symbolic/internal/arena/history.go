package arena

import "github.com/lazysafe/lazysafe/bdd"

// A history remembers how sets were made from others. A fixed point changes its sets only a little
// in each round, and the history gives that change back without comparing the sets.
type history struct {
	// removals has each set that Remove has made. Of those that Add has made, only the last is kept.
	removals  map[bdd.Node]edit
	lastAdded bdd.Node
	lastAdd   edit
}

// An edit made a set by adding some cells to another set, or by removing them.
type edit struct{ from, cells bdd.Node }

// Reset is part of [Cache].
func (h *history) Reset() { *h = history{removals: map[bdd.Node]edit{}} }

// Add returns a set with some more cells, none of which it may have.
func (a *Arena) Add(set, cells bdd.Node) bdd.Node {
	a.history.lastAdded, a.history.lastAdd = a.Manager.Or(set, cells), edit{set, cells}
	return a.history.lastAdded
}

// Remove returns a set without some cells, all of which it must have.
func (a *Arena) Remove(set, cells bdd.Node) bdd.Node {
	rest := a.Manager.Xor(set, cells)
	if rest != set {
		a.history.removals[rest] = edit{set, cells}
	}
	return rest
}

// Difference returns the cells that are only in the set before, and those only in the set after.
func (a *Arena) Difference(before, after bdd.Node) (lost, gained bdd.Node) {
	m, h := a.Manager, &a.history
	switch {
	case after == h.lastAdded && before == h.lastAdd.from:
		return bdd.False, h.lastAdd.cells
	case h.removalsLead(before, after):
		for ; after != before; after = h.removals[after].from {
			lost = m.Or(lost, h.removals[after].cells)
		}
		return lost, bdd.False
	}
	changed := m.Xor(before, after)
	gained = m.And(changed, after)
	return m.Xor(changed, gained), gained
}

// removalsLead reports whether a chain of known removals leads from one set to another.
func (h *history) removalsLead(from, to bdd.Node) bool {
	for to != from {
		removal, ok := h.removals[to]
		if !ok {
			return false
		}
		to = removal.from
	}
	return true
}
