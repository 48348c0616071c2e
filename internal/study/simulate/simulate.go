// Package simulate runs a controller in closed loop with the true dynamics.
package simulate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Policy is a way to make a choice that the problem leaves open.
type Policy string

const (
	// None is no sensor error, and the disturbance of [plant.NominalDisturbance].
	None Policy = "none"
	// First is the first permitted input, as in the exported C.
	First Policy = "first"
	// Random draws uniformly: anew at each sample, and the disturbance also at a
	// few switchTimes within the step, or at each step of discrete time.
	Random Policy = "random"
	// Worst takes the extreme that ends the step nearest to the domain's edge, or for a goal
	// farthest from the target. An extreme disturbance may turn into its opposite within the step, and the
	// unknowns are also tried within their ranges.
	Worst Policy = "worst"
)

// Options describe a run.
type Options struct {
	// From is the true state at time 0.
	From  []float64
	Steps int
	// UntilMet takes more steps if the goal needs them, and goes twice around a patrol.
	UntilMet bool
	// Disturbance picks the disturbance and the sensor error: None, Random or Worst.
	Disturbance Policy
	// Input picks among the permitted inputs: First, Random or Worst.
	Input Policy
	Seed  uint64
	// Filtered runs the controller's filter, so that each step is one tick. The wanted inputs come
	// from Nominal. If that is nil, Input picks them among all inputs: Random or Worst.
	Filtered bool
	Nominal  NominalPolicy
}

// An Outcome is how a run ended.
type Outcome string

const (
	// Safe is a run that took all its steps.
	Safe Outcome = "safe"
	// Arrived is a run that was safe until it had reached its target.
	Arrived Outcome = "arrived"
	// Stalled is a run that has more steps to go than its controller promised.
	Stalled Outcome = "stalled"
	// Exited is a run that was safe until its state, or the measurement, was beyond
	// an open edge. The guarantee ends there.
	Exited Outcome = "exited"
	// Unsafe is a run that left the safe set, at a time when it had to be in it.
	Unsafe Outcome = "unsafe"
	// Lost is a run whose measured state left the domain.
	Lost Outcome = "left-domain"
	// Unresolved is a run that stopped at a step which the integrator could not
	// follow closely enough to tell whether it is safe.
	Unresolved Outcome = "unresolved"
	// Outside is a run that could not start, for which [Run] returns [ErrOutside].
	Outside Outcome = "outside"
)

// A Result tells of a run.
type Result struct {
	Outcome Outcome
	// Steps counts the steps that were begun, and LayerSteps those of each layer, finest first.
	Steps      int
	LayerSteps []int
	// Time and State are where the run ended, and Measured is the last measurement.
	Time            float64
	State, Measured []float64
	// Edge is the open edge that the run left by, if it has Exited.
	Edge plant.Edge
	// Margin is the least distance of a sampled state from the domain's edge, in
	// finest cells. A state beyond an open edge does not count.
	Margin float64
	// Crossings counts the steps that left the safe set between two samples
	// although both were safe, where the problem allows that. FirstCrossing has
	// its time from the start of the run.
	Crossings     int
	FirstCrossing *plant.Moment
	// UnresolvedSteps counts the steps in which the integrator could not hold its tolerance.
	UnresolvedSteps int
	// Overridden counts the steps in which the filter changed the wanted input.
	Overridden int
	// Progress is nil without a goal.
	Progress *Progress
}

// ErrOutside is the error of a run that would start outside the domain.
var ErrOutside = errors.New("the start is outside the controller's domain")

// A loop is a controller and its plant.
type loop struct {
	Options
	problem    *abstraction.Problem
	controller *controller.Controller
	domain     *domain.Set
	random     *rand.Rand
	// ownOrder says that the controller's variables are not in the standard order.
	ownOrder bool
	pickers  map[pairsKey]*inputPicker
	// filter is nil unless the run is Filtered.
	filter *controller.Filter
	// monitor is nil without a goal.
	monitor *monitor
	// plant takes the run's steps, and preview those that the adversary tries.
	plant, preview *plant.Plant
	discrete       bool
	// errors bounds the sensor's error, and disturbances the disturbance during a hold.
	errors, disturbances []abstraction.Interval
	// drift is, for each state, the integrator's largest error in any step so far. The largest is kept
	// because a state that comes to rest keeps its error. exact is all zeros.
	drift, exact []float64
}

