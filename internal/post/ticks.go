package post

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
)

// A PathCheck proves that steps are safe along their whole path, and not only at their end. It
// belongs to one goroutine.
type PathCheck interface {
	// Sift gives the outcome [Crosses] to those cells of a batch that move, but whose paths are not
	// proved to be clear of all that is unsafe.
	Sift(b *Batch, input int)
	// ClearBlock reports whether one bound shows all cells of a block to be clear.
	ClearBlock(block grid.Box, input int) bool
	// ClearCell has the verdict of Sift on one cell, and remembers nothing.
	ClearCell(cell []int, input int) bool
}

// A tickCheck proves that a hold is in a set at each tick before its end. A pair is
// clear if a tube around it stays in the set, or each tick's own box lies in it.
type tickCheck struct {
	layer  *Layer
	inside func(enclosure.Box) bool
	// tube is nil for a Go function. Its blocks are tried down to the level least.
	tube  *TubeCheck
	least int
	ticks []tick // none if there are too many
	// everywhere says that the whole grid lies in the set. wide is the last box that was widened to
	// whole blocks, and wideInside says that it lies in the set.
	everywhere, wideInside bool
	wide                   grid.Box

	batch   Batch
	pending []int // places in the batch that is sifted
	cells   []int
	states  enclosure.Box
}

// A tick is the rule for the time up to one tick. Its users are made on demand.
type tick struct {
	rule    Rule
	stepper Stepper
	imager  Imager
}

const (
	// For a hold of up to fewTicks, a box for each tick is cheaper than the cell's own tube. Beyond
	// mostTicks, the tube is no looser than those boxes.
	fewTicks  = 16
	mostTicks = 64
	// For a short hold, a tube is tried first only on blocks of at least 2^tubeHeight cells and of
	// at least the level tubeLevel.
	tubeHeight = 6
	tubeLevel  = 3
	// wideCells is the width of the blocks that a box is first widened to.
	wideCells = 8
)

// tickRules returns the rules for the ticks within a hold, given that for a time.
func tickRules(layer Layer, tubes bool, rule func(Layer) Rule) (rules []Rule) {
	if tubes && layer.Ticks > mostTicks {
		return nil
	}
	for n := 1; n < layer.Ticks; n++ {
		part := layer
		part.Tau = layer.Tau * float64(n) / float64(layer.Ticks)
		rules = append(rules, rule(part))
	}
	return rules
}

// newTickCheck returns a check of the ticks within a layer's holds, for the set whose
// boxes inside accepts.
func (s *System) newTickCheck(layer int, inside func(enclosure.Box) bool) PathCheck {
	r := &s.layers[layer-1]
	dim := len(r.layer.Axes)
	t := &tickCheck{layer: &r.layer, inside: inside, states: make(enclosure.Box, dim)}
	t.wide = grid.NewBox(dim)
	for a, axis := range r.layer.Axes {
		t.wide.Hi[a] = axis.Cells - 1
	}
	t.wideInside = t.boxInside(t.wide)
	t.everywhere = t.wideInside
	if s.Rates.Func == nil {
		t.tube = s.NewTubeCheck(layer, inside)
	}
	if r.layer.Ticks <= fewTicks {
		t.least = max((tubeHeight+dim-1)/dim, tubeLevel)
	}
	for _, rule := range r.ticks() {
		t.ticks = append(t.ticks, tick{rule: rule})
	}
	return t
}

func (t *tickCheck) Sift(b *Batch, input int) {
	t.pending = t.pending[:0]
	for i, outcome := range b.Outcomes {
		switch {
		case outcome != Moves, t.tube != nil && t.tube.clearAbove(b.Cell(i), input, t.least):
		case t.ticks == nil:
			b.Outcomes[i] = Crosses
		default:
			t.pending = append(t.pending, i)
		}
	}
	for n := 0; n < len(t.ticks) && len(t.pending) > 0; n++ {
		tick := &t.ticks[n]
		if tick.stepper == nil {
			tick.stepper = tick.rule.NewStepper()
		}
		t.cells = t.cells[:0]
		for _, i := range t.pending {
			t.cells = append(t.cells, b.Cell(i)...)
		}
		t.batch.Reset(t.cells, b.dim)
		tick.stepper.Load(&t.batch)
		tick.stepper.Step(input)
		kept := t.pending[:0]
		for k, i := range t.pending {
			if t.cellsInside(t.batch.Outcomes[k], t.batch.Box(k)) || t.imageInside(tick, b.Cell(i), input) {
				kept = append(kept, i)
			} else {
				b.Outcomes[i] = Crosses
			}
		}
		t.pending = kept
	}
}

func (t *tickCheck) ClearBlock(block grid.Box, input int) bool {
	return t.tube != nil && t.tube.clearAbove(block.Lo, input, max(levelOf(block), t.least))
}

func (t *tickCheck) ClearCell(cell []int, input int) bool {
	each := t.ticks != nil
	for n := range t.ticks {
		each = each && t.imageInside(&t.ticks[n], cell, input)
	}
	return each || t.tube != nil && t.tube.clearCellAbove(cell, input, t.least)
}

// cellsInside reports whether all states of a box of successors lie in the set.
func (t *tickCheck) cellsInside(outcome Outcome, box grid.Box) bool {
	if outcome != Moves {
		return outcome == Exits
	}
	if t.everywhere {
		return true
	}
	// Boxes in a row are mostly the same once they are widened to whole blocks.
	same := true
	for a := range t.states {
		lo, hi := box.Lo[a]&^(wideCells-1), max(min(box.Hi[a]|(wideCells-1), t.layer.Axes[a].Cells-1), box.Hi[a])
		same = same && lo == t.wide.Lo[a] && hi == t.wide.Hi[a]
		t.wide.Lo[a], t.wide.Hi[a] = lo, hi
	}
	if !same {
		t.wideInside = t.boxInside(t.wide)
	}
	return t.wideInside || t.boxInside(box)
}

func (t *tickCheck) boxInside(box grid.Box) bool {
	for a := range t.states {
		t.states[a] = t.layer.Axes[a].Starts(box.Lo[a], box.Hi[a])
	}
	return t.inside(t.states)
}

// imageInside is the verdict on one tick. It looks closer than at whole cells.
func (t *tickCheck) imageInside(tick *tick, cell []int, input int) bool {
	if tick.imager == nil {
		tick.imager = tick.rule.NewImager()
	}
	image := tick.imager.Image(cell, input)
	return image.Outcome != Unbounded && (t.inside(image.Ends) || t.cellsInside(image.Outcome, image.Successors))
}

// levelOf returns the level of the smallest block of a [TubeCheck] that holds a box.
func levelOf(box grid.Box) int {
	differ := 0
	for a, lo := range box.Lo {
		differ |= lo ^ box.Hi[a]
	}
	return bits.Len(uint(differ))
}
