package arena

import "github.com/lazysafe/lazysafe/bdd"

// Restart makes Γ of a set the target, and forgets what was explored. The set
// may be larger than the last, so an input that has failed may now succeed.
func (l *Layer) Restart(set bdd.Node) {
	l.left, l.explored, l.frontier, l.transitions, l.chunks = bdd.False, bdd.False, bdd.False, bdd.False, nil
	l.unbounded = 0
	l.SetTarget(set)
}

// Pairs returns each of the cells with every input that keeps it in the target,
// and those of them that have one. Unlike [Layer.Choices], it needs no CPre.
func (l *Layer) Pairs(cells bdd.Node) (pairs, kept bdd.Node, err error) {
	pairs, err = l.choices(allInputs, cells)
	return pairs, l.arena.m.Exists(pairs, l.inputBits), err
}
