package arena

import "github.com/lazysafe/lazysafe/bdd"

// A history remembers how sets were made from larger ones. A fixed point changes its sets only a
// little in each round, and the history gives that change back without comparing the sets.
type history map[bdd.Node]removal

// A removal made a set by taking some cells from another.
type removal struct{ from, cells bdd.Node }

// Reset is part of [Cache].
func (h history) Reset() { clear(h) }

// Remove returns a set without some cells, all of which it must have.
func (a *Arena) Remove(set, cells bdd.Node) bdd.Node {
	rest := a.Manager.Xor(set, cells)
	if rest != set {
		a.history[rest] = removal{set, cells}
	}
	return rest
}

// Difference returns the cells that are only in the set before, and those only in the set after.
func (a *Arena) Difference(before, after bdd.Node) (lost, gained bdd.Node) {
	m, h := a.Manager, a.history
	if h.removalsLead(before, after) {
		for ; after != before; after = h[after].from {
			lost = m.Or(lost, h[after].cells)
		}
		return lost, bdd.False
	}
	changed := m.Xor(before, after)
	gained = m.And(changed, after)
	return m.Xor(changed, gained), gained
}

// removalsLead reports whether a chain of known removals leads from one set to another.
func (h history) removalsLead(from, to bdd.Node) bool {
	for to != from {
		step, ok := h[to]
		if !ok {
			return false
		}
		to = step.from
	}
	return true
}
