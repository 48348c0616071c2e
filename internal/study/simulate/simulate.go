// Package simulate runs a controller in closed loop with the true dynamics.
package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/cells/domain"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Policy is a way to make a choice that the problem leaves open.
type Policy string

const (
	// None is no disturbance and no sensor error.
	None Policy = "none"
	// First is the first permitted input, as in the exported C.
	First Policy = "first"
	// Random draws anew at each sample, uniformly.
	Random Policy = "random"
	// Worst takes the extreme that ends the step nearest to the domain's edge.
	Worst Policy = "worst"
)

// Options describe a run.
type Options struct {
	// From is the true state at time 0.
	From  []float64
	Steps int
	// Disturbance picks the disturbance and the sensor error: None, Random or Worst.
	Disturbance Policy
	// Input picks among the permitted inputs: First, Random or Worst.
	Input Policy
	Seed  uint64
}

// An Outcome is how a run ended.
type Outcome string

const (
	// Safe is a run that took all its steps.
	Safe Outcome = "safe"
	// Unsafe is a run that left the safe set, at a time when it had to be in it.
	Unsafe Outcome = "unsafe"
	// Lost is a run whose measured state left the domain.
	Lost Outcome = "left-domain"
	// Outside is a run that could not start, for which [Run] returns [ErrOutside].
	Outside Outcome = "outside"
)

// A Result tells of a run.
type Result struct {
	Outcome Outcome
	// Steps counts those that were begun, and LayerSteps those of each layer,
	// finest first.
	Steps      int
	LayerSteps []int
	// Time and State are where the run ended, and Measured is the last measurement.
	Time            float64
	State, Measured []float64
	// Margin is the least distance of a sampled state from the domain's edge, in
	// finest cells.
	Margin float64
	// Crossings counts the steps that left the safe set between two samples
	// although both were safe, where the problem allows that. FirstCrossing has
	// its time from the start of the run.
	Crossings     int
	FirstCrossing *plant.Breach
}

// ErrOutside is the error of a run that would start outside the domain.
var ErrOutside = errors.New("the start is outside the controller's domain")

// A loop is a controller and its plant.
type loop struct {
	Options
	problem    *abstraction.Problem
	controller *controller.Controller
	plant      *plant.Plant
	domain     *domain.Set
	random     *rand.Rand
	// errors and disturbances are half-widths, by state.
	errors, disturbances []float64
}

// Run simulates, and hands record a row for each sampling instant, the last
// included. Each step lasts as long as its own layer says.
//
// The controller vouches for a run whose first measurement is in its domain. So
// the start must be in the domain, and is measured with an error only where
// that leaves it there.
func Run(ctx context.Context, system *abstraction.System, c *controller.Controller, options Options, record func(trace.Row) error) (Result, error) {
	if _, ok := c.Lookup(options.From); !ok {
		return Result{}, ErrOutside
	}
	p := system.Problem()
	l := loop{
		Options: options, problem: p, controller: c, plant: plant.New(system),
		domain: domain.New(p, c.Winning()), random: rand.New(rand.NewPCG(options.Seed, 0)),
	}
	for _, s := range p.States {
		l.errors, l.disturbances = append(l.errors, s.MeasurementError), append(l.disturbances, s.Disturbance)
	}

	r := Result{LayerSteps: make([]int, p.Layers), State: slices.Clone(options.From), Margin: math.Inf(1)}
	for breached := false; r.Outcome == ""; {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		l.plant.Wrap(r.State)
		r.Margin = min(r.Margin, l.domain.Margin(r.State))
		row := trace.Row{State: r.State}
		if breached || !l.plant.Safe(r.State) {
			r.Outcome = Unsafe
		} else if row = l.decide(ctx, r.State, r.Steps == 0); row.Layer == 0 {
			r.Outcome = Lost
		} else if r.Steps == options.Steps {
			r.Outcome = Safe
		}
		row.Time, r.Measured = r.Time, row.Measured
		if err := record(row); err != nil {
			return Result{}, err
		}
		if r.Outcome == "" {
			breached = l.step(&r, row)
		}
	}
	return r, ctx.Err()
}

// step takes the step that row describes. It stops early, and reports that, if
// the path leaves the safe set and the problem forbids it.
func (l *loop) step(r *Result, row trace.Row) (breached bool) {
	r.Steps++
	r.LayerSteps[row.Layer-1]++
	breach := l.plant.Watch(row.State, hold(row))
	if breach != nil {
		breach.Time += row.Time
		l.plant.Wrap(breach.State)
		if l.problem.BetweenSamples {
			r.Time, r.State = breach.Time, breach.State
			return true
		}
	}
	r.Time, r.State = row.Time+row.Tau, l.end(row)
	if breach != nil && l.plant.Safe(r.State) {
		if r.Crossings++; r.FirstCrossing == nil {
			r.FirstCrossing = breach
		}
	}
	return false
}

func hold(row trace.Row) plant.Hold {
	return plant.Hold{Input: row.Input, Disturbance: row.Disturbance, Tau: row.Tau}
}

// end returns the state at the end of a row's step.
func (l *loop) end(row trace.Row) []float64 {
	x := slices.Clone(row.State)
	l.plant.Advance(x, hold(row))
	return x
}
