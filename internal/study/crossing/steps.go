package crossing

import (
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

const (
	// The sweep of a block has roughPieces pieces, that of a cell cellPieces, and that of a part of a cell
	// finePieces. A cell is halved up to mostHalvings times.
	cellPieces   = 16
	roughPieces  = 4
	finePieces   = 64
	mostHalvings = 6
	// To bound how far steps travel, a block is halved up to reachHalvings times while its bound is
	// more than the share 1/farShare of an axis.
	reachHalvings = 8
	farShare      = 8
)

// A stepSet is some pairs of one layer, with scratch space for one goroutine to walk them in blocks.
type stepSet struct {
	layer   int
	inputs  []abstraction.Input
	source  pairSource
	sweeper sweeper
	slabs   *slabGrid
	budget  *budget
	// isSafe accepts the boxes of true states that are proved to be safe.
	isSafe func(enclosure.Box) bool
	// reach is a bound on how far any of the steps travels, in finest cells.
	reach []int

	// The walk is at this block, and its nodes are of this diagram.
	block   *encoding.Block
	diagram bdd.Diagram

	start, states enclosure.Box
	cells, run    grid.Box
	travel        []int
}

// A pairSource gives a [stepSet] its pairs.
type pairSource interface {
	// findReach sets the set's reach.
	findReach()
	// eachInput calls visit with each input and its cells, which are a node of a diagram, until it returns
	// false. It may leave out pairs that pass through none of some walls.
	eachInput(walls []*wall, visit func(input encoding.Choice, cells bdd.Diagram, ref bdd.Ref) bool)
	// generalise marks what has no bearing on a step.
	generalise(*Step)
}

func (s *search) newStepSet(of layerPairs, slabs *slabGrid) *stepSet {
	dim, e := len(slabs.axes), encoding.New(s.problem, of.layer)
	set := &stepSet{
		layer: of.layer, inputs: s.problem.Inputs, slabs: slabs, budget: s.budget, isSafe: s.system.Safe.NewBoxTest(),
		reach: make([]int, dim), travel: make([]int, dim),
		start: make(enclosure.Box, dim), states: make(enclosure.Box, dim), cells: grid.NewBox(dim), run: grid.NewBox(dim),
	}
	if s.system.Post.Factored() {
		product := newProductSweeper(of.plant.Post, of.layer, slabs)
		set.sweeper, set.block = product, e.WalkAlong(uint64(product.uses))
		set.source = &factoredPairs{set: set, encoding: e, pairs: of.pairs, sweeper: product}
		return set
	}
	joint := &jointSweeper{Sweeper: of.plant.Post.Proved(of.layer).NewSweeper()}
	if len(e.Fields) > 0 {
		joint.field = e.Fields[0]
	}
	set.sweeper, set.block, set.source = joint, e.Walk(), &listedPairs{set, s.problem, e, of.pairs}
	return set
}

// A listedPairs is the [pairSource] for the standard order, which takes one input after another.
type listedPairs struct {
	set      *stepSet
	problem  *abstraction.Problem
	encoding encoding.Encoding
	pairs    bdd.Diagram
}

func (l *listedPairs) findReach() {
	s := l.set
	l.eachInput(nil, func(input encoding.Choice, cells bdd.Diagram, ref bdd.Ref) bool {
		s.diagram = cells
		s.sweeper.choose(input)
		return s.widenReach(ref) && s.budget.spend()
	})
}

func (l *listedPairs) eachInput(_ []*wall, visit func(input encoding.Choice, cells bdd.Diagram, ref bdd.Ref) bool) {
	number := 0
	for input := range encoding.Choices(l.problem) {
		if !visit(input, l.pairs, l.encoding.WithInput(l.pairs, number)) {
			return
		}
		number++
	}
}

func (l *listedPairs) generalise(*Step) {}

// eachHalf narrows the block to each of its halves, and calls visit with the part of cells that lies in that half.
// It stops and reports false once visit does.
func (s *stepSet) eachHalf(cells bdd.Ref, visit func(cells bdd.Ref) bool) bool {
	halves := s.block.Split(s.diagram, cells)
	for side := range s.block.Halves {
		if !visit(halves[side]) {
			return false
		}
	}
	return true
}

// widenReach raises reach to cover the steps from some cells of the block. It reports false if their travel has no
// bound.
func (s *stepSet) widenReach(cells bdd.Ref) bool {
	if cells == bdd.Empty {
		return true
	}
	sweep := s.sweeper.block(s.block.Box, roughPieces)
	s.setTravel(sweep)
	far := false
	for a, travel := range s.travel {
		far = far || s.slabs.isCut(a) && travel > max(s.reach[a], s.slabs.axes[a].Cells/farShare)
	}
	if far && s.block.Depth() < reachHalvings && s.block.Height() > 0 {
		return s.eachHalf(cells, s.widenReach)
	}
	for a, travel := range s.travel {
		s.reach[a] = max(s.reach[a], travel)
	}
	return sweep != nil
}

// setTravel sets travel to that of a sweep, or to more than the length of each axis if the sweep is nil.
func (s *stepSet) setTravel(sweep *post.Sweep) {
	for a, axis := range s.slabs.axes {
		s.travel[a] = axis.Cells + 1
		if sweep != nil {
			s.travel[a] = s.slabs.reachAlong(a, sweep.Travel[a])
		}
	}
}

// first returns the first step that may pass through one of some walls, or nil.
func (s *stepSet) first(walls []*wall) (found *Step) {
	var visit func(cells bdd.Ref, walls []*wall) bool
	visit = func(cells bdd.Ref, walls []*wall) bool {
		if cells == bdd.Empty {
			return true
		}
		walls = s.nearBlock(walls)
		switch {
		case len(walls) == 0:
			return true
		case !s.budget.spend():
			return false
		case s.block.Height() > 0:
			return s.eachHalf(cells, func(half bdd.Ref) bool { return visit(half, walls) })
		}
		if s.passed(s.sweeper.block(s.block.Box, cellPieces), s.start, walls) != nil {
			found = s.examine(slices.Clone(s.start), walls, 0)
		}
		return found == nil
	}
	s.source.eachInput(walls, func(input encoding.Choice, cells bdd.Diagram, ref bdd.Ref) bool {
		s.diagram = cells
		s.sweeper.choose(input)
		goOn := visit(ref, walls)
		if found != nil {
			for axis, index := range input {
				found.Input = append(found.Input, s.inputs[axis].Values[index])
			}
			s.source.generalise(found)
		}
		return goOn && s.budget.spend()
	})
	return found
}

// nearBlock returns those walls that may lie in the bounding box of a step from the block. It leaves the block's
// states in s.start, and reorders the walls.
func (s *stepSet) nearBlock(walls []*wall) []*wall {
	s.sweeper.Starts(s.start, s.block.Box)
	s.slabs.touched(s.cells, s.start)
	for a, reach := range s.reach {
		if reach > s.slabs.axes[a].Cells {
			reach = farthest
		}
		s.cells.Lo[a], s.cells.Hi[a] = max(s.cells.Lo[a]-reach, -farthest), min(s.cells.Hi[a]+reach, farthest)
	}
	walls = s.within(walls, s.cells, s.reach)
	if len(walls) == 0 {
		return nil
	}
	sweep := s.sweeper.block(s.block.Box, roughPieces)
	if sweep == nil {
		return walls
	}
	s.setTravel(sweep)
	s.sweeper.Place(s.states, sweep.Hull, s.start)
	s.slabs.touched(s.cells, s.states)
	return s.within(walls, s.cells, s.travel)
}

// within moves the walls that are [wall.within] a box to the front, and returns them.
func (s *stepSet) within(walls []*wall, box grid.Box, reach []int) []*wall {
	kept := 0
	for i, w := range walls {
		if w.within(box, reach, s.slabs.axes) {
			walls[kept], walls[i] = w, walls[kept]
			kept++
		}
	}
	return walls[:kept]
}

// examine returns a step from some states of a cell that may pass through one of some walls, or nil.
func (s *stepSet) examine(start enclosure.Box, walls []*wall, halvings int) *Step {
	w := s.passed(s.sweeper.from(start, finePieces), start, walls)
	if w == nil || !s.budget.spend() {
		return nil
	}
	if halvings == mostHalvings {
		step := &Step{Layer: s.layer, Unsafe: w.unsafe}
		for _, x := range start {
			step.From = append(step.From, x.Mid())
		}
		return step
	}
	axis, widest := 0, 0.0
	for a, x := range start {
		if width := x.Width() / s.slabs.axes[a].Eta; width > widest && (s.slabs.isCut(a) || s.sweeper.Uses(a)) {
			axis, widest = a, width
		}
	}
	for _, end := range [...]float64{start[axis].Lo, start[axis].Hi} {
		half := slices.Clone(start)
		half[axis] = interval.Point(end).Hull(interval.Point(start[axis].Mid()))
		if step := s.examine(half, walls, halvings+1); step != nil {
			return step
		}
	}
	return nil
}

// passed returns a wall that the sweep from start may pass through, or nil. It checks each run of successive
// pieces that touch unsafe cells, provided that one of them may touch an obstacle itself. The safe cells by which
// a path enters and leaves the unsafe ones are their neighbours, and lie in the same pieces.
func (s *stepSet) passed(sweep *post.Sweep, start enclosure.Box, walls []*wall) *wall {
	if sweep == nil {
		return walls[0]
	}
	s.setTravel(sweep)
	inRun, touches := false, false
	for _, piece := range sweep.Pieces {
		s.sweeper.Place(s.states, piece, start)
		s.slabs.touched(s.cells, s.states)
		if !s.slabs.hasUnsafe(s.cells) {
			inRun, touches = false, false
			continue
		}
		s.slabs.shrink(s.cells)
		for a, lo := range s.cells.Lo {
			hi := s.cells.Hi[a]
			if inRun {
				lo, hi = min(lo, s.run.Lo[a]), max(hi, s.run.Hi[a])
			}
			s.run.Lo[a], s.run.Hi[a] = lo, hi
		}
		inRun, touches = true, touches || !s.isSafe(s.states)
		if passed := s.within(walls, s.run, s.travel); touches && len(passed) > 0 {
			return passed[0]
		}
	}
	return nil
}
