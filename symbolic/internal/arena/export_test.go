package arena

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

func (a *Arena) Order() []int             { return a.order }
func (l *Layer) Space() *relation.Space   { return l.space }
func (l *Layer) Witnesses() bdd.Node      { return l.arena.m.Exists(l.transitions(), l.nextBits) }
func (l *Layer) Next(s bdd.Node) bdd.Node { return l.arena.m.Rename(s, l.arena.toNext) }

// Image returns the successors that the relation has for some pairs.
func (l *Layer) Image(pairs bdd.Node) bdd.Node {
	m := l.arena.m
	return m.AndExists(l.transitions(), pairs, m.Cube(l.space.PairVars()))
}
