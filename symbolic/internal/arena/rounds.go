package arena

import (
	"sync"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
)

// Rounds collects what the rounds of a least fixed point find for the cells that they win, such as their
// ranks or their inputs. The union of all that is far larger than any set of the game, and no round needs
// it, so it is kept out of the manager and built once. The zero value is empty.
type Rounds struct {
	// Background lets another goroutine prepare each round's part, and half of their union.
	Background bool
	parts      []func() bdd.Diagram
}

// Record adds to some rounds the part of a set that lies over some cells.
func (a *Arena) Record(r *Rounds, cells, set bdd.Node) {
	if cells == bdd.False {
		return
	}
	diagrams := a.Manager.FreezeAll(cells, set)
	part := sync.OnceValue(func() bdd.Diagram { return frozen.And(diagrams[0], diagrams[1]).Relabel(stored) })
	r.Wait()
	r.parts = append(r.parts, part)
	if r.Background {
		go part()
	} else {
		part()
	}
}

// Wait returns when no goroutine works on the rounds.
func (r *Rounds) Wait() {
	if n := len(r.parts); n > 0 {
		r.parts[n-1]()
	}
}

// Reset empties the rounds.
func (r *Rounds) Reset() {
	r.Wait()
	r.parts = nil
}

// ExportRounds is [Arena.Export] for the union of another set and of what some rounds have found within a
// set of cells.
func (a *Arena) ExportRounds(r *Rounds, within, other bdd.Node) bdd.Diagram {
	parts, cells := []bdd.Diagram{a.Export(other)}, a.Export(within)
	for _, part := range r.parts {
		if within == bdd.True {
			parts = append(parts, part())
		} else {
			parts = append(parts, frozen.And(part(), cells))
		}
	}
	return frozen.Union(parts, r.Background)
}
