package verify

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

const (
	// estimatedAllowance is the allowance for a box whose integration error was
	// estimated rather than bounded.
	estimatedAllowance = 0.01
	// disagreement is the share of the distance between the ends of the quick and the fine
	// trajectory that counts as error of the fine one. That distance shows how far the flow spreads
	// errors, which neither integrator can tell alone.
	disagreement = 1.0 / 16
)

// A follower is the part of a checker that follows true trajectories.
type follower struct {
	// quick follows every trajectory, and fine repeats those that seem to fail, so that the
	// integrator's own error fails no controller.
	quick, fine *plant.Plant
	trials      *plant.Trials
	// spans is nil unless the pairs are those of a filter's table.
	spans    *spanTrials
	discrete bool
	// fewTrials says that a pair gets only a random choice of its trials.
	fewTrials bool
	// allowance is how far a trajectory may end outside the box computed for it, in
	// cells of its layer, on top of the integrator's error.
	allowance float64
}

func newFollower(system *model.Model, table bool) follower {
	f := follower{
		quick: plant.New(system.System), fine: plant.NewFine(system.System), trials: plant.NewTrials(system.Problem),
		discrete: system.Problem.Discrete(), allowance: estimatedAllowance,
	}
	if table {
		f.spans = newSpanTrials(system.Problem)
	}
	return f
}

// With few trials, a pair gets fewCorners from its corners and fewOthers of the other kinds. Each state of a
// sparse system sees only some sides of a corner, so more pairs tell more than more corners would.
const fewCorners, fewOthers = 12, 4

// trialCount returns how many trials a pair has.
func (f *follower) trialCount() int {
	switch {
	case f.fewTrials:
		return fewCorners + fewOthers
	case f.spans != nil:
		return f.trials.Count() * f.spans.count()
	}
	return f.trials.Count()
}

// drawTrial takes the number of one of a pair's few trials, and returns a number among all.
func (f *follower) drawTrial(few int, random *rand.Rand) int {
	corners := f.trials.Corners()
	n := random.IntN(corners)
	if few >= fewCorners {
		n = corners + random.IntN(f.trials.Count()-corners)
	}
	if f.spans != nil {
		n += f.trials.Count() * random.IntN(f.spans.count())
	}
	return n
}

// A path is a trajectory from the checker's start to its end.
type path struct {
	plant.Result
	plant *plant.Plant
	hold  plant.Hold
	// breach is nil unless the problem asks for safety between samples, or is in
	// discrete time, or the hold has several ticks.
	breach *plant.Moment
}

// A boxMiss is a trajectory that stays in the domain, but misses its box by some
// cells. It does not end a scan, since one that leaves the domain is the better
// evidence. The zero value is none.
type boxMiss struct {
	fault  *Counterexample
	cells  float64
	serial int64 // of its job
}

// worseThan reports whether s misses by more than t, or by as much and earlier.
// Misses count as equal if they agree in their first seven bits, so that a slowly
// growing miss does not ask for a second opinion on every pair.
func (s boxMiss) worseThan(t boxMiss) bool {
	const ignored = 46
	a, b := math.Float64bits(s.cells)>>ignored, math.Float64bits(t.cells)>>ignored
	return a > b || a == b && s.serial < t.serial
}

// test steps the true dynamics from a pair.
func (k *checker) test(ctx context.Context, p certify.Pair) *Counterexample {
	k.load(p)
	k.stepped++
	return k.stepCorners(ctx, p, rand.New(randomFor(p, forTrials)))
}

// search looks for a trajectory that shows a pair without a proof to be unsafe. Some
// trials are left to chance, so it repeats them while that is cheap.
func (k *checker) search(ctx context.Context, p certify.Pair) (fault *Counterexample) {
	const rounds, mostWork = 16, 100_000
	random, before := rand.New(randomFor(p, forTrials)), k.work
	for round := 0; round < rounds && fault == nil && k.work-before < mostWork; round++ {
		fault = k.stepCorners(ctx, p, random)
	}
	return fault
}

// stepCorners follows the trials of a pair that was advanced, from its corners on,
// and returns the first that leaves the safe set or the domain. It leaves those
// that only miss their box to the tally.
func (k *checker) stepCorners(ctx context.Context, p certify.Pair, random *rand.Rand) *Counterexample {
	for n := range k.trialCount() {
		if ctx.Err() != nil {
			return nil
		}
		k.trajectories++
		if fault := k.try(p, k.pick(p, n, random)); fault != nil {
			return fault
		}
	}
	return nil
}

// pick sets k.start to that of a pair's trial number n, and returns its hold.
func (k *checker) pick(p certify.Pair, n int, random *rand.Rand) plant.Hold {
	u, each := k.input, k.trials.Count()
	if k.fewTrials {
		n = k.drawTrial(n, random)
	}
	if k.spans != nil {
		u = k.spans.pick(n/each, k.choice, random)
	}
	start, hold := k.trials.Pick(n%each, k.grids[p.Layer-1], p.Cell, u, random)
	copy(k.start, start)
	return hold
}

// try follows one trial.
func (k *checker) try(p certify.Pair, hold plant.Hold) *Counterexample {
	t := k.follow(p, k.quick, hold)
	if t.Accurate && k.escape(p, t) != nil || !t.Accurate && t.Slid {
		if t = k.followAgain(p, hold); t.Accurate {
			if fault := k.escape(p, t); fault != nil {
				return fault
			}
		}
	}
	if !t.Accurate {
		k.unresolved++
		return nil
	}

	if cells, missed := k.miss(p, t.Error); missed {
		k.confirm(p, t, cells)
	} else if !t.Slid { // whose overshoot would be the integrator's own
		k.overshoot = max(k.overshoot, cells)
	}
	return nil
}

