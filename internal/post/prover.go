package post

import (
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Prover proves that steps end in a set of finest cells, whichever rule chose
// them. It belongs to one goroutine.
type Prover struct {
	*Proved
	imager *provedImager
	inside func(grid.Box) bool
	finest Layer
	box    grid.Box
	work   int

	// steppers are made on demand, from rough to fine. Each gets the cells that the one
	// before has left.
	steppers []Stepper
	batch    Batch
	left     []int
	// class is a block's cells of one class, and hull where those of all classes end.
	class, hull grid.Box
}

// NewProver returns a prover for the set whose boxes inside accepts.
func (p *Proved) NewProver(inside func(grid.Box) bool) *Prover {
	prover := &Prover{Proved: p, imager: p.newImager(), inside: inside, box: grid.NewBox(len(p.eta)), class: grid.NewBox(len(p.eta)), hull: grid.NewBox(len(p.eta))}
	for _, axis := range p.layer.Axes {
		prover.finest.Axes = append(prover.finest.Axes, axis.finest())
	}
	prover.imager.moves = p.table.newReader(p.rates.newBatch(len(p.eta)))
	prover.batch.Enough = func(box grid.Box) bool { return prover.holds(Moves, box) }
	return prover
}

func (p *Prover) statesOf(block grid.Box) enclosure.Box {
	for a := range p.imager.start {
		p.imager.start[a] = p.layer.Axes[a].Starts(block.Lo[a], block.Hi[a])
	}
	return p.imager.start
}

// Cells takes some cells, one after another, and calls unproved with each whose box does not prove
// its step.
func (p *Prover) Cells(cells []int, input int, unproved func(cell []int)) {
	if p.steppers == nil {
		if p.rough != nil {
			p.steppers = append(p.steppers, p.rough.NewStepper())
		}
		p.steppers = append(p.steppers, p.NewStepper())
	}
	for _, stepper := range p.steppers {
		p.batch.Reset(cells, len(p.eta))
		stepper.Load(&p.batch)
		stepper.Step(input)
		p.left = p.left[:0]
		for i, outcome := range p.batch.Outcomes {
			if !p.holds(outcome, p.batch.Box(i)) {
				p.left = append(p.left, p.batch.Cell(i)...)
			}
		}
		cells = p.left
	}
	for cell := range slices.Chunk(cells, len(p.eta)) {
		unproved(cell)
	}
}

// Image is that of an [Imager].
func (p *Prover) Image(cell []int, input int) *Image { return p.imager.Image(cell, input) }

// Pair returns an image of a pair, and whether that proves its step. If so, it may
// be larger than the pair's own.
func (p *Prover) Pair(cell []int, input int) (*Image, bool) {
	p.imager.enough = p.batch.Enough
	image := p.imager.Image(cell, input)
	p.imager.enough = nil
	return image, p.holds(image.Outcome, image.Successors)
}

// holds reports whether a step with a box of the layer's own cells is proved.
func (p *Prover) holds(outcome Outcome, box grid.Box) bool {
	if outcome != Moves {
		return outcome == Exits
	}
	for a := range p.layer.Axes {
		shift := p.layer.Axes[a].Shift
		p.box.Lo[a], p.box.Hi[a] = box.Lo[a]<<shift, (box.Hi[a]+1)<<shift-1
	}
	return p.inside(p.box)
}

// holdsStates reports whether a lookup finds a cell of the set for all these true states.
func (p *Prover) holdsStates(states enclosure.Box) bool {
	for a, x := range states {
		s := p.finest.Axes[a].cellsAt(x)
		p.box.Lo[a], p.box.Hi[a] = s.lo, s.hi
	}
	outcome := p.finest.fit(p.box)
	return outcome == Exits || outcome == Moves && p.inside(p.box)
}

const (
	// Bisect looks at up to mostParts parts of a cell, and halves a part up to mostHalvings times
	// for each axis. Every partWork pieces of a tube count as one more part. closeTolerance is the
	// integration error and closeAccuracy the slack of a tube, both as shares of a cell.
	mostParts      = 96
	partWork       = 1024
	mostHalvings   = 24
	closeTolerance = 0x1p-24
	closeAccuracy  = 1.0 / 64
)

// Bisect tries much harder than Pair: it integrates more finely, and halves the
// cell. It returns nil if that proves the step, and else some of the cell's states
// from which it could not.
func (p *Prover) Bisect(cell []int, input int) enclosure.Box {
	p.imager.setInput(input)
	p.work = 0
	return p.bisect(slices.Clone(p.statesOf(grid.Single(cell))), 0)
}

func (p *Prover) bisect(start enclosure.Box, halvings int) (unproved enclosure.Box) {
	p.work++
	if p.provesStates(start) {
		return nil
	}
	widest := -1
	for a, x := range start {
		if p.uses(a) && (widest < 0 || x.Width()/p.eta[a] > start[widest].Width()/p.eta[widest]) {
			widest = a
		}
	}
	if widest < 0 || halvings == mostHalvings*len(start) || p.work >= mostParts {
		return start
	}
	whole := start[widest]
	for _, end := range [...]float64{whole.Lo, whole.Hi} {
		half := slices.Clone(start)
		half[widest] = interval.Point(end).Hull(interval.Point(whole.Mid()))
		if unproved = p.bisect(half, halvings+1); unproved != nil {
			break
		}
	}
	return unproved
}

// provesStates reports whether the steps from a box of states are proved.
func (p *Prover) provesStates(start enclosure.Box) bool {
	flow := p.imager.flowUnder(p.imager.u)
	tube := flow.Tighten(start, p.layer.Tau, p.eta, enclosure.Accuracy{Share: closeAccuracy, Pieces: 256})
	if tube == nil {
		return false
	}
	p.work += tube.Work / partWork
	var radius [limits.CoupledStates]float64
	for a, x := range start {
		p.imager.move[a], radius[a] = x.Mid(), x.Radius()
	}
	if p.holdsStates(tube.End) {
		return true
	}
	continuous, ok := flow.(*enclosure.Flow)
	if !ok {
		return false
	}
	c := continuous.Certify(tube, p.demand(radius[:len(start)], func(substeps int) float64 { return closeTolerance * float64(substeps) }))
	if c == nil {
		return false
	}
	p.imager.rk4.Advance(p.imager.move, p.imager.u, p.layer.Tau, c.Substeps)
	for a, x := range p.imager.move {
		tube.End[a] = tube.End[a].Meet(interval.Around(x, c.Radius[a]))
	}
	return p.holdsStates(tube.End)
}
