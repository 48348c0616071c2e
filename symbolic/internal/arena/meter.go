package arena

import (
	"math/big"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Meter measures the effort of a synthesis.
type Meter struct {
	// ExploredCells counts the cells of all layers whose successors were computed.
	ExploredCells big.Int

	m           *bdd.Manager
	start       time.Time
	abstraction time.Duration
	peakNodes   int
}

func newMeter(m *bdd.Manager) *Meter { return &Meter{m: m, start: time.Now()} }

// AddExplored adds to ExploredCells.
func (m *Meter) AddExplored(cells *big.Int) { m.ExploredCells.Add(&m.ExploredCells, cells) }

// Abstracting counts the time until stop is called as time for the abstraction.
func (m *Meter) Abstracting() (stop func()) {
	start := time.Now()
	return func() { m.abstraction += time.Since(start) }
}

func (m *Meter) noteSize() { m.peakNodes = max(m.peakNodes, m.m.Size()) }

// Effort returns what the work has taken so far.
func (m *Meter) Effort() controller.Effort {
	m.noteSize()
	total := time.Since(m.start)
	return controller.Effort{Abstraction: m.abstraction, Synthesis: total - m.abstraction, Total: total, PeakNodes: m.peakNodes}
}