// confirm records a path that missed its box by some cells, if it is the worst so far and the fine
// integrator agrees. Misses are compared by their first measurement, so the worst of all does not
// depend on which checker saw which.
func (k *checker) confirm(p certify.Pair, t path, cells float64) {
	s := boxMiss{cells: cells, serial: k.serial}
	if !s.worseThan(k.boxMiss) {
		return
	}
	if t.plant != k.fine {
		t = k.followAgain(p, t.hold)
	}
	if _, missed := k.miss(p, t.Error); !missed || !t.Accurate {
		return
	}
	s.fault = k.trajectoryFault(p, "a trajectory ends outside the box computed for it", t.hold, t.hold.Tau, k.end)
	for i, r := range k.radius {
		s.fault.Box = append(s.fault.Box, abstraction.Interval{Lo: k.centre[i] - r, Hi: k.centre[i] + r})
	}
	k.boxMiss = s
}

// follow integrates from k.start to k.end.
func (k *checker) follow(p certify.Pair, pl *plant.Plant, hold plant.Hold) path {
	t := path{plant: pl, hold: hold}
	copy(k.end, k.start)
	switch ticks := k.system.Problem.Ticks(p.Layer); {
	case k.problem.BetweenSamples || k.discrete:
		t.Result, t.breach = pl.Watch(k.end, hold)
	case ticks > 1:
		t.Result, t.breach = pl.WatchTicks(k.end, hold, ticks)
	default:
		t.Result = pl.Advance(k.end, hold)
	}
	// A probe costs about a step, and so does each of the two tests of the end.
	k.work += int64(t.Steps + t.Probes + 2)
	return t
}

// followAgain repeats the trajectory that was just followed, with the fine integrator.
func (k *checker) followAgain(p certify.Pair, hold plant.Hold) path {
	first := slices.Clone(k.end)
	t := k.follow(p, k.fine, hold)
	for i, x := range k.end {
		if distance := math.Abs(x - first[i]); distance < math.Inf(1) {
			t.Error[i] += disagreement * distance
		}
	}
	return t
}

// miss returns how far k.end lies outside the box of the pair that was advanced,
// in cells of its layer, and whether that is more than the allowance and the
// integrator's margin, by state, explain.
func (k *checker) miss(p certify.Pair, margin []float64) (cells float64, missed bool) {
	for i, r := range k.radius {
		axis, offset := k.grids[p.Layer-1].Axes[i], k.end[i]-k.centre[i]
		span := k.problem.States[i].Range
		if axis.Periodic && math.Abs(offset) > r {
			offset = math.Remainder(offset, span.Hi-span.Lo)
		}
		beyond := math.Abs(offset) - r
		cells, missed = max(cells, beyond/axis.Eta), missed || beyond > k.allowance*axis.Eta+margin[i]
	}
	return cells, missed
}

// escape returns how a path leaves the safe set or the domain, or nil.
func (k *checker) escape(p certify.Pair, t path) *Counterexample {
	if t.breach != nil && k.discrete {
		return k.trajectoryFault(p, "a trajectory leaves the safe set while its input is held", t.hold, t.breach.Time, t.breach.State)
	}
	if !t.plant.Safe(k.end, t.Error) {
		return k.trajectoryFault(p, "a trajectory ends outside the safe set", t.hold, t.hold.Tau, k.end)
	}
	_, exited := t.plant.Exit(k.end, t.Error)
	if outside := k.measurementOutside(k.end, t.Error); outside != nil && !exited {
		fault := k.trajectoryFault(p, "a trajectory ends where it may be measured outside the domain", t.hold, t.hold.Tau, k.end)
		fault.Outside = outside
		if k.lacksProgress(outside) {
			fault.Reason = noProgress
		}
		return fault
	}
	switch {
	case t.breach == nil:
		return nil
	case k.problem.BetweenSamples:
		return k.trajectoryFault(p, "a trajectory leaves the safe set between two samples", t.hold, t.breach.Time, t.breach.State)
	}
	return k.trajectoryFault(p, "a trajectory is outside the safe set at a tick of the filter's clock", t.hold, t.breach.Time, t.breach.State)
}

// trajectoryFault returns the counterexample of a trajectory from k.start that is at end at
// the given time.
func (k *checker) trajectoryFault(p certify.Pair, reason string, hold plant.Hold, time float64, end []float64) *Counterexample {
	fault := k.counterexample(p, reason, hold.Input)
	fault.Check = Trajectories
	t := &Trajectory{Start: slices.Clone(k.start), End: slices.Clone(end), Time: time}
	t.Disturbance, t.Unknowns = k.split(hold.Disturbance)
	for _, s := range hold.Switches {
		if s.Time < time {
			added, unknowns := k.split(s.Disturbance)
			t.Switches = append(t.Switches, Switch{Time: s.Time, Disturbance: added, Unknowns: unknowns})
		}
	}
	fault.Trajectory = t
	return fault
}

// split returns what a hold's disturbance adds to the states, and its unknowns.
func (k *checker) split(disturbance []float64) (added []float64, unknowns map[string]float64) {
	dim := len(k.problem.States)
	if len(k.problem.Disturbances) > 0 {
		unknowns = map[string]float64{}
	}
	for i, unknown := range k.problem.Disturbances {
		unknowns[unknown.Name] = disturbance[dim+i]
	}
	return slices.Clone(disturbance[:dim]), unknowns
}
