package arena

import (
	"time"

	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A meter measures the effort of a synthesis.
type meter struct {
	start       time.Time
	abstraction time.Duration
	peakNodes   int
	explored    uint64 // cells of all layers
}

func newMeter() *meter { return &meter{start: time.Now()} }

// abstracting counts the time until its result is called as abstraction.
func (m *meter) abstracting() (stop func()) {
	start := time.Now()
	return func() { m.abstraction += time.Since(start) }
}

// Abstracting counts the time until its result is called as abstraction, for work
// that is done beside the arena.
func (a *Arena) Abstracting() (stop func()) { return a.meter.abstracting() }

func (m *meter) noteSize(nodes int) { m.peakNodes = max(m.peakNodes, nodes) }

// ExploredCells counts the cells of all layers that are explored so far.
func (a *Arena) ExploredCells() uint64 { return a.meter.explored }

// Effort returns what the work on the arena has taken so far.
func (a *Arena) Effort() controller.Effort {
	m := a.meter
	m.noteSize(a.m.Size())
	total := time.Since(m.start)
	return controller.Effort{
		Abstraction: m.abstraction, Synthesis: total - m.abstraction, Total: total, PeakNodes: m.peakNodes,
	}
}
