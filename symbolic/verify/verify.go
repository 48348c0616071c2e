// Package verify checks a controller against a system, without trusting the
// solver that made it.
//
// It first redoes the proof: the domain is safe, and the successors of every
// pair of a cell and an input, recomputed by blocks or singly, lie in the domain.
// Those are proved boxes if the controller claims a proof, and else the boxes that
// it was made with.
//
// A large system in which each state depends on few others is proved for all pairs at once, by a
// relation for each state that is derived here again.
//
// It then tests those successors against the true dynamics, which it follows
// with an error-controlled integrator: from the corners of cells and from inside
// them, under extreme disturbances that are constant or switch within the step,
// and under named unknowns within their ranges too. A trajectory may slide along a
// jump of a rate, and may end beyond an open edge. In discrete time the map is
// iterated, and each step of a hold must be safe.
//
// For a goal, each pair must also end nearer to the target, by the controller's own numbers
// of steps to go, and the cells that count as in the target must lie in it. So no run can loop
// for ever, whatever those numbers are.
//
// The table of a safety filter gets the same checks, for one tick under every value
// that an input stands for. The controller's holds must then be safe at each tick.
package verify

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// Options steer [Controller]. The zero value uses all cores, and steps the true
// dynamics from as many pairs as about a second allows, or fewer where the proof itself is quicker.
type Options struct {
	// Workers is the number of goroutines. The report does not depend on it.
	Workers int
	// Samples is about how many pairs the true dynamics are stepped from, or
	// [AllPairs]. The sample is the same in every run, and favours cells next to one
	// that does not allow the input. A filter's table has a sample of its own.
	Samples int
	// Progress, if not nil, is called now and then on the goroutine that runs
	// Controller.
	Progress func(Progress)
}

// AllPairs, as [Options.Samples], steps the true dynamics from every pair. That is an error if there
// are more than 10^12.
const AllPairs = math.MaxInt

// A Check is one of the things that [Controller] checks.
type Check string

// The checks, in the order in which they are made.
const (
	// Domain checks that every controlled cell is safe, and that a filter's table has
	// no other cell.
	Domain Check = "domain"
	// Start checks the cells that the controller has stored for its own problem's start,
	// on which [controller.Controller.StartCells] rests. They need not win.
	Start Check = "start"
	// Successors checks that every pair's successors lie in the domain and, if
	// the problem asks for safety between samples, that its tube is safe. In
	// discrete time, it checks each step of the hold, and with a filter each tick.
	Successors Check = "successors"
	// Goal checks that the cells of a target lie in it and, together with Successors, that
	// every step makes progress.
	Goal Check = "goal"
	// Trajectories checks that the true dynamics stay safe and in the domain, and
	// end in the box that was computed for their pair.
	Trajectories Check = "trajectories"
)

// Progress says that a check has gone through Done of the controller's pairs. If those are more than
// [math.MaxInt64], Pairs is that number and Done the same share of it.
type Progress struct {
	Check       Check
	Done, Pairs int64
	// Filter says that the pairs are those of the filter's table.
	Filter bool
}

// A Report is the result of a verification. It counts only the checks that
// were passed.
type Report struct {
	// Counterexample is the first fault, or nil if the controller passed. An
	// empty controller passes.
	Counterexample *Counterexample
	// Pairs counts the pairs whose successors were recomputed, up to [math.MaxInt64].
	Pairs int64
	// UnprovedPairs counts those that pass only if the controller's assumptions
	// hold. It is zero if the controller claims a proof and the rates are expressions.
	UnprovedPairs int64
	// SteppedPairs counts those from which the true dynamics were stepped, and
	// Trajectories the steps.
	SteppedPairs, Trajectories int64
	// Overshoot is the farthest that a trajectory ended outside the box computed
	// for it, in cells of its layer. More than 1% of a cell fails the controller, even
	// if no trajectory left the domain, and it is then the counterexample's, which
	// is within 2% of the farthest.
	Overshoot float64
	// Unresolved counts those of Trajectories that tell nothing, because the
	// integrator could not hold its tolerance on them.
	Unresolved int64
	// FilterPairs and SteppedFilterPairs are Pairs and SteppedPairs for the table of a
	// filter. Trajectories counts the steps from both.
	FilterPairs, SteppedFilterPairs int64
}

// A Counterexample shows that a controller is not proved safe, or to meet its goal.
type Counterexample struct {
	Check Check
	// Reason says what is wrong, in words.
	Reason string
	// Layer controls Cell, which is given by its bounds along each state. For the
	// check Domain, Cell is an unsafe finest cell within the layer's own.
	Layer int
	Cell  []abstraction.Interval
	// Target is the number of the target that the controller heads for there, or 0.
	Target int
	// Input is the permitted input that fails, and nil for an unsafe cell.
	Input []float64
	// Outside is a state that may be measured after the step and is not in the
	// domain, or no nearer to the target. It may be nil.
	Outside []float64
	// Trajectory is a true trajectory that fails, or nil if none was found.
	Trajectory *Trajectory
	// Box is where the pair's trajectories were computed to end, if all that is
	// wrong with Trajectory is that it ends elsewhere. Otherwise it is nil.
	Box []abstraction.Interval
	// Filter says that the pair is one of the filter's table, which passes the values
	// of Span, by input, for one tick. Layer is then 1, and Input is within Span: what
	// Trajectory applies, or else the listed value.
	Filter bool
	Span   []abstraction.Interval
}

