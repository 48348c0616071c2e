package witness

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/witness/blocks"
)

// A reachLayer is an [arena.ReachLayer].
//
// Each pair is stepped once. It then waits for one of its successors that z lacks, and is checked
// again only when z has gained that cell. The layer drops the pairs that cannot matter as long as
// z grows within the cells that z and among had at first, and among shrinks. If the arguments
// change in another way, it starts again.
type reachLayer struct {
	*chunkRelation
	// z and among are the last arguments, and region is their union at the start.
	z, among, region bdd.Node
	// gained is what z has gained since the last CPre, and unexplored is the part of among that is.
	gained, unexplored bdd.Node
	// won is CPre(z) ∩ among as far as it is known.
	won bdd.Node
	// selfLoops says that the layer keeps the pairs that may lead back to their own cell. Those
	// matter only if a cell is in both z and among.
	selfLoops bool
	// earlier is the strategy that the layer had when it last started again.
	earlier bdd.Node

	images  *imageTree
	waiters []*waiter // by worker, made on demand
}

// reachHeight is the greatest height of the chunks of a reachLayer. They are explored as a whole.
const reachHeight = 8

// NewReachLayer is part of [arena.Engine].
func (e *Engine) NewReachLayer(g *arena.Grid, system *model.Model) arena.ReachLayer {
	r := e.newRelation(g, system, min(e.tuning.ChunkHeight, reachHeight))
	l := &reachLayer{chunkRelation: r, images: newImageTree(r), waiters: make([]*waiter, e.workers)}
	e.arena.AddRoots(&l.z, &l.among, &l.region, &l.gained, &l.unexplored, &l.won, &l.earlier)
	return l
}

func (l *reachLayer) Reset() {
	l.restart(bdd.False)
	*l = reachLayer{chunkRelation: l.chunkRelation, images: l.images, waiters: l.waiters}
}

// follow takes new arguments.
func (l *reachLayer) follow(z, among bdd.Node) {
	if z == l.z && among == l.among {
		return
	}
	m := l.m
	gained, closed := m.Xor(z, l.z), m.Xor(among, l.among)
	selfLoops := l.selfLoops || m.And(gained, among) != bdd.False
	monotone := m.And(gained, l.z) == bdd.False && m.And(closed, among) == bdd.False && m.Minus(gained, l.region) == bdd.False
	if monotone && selfLoops == l.selfLoops {
		l.gained, l.unexplored, l.won = m.Or(l.gained, gained), m.Minus(l.unexplored, closed), m.Minus(l.won, closed)
	} else {
		l.earlier = l.pairs()
		l.restart(l.explored)
		l.region, l.gained, l.unexplored, l.won = m.Or(z, among), z, m.Minus(among, l.explored), bdd.False
		l.selfLoops = m.And(z, among) != bdd.False
	}
	l.z, l.among = z, among
}

// Frontier returns the unexplored cells of the chunks whose steps may end in what z has gained.
func (l *reachLayer) Frontier(z, among bdd.Node) bdd.Node {
	l.follow(z, among)
	if l.gained == bdd.False {
		return bdd.False
	}
	defer l.engine.arena.Meter.Abstracting()()
	frozen := l.m.FreezeAll(l.unexplored, l.m.Not(l.gained))
	return l.m.And(l.builder.Union(l.images.leaving(frozen[0], frozen[1])), l.unexplored)
}

func (l *reachLayer) Explore(set arena.Set) {
	cells := l.m.Minus(l.engine.arena.Node(set), l.explored)
	l.add(cells)
	l.unexplored = l.m.Minus(l.unexplored, cells)
}

func (l *reachLayer) CPre(z bdd.Node, among arena.Set) (arena.Set, error) {
	l.follow(z, l.engine.arena.Node(among))
	if l.gained == bdd.False && l.unstepped == bdd.False {
		return arena.SetOf(l.won), nil
	}
	frozen := l.m.FreezeAll(l.region, l.among, l.m.Not(l.gained))
	sets := &reachSets{region: frozen[0], among: frozen[1], unchanged: frozen[2], selfLoops: l.selfLoops}
	decided, err := l.update(&search{work: func(worker int, s *search, b *batch) {
		if l.waiters[worker] == nil {
			l.waiters[worker] = newWaiter(l.chunkRelation)
		}
		l.waiters[worker].run(s, sets, b)
	}}, z, l.gained)
	l.gained, l.won = bdd.False, l.m.Or(l.won, decided)
	return arena.SetOf(l.won), err
}

func (l *reachLayer) Strategy(within, others bdd.Node) bdd.Diagram {
	return l.engine.arena.Export(l.m.Or(others, l.m.And(l.pairs(), within)))
}

// pairs returns the whole strategy.
func (l *reachLayer) pairs() bdd.Node {
	byInput := make([][]blocks.Part, len(l.engine.order))
	l.chunks.each(l.grid.Walk(), func(c *chunk, first grid.Cell) {
		first = slices.Clone(first)
		for input, chosen := range c.chosen {
			if chosen != (chosenMask{}) {
				var cells blocks.Mask
				copy(cells[:], chosen[:])
				byInput[input] = append(byInput[input], l.part(first, &cells))
			}
		}
	})
	return l.m.Or(l.earlier, l.m.Minus(l.pairsOf(byInput), l.grid.Domain(l.earlier)))
}

// GoalBits is the most bits that may number the cells of a reachLayer, which names a cell by one word.
const GoalBits = 64
