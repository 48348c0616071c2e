package attack

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/lazysafe/lazysafe/abstraction"
)

// An Adversary chooses trials for a plant, and counts them.
type Adversary struct {
	*Plant
	Trials int
	// HeldTicks counts the trials in which a filter went on with a hold.
	HeldTicks int
	random    *rand.Rand
}

// NewAdversary returns an adversary whose choices follow from the seed.
func NewAdversary(p *Plant, seed uint64) *Adversary {
	return &Adversary{Plant: p, random: rand.New(rand.NewPCG(seed, 0))}
}

// An Escape is a trial that breaks a claim, by more than its own error.
type Escape struct {
	Trial
	// Pair says what was asked, and Fault what went wrong.
	Pair, Fault string
	End, Slack  []float64
}

func (e *Escape) Error() string {
	return fmt.Sprintf("%s: %s\nstart %v, input %v, pushes %+v\nend %v ± %.2g", e.Pair, e.Fault, e.Start, e.Input, e.Segments, e.End, e.Slack)
}

// try runs a trial, and asks judge what is wrong with it. A fault counts only if it remains in two much finer
// runs, whose difference is added to the allowed error.
func (a *Adversary) try(t Trial, judge func(trajectory) string) *Escape {
	a.Trials++
	if judge(a.follow(t, quick)) == "" {
		return nil
	}
	second := a.follow(t, fine)
	if judge(second) == "" {
		return nil
	}
	c := a.follow(t, finest)
	for i := range c.slack {
		c.slack[i] += math.Abs(c.end[i] - second.end[i])
	}
	if fault := judge(c); fault != "" {
		return &Escape{Trial: t, Fault: fault, End: c.end, Slack: c.slack}
	}
	return nil
}

// pick returns a number within an interval with the probability inside, and otherwise one of its ends.
func (a *Adversary) pick(r abstraction.Interval, inside float64) float64 {
	switch {
	case a.random.Float64() < inside:
		return r.Lo + a.random.Float64()*width(r)
	case a.random.IntN(2) == 0:
		return r.Lo
	}
	return r.Hi
}

// startIn returns a corner of a cell, or a point of a face or of its inside, and a
// true state that can be measured there.
func (a *Adversary) startIn(grid abstraction.Grid, cell []int) (measured, truth []float64) {
	for i, s := range a.Problem.States {
		axis := grid.Axes[i]
		x := a.pick(abstraction.Interval{Lo: axis.Face(cell[i]), Hi: min(axis.Face(cell[i]+1), s.Range.Hi)}, 0.2)
		outward := math.Copysign(s.MeasurementError, x-axis.Centre(cell[i]))
		if a.random.IntN(5) == 0 {
			outward = -outward
		}
		measured, truth = append(measured, x), append(truth, x+outward)
	}
	return measured, truth
}

// segments returns disturbances for a step. Half the time they are constant, which is
// the worst for a monotone system.
func (a *Adversary) segments(tau float64) (segments []Segment) {
	constant := a.random.IntN(2) == 0
	for time := 0.0; time < tau; {
		var segment Segment
		for _, s := range a.Problem.States {
			segment.Added = append(segment.Added, a.pick(s.Additive(), 0.1))
		}
		for _, d := range a.Problem.Disturbances {
			segment.Unknowns = append(segment.Unknowns, a.pick(d.Range, 0.3))
		}
		switch {
		case a.Problem.Discrete():
			time++
			if constant && segments != nil {
				segment = segments[0]
			}
		case constant:
			time = tau
		default:
			time = min(time+tau*(0.02+0.7*a.random.Float64()), tau)
		}
		segment.Until = time
		segments = append(segments, segment)
	}
	return segments
}

func (a *Adversary) anyCell(grid abstraction.Grid) (cell []int) {
	for _, axis := range grid.Axes {
		cell = append(cell, a.random.IntN(axis.Cells))
	}
	return cell
}