// A Trajectory goes from Start to End in the given time. Periodic states are
// not wrapped in End.
type Trajectory struct {
	// Disturbance is added to the rates, or to the next values, up to the first of
	// Switches. Like Start and End, it has one element per state.
	Start, Disturbance, End []float64
	Time                    float64
	// Switches are in the order of their times. A constant disturbance has none.
	Switches []Switch
	// Unknowns has the values of the problem's Disturbances up to the first of
	// Switches, by name. It is nil if the problem has none.
	Unknowns map[string]float64
}

// A Switch gives the disturbance and all unknowns from a time on, counted from the
// start. In discrete time, a switch at time n first acts on the step from n to n+1.
type Switch struct {
	Time        float64
	Disturbance []float64
	Unknowns    map[string]float64
}

// Controller checks that c keeps the system safe and meets its goal. The system must have the
// grids, inputs, sampling times and kind of goal of the controller's problem, and the same filter
// or none. Its dynamics, uncertainties, safe set and targets may differ, and are the ones that count.
//
// A controller that fails gives a report with a counterexample, not an error.
func Controller(ctx context.Context, system *abstraction.System, c *controller.Controller, options Options) (Report, error) {
	return check(ctx, model.Of(system), c, options)
}

func check(ctx context.Context, system *model.Model, c *controller.Controller, options Options) (Report, error) {
	if err := sameGrids(system.Problem, c.Problem()); err != nil {
		return Report{}, err
	}
	if err := sameFilter(system.Problem, c.Problem()); err != nil {
		return Report{}, err
	}
	if err := sameGoal(system.Problem, c.Problem()); err != nil {
		return Report{}, err
	}
	if options.Workers < 0 || options.Samples < 0 {
		return Report{}, errors.New("the numbers of workers and samples must not be negative")
	}
	c = c.AsStored()
	system = system.InOrder(encoding.OrderOf(c.Problem()))
	if fault, err := checkDomain(ctx, system, c); fault != nil || err != nil {
		return Report{Counterexample: fault}, err
	}
	if fault, err := checkStart(ctx, c); fault != nil || err != nil {
		return Report{Counterexample: fault}, err
	}
	for i := range c.Problem().Targets() {
		if fault, err := checkTarget(ctx, system, c, i+1); fault != nil || err != nil {
			return Report{Counterexample: fault}, err
		}
	}
	if system.Tick != nil {
		if fault := checkTableCells(c); fault != nil {
			return Report{Counterexample: fault}, nil
		}
	}
	scanners, err := newScanners(ctx, system, c, options)
	if err != nil {
		return Report{}, err
	}

	proofs := make([]tally, len(scanners))
	for i, s := range scanners {
		proof, fault, err := s.prove(ctx)
		proofs[i] = proof
		if fault != nil || err != nil {
			return Report{Counterexample: fault}, err
		}
	}
	var proved Report
	var unproved int64
	for i, s := range scanners {
		if s.table {
			proved.FilterPairs = saturated(s.size)
		} else {
			proved.Pairs, unproved = saturated(float64(proved.Pairs)+s.size), unproved+proofs[i].unproved
		}
	}

	passed := proved
	passed.UnprovedPairs = unproved
	for i, s := range scanners {
		test, fault, err := s.test(ctx, options.Samples, proofs[i])
		if fault == nil && test.boxMiss.fault != nil {
			fault, proved.Overshoot = test.boxMiss.fault, test.boxMiss.cells
		}
		proved.Counterexample = fault
		if fault != nil || err != nil {
			return proved, err
		}
		passed.count(test, s.table)
	}
	return passed, nil
}

// newScanners returns a scanner for each state of the controller's automaton, and last one for its table.
func newScanners(ctx context.Context, system *model.Model, c *controller.Controller, options Options) (scanners []*scanner, err error) {
	for n, inState := range strategy.InEachState(c) {
		s, err := newScanner(ctx, system, inState, false, options)
		if err != nil {
			return nil, err
		}
		s.target = min(n, len(c.Problem().Targets()))
		scanners = append(scanners, s)
		s.relations = scanners[0].relations
	}
	if system.Tick == nil {
		return scanners, nil
	}
	table, err := newScanner(ctx, system, c, true, options)
	return append(scanners, table), err
}

// count adds a test of trajectories, from the table or from the layers.
func (r *Report) count(test tally, table bool) {
	if table {
		r.SteppedFilterPairs = test.stepped
	} else {
		r.SteppedPairs += test.stepped
	}
	r.Trajectories += test.trajectories
	r.Unresolved += test.unresolved
	r.Overshoot = max(r.Overshoot, test.overshoot)
}

func sameGrids(p, q *abstraction.Problem) error {
	if p.Discrete() != q.Discrete() {
		return errors.New("only one of the system and the controller is in discrete time")
	}
	if p.Layers != q.Layers {
		return errors.New("the system and the controller have different numbers of layers")
	}
	if !slices.EqualFunc(p.Inputs, q.Inputs, func(a, b abstraction.Input) bool { return slices.Equal(a.Values, b.Values) }) {
		return errors.New("the system and the controller have different inputs")
	}
	for layer := 1; layer <= p.Layers; layer++ {
		switch g, h := p.Grid(layer), q.Grid(layer); {
		case !slices.Equal(g.Axes, h.Axes):
			return errors.New("the system and the controller have different grids")
		case g.Tau != h.Tau:
			return errors.New("the system and the controller have different sampling times")
		}
	}
	return nil
}

// bounds returns where a cell lies.
func bounds(grid abstraction.Grid, cell grid.Cell) []abstraction.Interval {
	box := make([]abstraction.Interval, len(cell))
	for i, axis := range grid.Axes {
		box[i] = abstraction.Interval{Lo: axis.Face(cell[i]), Hi: axis.Face(cell[i] + 1)}
	}
	return box
}