// Run simulates, and hands record a row for each sampling instant, the last
// included. Each step lasts as long as its own layer says, or else one tick.
//
// The controller vouches for a run whose first measurement is in its domain. So
// the start must be in the domain, and is measured with an error only where
// that leaves it there.
func Run(ctx context.Context, system *abstraction.System, c *controller.Controller, options Options, record func(trace.Row) error) (Result, error) {
	c = c.AsStored()
	var filter *controller.Filter
	if options.Filtered {
		var err error
		if filter, err = c.NewFilter(); err != nil {
			return Result{}, err
		}
	}
	_, controlled := c.Lookup(options.From)
	if _, wins := c.StepsToGo(options.From); !controlled && !wins {
		return Result{}, ErrOutside
	}
	p := system.Problem()
	l := loop{
		Options: options, problem: p, controller: c, filter: filter, monitor: newMonitor(system),
		plant: plant.NewFine(system), preview: plant.NewRough(system), discrete: p.Discrete(),
		drift: make([]float64, len(p.States)), exact: make([]float64, len(p.States)), disturbances: plant.Disturbances(p),
		domain: domain.New(c.Problem(), c.Winning()), random: rand.New(rand.NewPCG(options.Seed, 0)),
		ownOrder: encoding.OrderOf(c.Problem()) != nil, pickers: map[pairsKey]*inputPicker{},
	}
	for _, s := range p.States {
		l.errors = append(l.errors, abstraction.Interval{Lo: 0 - s.MeasurementError, Hi: s.MeasurementError})
	}

	r := Result{LayerSteps: make([]int, p.Layers), State: slices.Clone(options.From), Margin: math.Inf(1)}
	if l.monitor != nil {
		r.Progress = &Progress{}
	}
	for last := (stepResult{accurate: true}); r.Outcome == ""; {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		l.plant.Wrap(r.State)
		edge, exited := l.plant.Exit(r.State, l.drift)
		if !exited {
			r.Margin = min(r.Margin, l.domain.Margin(r.State))
		}
		row := trace.Row{State: r.State}
		if last.stopped || !l.plant.Safe(r.State, l.drift) {
			r.Outcome = last.verdict(Unsafe)
		} else if exited {
			r.Outcome, r.Edge = last.verdict(Exited), edge
		} else if row = l.decide(ctx, r.Time, r.State, r.Steps == 0); row.Layer == 0 {
			r.Outcome = last.verdict(l.unanswered(&r, row))
		}
		if row.Target > 0 {
			l.recordProgress(&r, row)
		}
		if r.Outcome == "" && l.finished(&r) {
			r.Outcome = Safe
		}
		row.Time, r.Measured = r.Time, row.Measured
		if err := record(row); err != nil {
			return Result{}, err
		}
		if r.Outcome == "" {
			last = l.step(&r, row)
		}
	}
	return r, ctx.Err()
}

// unanswered returns the outcome of a run whose last row has no input.
func (l *loop) unanswered(r *Result, row trace.Row) Outcome {
	_, wins := l.controller.StepsToGo(row.Measured)
	edge, exited := l.exit(row.Measured)
	r.Edge = edge
	switch {
	case row.Target > 0:
		return Arrived
	case wins:
		return Stalled
	case exited:
		return Exited
	}
	return Lost
}

// A stepResult tells how a step went: whether it stopped short of its end, and
// whether the integrator can be believed.
type stepResult struct{ stopped, accurate bool }

// verdict returns the outcome of a run that seems to end early after this step: Unresolved, if the
// integrator was not accurate.
func (p stepResult) verdict(seeming Outcome) Outcome {
	if !p.accurate {
		return Unresolved
	}
	return seeming
}

// ticks returns how many ticks of a step have to be looked at by themselves, which is
// 1 where the whole way has to be safe anyway.
func (l *loop) ticks(row trace.Row) int {
	if l.filter != nil || l.discrete || l.problem.BetweenSamples {
		return 1
	}
	return l.problem.Ticks(row.Layer)
}

// step takes the step that row describes. It stops early if the path leaves the
// safe set when the problem forbids it, or leaves by an open edge for the rest of a
// hold of discrete time. It stays put if the integrator stalls.
func (l *loop) step(r *Result, row trace.Row) stepResult {
	r.Steps++
	r.LayerSteps[row.Layer-1]++
	if l.filter != nil {
		l.commit(r, row)
	}
	if ticks := l.ticks(row); ticks > 1 {
		if result, breach := l.plant.WatchTicks(slices.Clone(row.State), row.Hold(), ticks); breach != nil && !l.plant.Safe(breach.State, l.drift) {
			l.plant.Wrap(breach.State)
			r.Time, r.State = row.Time+breach.Time, breach.State
			return stepResult{stopped: true, accurate: result.Accurate}
		}
	}
	end := slices.Clone(row.State)
	result, breach := l.plant.Watch(end, row.Hold())
	for i, e := range result.Error {
		l.drift[i] = max(l.drift[i], e)
	}
	if !result.Accurate {
		r.UnresolvedSteps++
		clear(l.drift) // an error this large must not count as a tolerance
	} else {
		l.plant.Settle(end, result.Error)
	}
	if !result.Ended {
		return stepResult{stopped: true}
	}
	if breach != nil {
		breach.Time += row.Time
		l.plant.Wrap(breach.State)
		if l.problem.BetweenSamples || l.discrete {
			r.Time, r.State = breach.Time, breach.State
			return stepResult{stopped: true, accurate: result.Accurate}
		}
	}
	r.Time, r.State = row.Time+row.Tau, end
	if l.filter != nil {
		r.Time = tickTime(r.Steps, row.Tau)
	}
	if left := result.Left; left != nil {
		r.Time, r.State = row.Time+left.Time, left.State
	}
	if breach != nil && result.Accurate && l.plant.Safe(end, l.drift) {
		r.Crossings++
		r.FirstCrossing = cmp.Or(r.FirstCrossing, breach)
	}
	return stepResult{accurate: result.Accurate}
}
