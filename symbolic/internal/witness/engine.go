// Package witness is an engine for systems with few states that all depend on each other.
//
// A BDD of the transitions of single cells would cost far more to build than to use there. The
// engine therefore keeps successors as plain data, grouped in chunks: small blocks of cells. Its
// BDD relates only chunks, and has no input bits. The relational product of that BDD with the
// change of z names the chunks whose data CPre has to check again.
//
// One goroutine owns the BDD manager. A search cuts the chunks into batches, which a pool of
// workers checks against frozen diagrams.
package witness

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/parallel"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// Tuning is the sizes that bear on speed and memory, and on no result.
type Tuning struct {
	arena.Memory
	// A batch has about 2^BatchHeight pairs: enough to make handing it out
	// cheap, and few enough to keep its scratch space in the cache.
	BatchHeight int
	// A chunk has 2^ChunkHeight cells. Larger chunks make a smaller relation, but
	// more witnesses have to be checked for each lost cell.
	ChunkHeight int
}

// Usual is the tuning for real problems.
var Usual = Tuning{Memory: arena.Memory{TableSize: 1 << 15, CachePercent: 6}, BatchHeight: 13, ChunkHeight: 10}

// An Engine is an [arena.Engine]. It belongs to the goroutine of its arena.
type Engine struct {
	ctx    context.Context
	arena  *arena.Arena
	tuning Tuning
	// order lists the inputs in the order in which they are tried. Witnesses and batches name an
	// input by its position in this list.
	order []int

	// workers counts the goroutines of the pool and the arena's own, which helps when it would wait.
	workers int
	pool    *parallel.Pool
	pace    pace
	spare   []*batch // memory for new batches
}

// New returns an engine for the arena of a problem, which has to be closed.
func New(ctx context.Context, a *arena.Arena, p *abstraction.Problem, workers int, tuning Tuning) *Engine {
	e := &Engine{ctx: ctx, arena: a, tuning: tuning, order: extremesFirst(p), workers: workers}
	e.pool = parallel.NewPool(ctx, "while computing successors", workers-1, (groupsAhead+1)*e.groupSize())
	return e
}

// Close is part of [arena.Engine].
func (e *Engine) Close() { e.pool.Close() }
