package symbolic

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
	lastReport  time.Time
}

const reportInterval = 200 * time.Millisecond

func newMeter() *meter { return &meter{start: time.Now()} }

// abstracting counts the time until its result is called as abstraction.
func (m *meter) abstracting() (stop func()) {
	start := time.Now()
	return func() { m.abstraction += time.Since(start) }
}

func (m *meter) noteSize(nodes int) { m.peakNodes = max(m.peakNodes, nodes) }

// reportDue reports whether it is time to tell the caller of progress again.
func (m *meter) reportDue() bool { return time.Since(m.lastReport) >= reportInterval }

func (m *meter) effort() controller.Effort {
	total := time.Since(m.start)
	return controller.Effort{
		Abstraction: m.abstraction, Synthesis: total - m.abstraction, Total: total, PeakNodes: m.peakNodes,
	}
}
