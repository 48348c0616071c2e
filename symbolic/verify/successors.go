package verify

import (
	"context"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// slack is the share of a cell by which the abstraction widens every box,
// before and after the step.
const slack = 1e-10

// A checker checks pairs on one goroutine.
type checker struct {
	// system gives the boxes, and problem is the user's. For a filter's table, the
	// first is the system of one tick.
	system  *model.Model
	problem *abstraction.Problem
	// controller is in the state of its automaton that is checked.
	controller *controller.Controller
	rk4        post.Integrator
	follower
	// sets and grids are by layer, finest first.
	sets  []*certify.PairSet
	grids []abstraction.Grid

	// prover has where the current pair has to end. If proved is set, it gives the boxes too.
	prover       *certify.Prover
	proved       bool
	provedRadius []float64
	// factors gives boxes too, and is nil unless proved is set and the system is factored.
	factors *factorBoxes

	substeps int
	// growth is nil if the bound is derived. Otherwise radius is that of the
	// layer and input in radiusOf.
	growth   func(u []float64) [][]float64
	radiusOf [2]int

	// These describe the current pair: the end of its centre's trajectory, how
	// far others end from that, and its successors as finest cells.
	choice                encoding.Choice
	input, centre, radius []float64
	box                   grid.Box

	scratch    grid.Box
	start, end []float64

	tally
	// serial is that of the last job, and fault what it found.
	serial int64
	fault  *Counterexample
}

// A subject is what one scanner checks: the pairs of a controller's layers in one state of its automaton,
// or those of its table.
type subject struct {
	// system is the user's, and steps gives the boxes: for a table it is the system of one tick. Both
	// have the controller's order of variables.
	system, steps *model.Model
	controller    *controller.Controller
	table         bool
	// sets are by layer, finest first.
	sets []*certify.PairSet
	// proved says that the pairs are held to proved boxes.
	proved bool
	// safe and region are the cells that paths have to keep to, to be safe and to count as within a
	// persistent region. They are set only where the factors bound paths.
	safe, region bdd.Diagram
}

// newChecker returns a checker of a subject. It takes the boxes of a joint system, unless that is nil,
// and those of the factors where there are any.
func newChecker(s *subject, joint *model.Model, ranking *certify.Ranking) *checker {
	p := s.system.Problem
	dim := len(p.States)
	vector := func() []float64 { return make([]float64, dim) }
	k := &checker{
		system: s.steps, problem: p, sets: s.sets, controller: s.controller, proved: s.proved,
		follower: newFollower(s.system, s.table), growth: s.steps.System.NewGrowthFunc(),
		choice: make(encoding.Choice, len(p.Inputs)), input: make([]float64, len(p.Inputs)), centre: vector(), box: grid.NewBox(dim),
		scratch: grid.NewBox(dim), start: vector(), end: vector(), provedRadius: vector(),
		substeps: max(p.Substeps, s.controller.Problem().Substeps),
	}
	for layer := 1; layer <= len(s.sets); layer++ {
		k.grids = append(k.grids, s.steps.Problem.Grid(layer))
	}
	if joint != nil {
		k.prover = certify.NewProver(joint, ranking)
	} else {
		k.prover, k.fewTrials = &certify.Prover{Target: ranking.NewTarget(p)}, true
	}
	if !k.proved {
		k.rk4 = s.steps.Post.Nominal.NewIntegrator(dim)
		return k
	}
	k.allowance = 0
	if s.steps.Post.Factored() {
		k.factors = newFactorBoxes(s)
		k.prover.Target.PathInRegion = func(p certify.Pair) bool { return k.factors.pathWithin(p, k.factors.region) }
	}
	return k
}

// prove checks that the abstraction keeps a pair in the domain.
func (k *checker) prove(ctx context.Context, p certify.Pair) *Counterexample {
	reason, outside := k.flaw(p)
	if reason == "" {
		if !k.proved && !k.isProved(p) {
			k.unproved++
			k.suspects.offer(p)
		}
		return nil
	}
	// A true trajectory is the better evidence, but need not exist: boxes hold
	// more than can be reached.
	fault := k.search(ctx, p)
	if fault == nil {
		fault = k.counterexample(p, reason, k.input)
		fault.Outside = outside
	}
	fault.Check, fault.Reason = Successors, k.qualified(reason)
	if k.lacksProgress(fault.Outside) {
		fault.Check, fault.Reason = Goal, noProgress
	}
	return fault
}

// Why a pair's successors fail.
const (
	unbounded    = "the step has no finite enclosure"
	leavesDomain = "a successor is outside the domain"
)

// flaw returns why a pair is not shown to be safe, or "", and a successor that is
// outside the domain if that is why.
func (k *checker) flaw(p certify.Pair) (reason string, outside []float64) {
	if k.proved {
		reason, outside = k.flawInProof(p)
	} else {
		reason, outside = k.flawInEstimate(p)
	}
	switch {
	case reason != "" || k.hasSafePath(p):
		return reason, outside
	case k.discrete:
		return "the hold is not proved safe at each of its steps", nil
	case k.problem.BetweenSamples:
		return "the step is not proved safe between its samples", nil
	}
	return "the hold is not proved safe at each tick of the filter's clock", nil
}

// hasSafePath reports whether the factors or the joint system prove a pair's path to be safe.
func (k *checker) hasSafePath(p certify.Pair) bool {
	if k.factors != nil && k.factors.pathWithin(p, k.factors.safe) {
		return true
	}
	paths := k.prover.Paths
	return paths != nil && (paths[p.Layer-1] == nil || paths[p.Layer-1].ClearCell(p.Cell, p.Input))
}

// flawInEstimate is flaw for boxes that take the integration to be exact.
func (k *checker) flawInEstimate(p certify.Pair) (reason string, outside []float64) {
	k.advance(p)
	if !k.enclose(p, false) {
		return unbounded, nil
	}
	if k.prover.Target.Gap(k.box) != nil {
		// The solver may have rounded a bound to the other side of a face.
		k.enclose(p, true)
		if gap := k.prover.Target.Gap(k.box); gap != nil {
			return leavesDomain, k.middle(gap)
		}
	}
	return "", nil
}

// load makes a pair the current one.
func (k *checker) load(p certify.Pair) {
	switch {
	case k.factors != nil:
		k.loadFromFactors(p)
	case k.proved:
		k.setImage(p, k.prover.Ends[p.Layer-1].Image(p.Cell, p.Input))
	default:
		k.advance(p)
		k.enclose(p, false)
	}
}

// advance integrates the centre and the radius of a pair's cell.
func (k *checker) advance(p certify.Pair) {
	grid := k.grids[p.Layer-1]
	for i, axis := range grid.Axes {
		k.centre[i] = axis.Centre(p.Cell[i])
	}
	k.rk4.Advance(k.centre, k.input, grid.Tau, k.substeps)

	key := [2]int{p.Layer, p.Input}
	if k.growth == nil {
		k.radius = k.system.Radii.Of(p.Layer, p.Cell, p.Input)
	} else if key != k.radiusOf {
		k.radius, k.radiusOf = k.grow(grid), key
	}
}

// grow integrates ṙ = L(u)·r + w from the radius of a cell.
func (k *checker) grow(grid abstraction.Grid) []float64 {
	matrix := k.growth(k.input)
	r := make([]float64, len(grid.Axes))
	for i, axis := range grid.Axes {
		r[i] = axis.Eta/2 + k.margin(axis, i)
	}
	post.NewIntegrator(func(dr, r, _ []float64) {
		for i, w := range k.system.Post.Spread {
			sum := 0.0
			for j := range r {
				sum += float64(matrix[i][j] * r[j])
			}
			dr[i] = sum + w
		}
	}, len(r), k.problem.Discrete()).Advance(r, nil, grid.Tau, k.substeps)
	return r
}

// margin is the abstraction's z.
func (k *checker) margin(axis abstraction.Axis, i int) float64 {
	return k.problem.States[i].MeasurementError + float64(slack*axis.Eta)
}

// enclose sets k.box to the successors of the pair that was advanced, and
// reports whether they are finite. If lenient, it leaves out cells that the
// box enters by no more than rounding.
func (k *checker) enclose(p certify.Pair, lenient bool) bool {
	if k.radius == nil {
		return false
	}
	for i, axis := range k.grids[p.Layer-1].Axes {
		reach := k.radius[i] + k.margin(axis, i)
		if lenient {
			reach = max(reach-plant.Rounding(k.grids[0].Axes[i], k.substeps), 0)
		}
		lo, okLo := index(axis, k.centre[i]-reach)
		hi, okHi := index(axis, k.centre[i]+reach)
		if !okLo || !okHi || k.radius[i] < 0 {
			return false
		}
		k.box.Lo[i], k.box.Hi[i] = lo<<axis.Shift, (hi+1)<<axis.Shift-1
	}
	return true
}

// index returns the cell that holds x if the axis goes on for ever. It fails
// where a float no longer tells the finest cells apart, or an int could not count them.
func index(axis abstraction.Axis, x float64) (int, bool) {
	const farthest = min(1<<52, math.MaxInt>>2+1)
	q := math.Floor((x - axis.Lo) / axis.Eta)
	return int(q), math.Abs(q) < float64(int(farthest)>>axis.Shift)
}

// middle returns the centre of a finest cell.
func (k *checker) middle(cell grid.Cell) []float64 {
	x := make([]float64, len(cell))
	for i, axis := range k.grids[0].Axes {
		x[i] = axis.Centre(cell[i])
	}
	return x
}

// counterexample returns the fault of a pair under the input values u.
func (k *checker) counterexample(p certify.Pair, reason string, u []float64) *Counterexample {
	fault := &Counterexample{Reason: k.qualified(reason), Layer: p.Layer, Cell: bounds(k.grids[p.Layer-1], p.Cell), Input: slices.Clone(u)}
	if k.spans != nil {
		fault.Filter, fault.Span = true, appendSpans(nil, k.problem, k.choice)
	}
	return fault
}

// qualified adds to a reason that the pair is one of the filter's table, if it is.
func (k *checker) qualified(reason string) string {
	if k.spans != nil {
		return inTable + reason
	}
	return reason
}
