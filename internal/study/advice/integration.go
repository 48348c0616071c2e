package advice

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
)

const (
	// negligible is the error, in cells of its layer, that a step may have.
	negligible = 0.01
	// integrationSamples is the number of steps tried on each layer, and
	// drawsPerSample how many cells may be drawn for each to find safe ones.
	integrationSamples = 64
	drawsPerSample     = 16
	// With referenceFactor times the substeps, the end of a step is taken to be exact.
	referenceFactor = 32
	// retried is how many of the worst steps the advised substeps are tried on.
	retried = 8
)

// A trial is one step, and the error of its end.
type trial struct {
	layer int
	grid  abstraction.Grid
	x, u  []float64
	error float64 // in cells
	axis  int
}

type stepDoubling struct {
	problem *abstraction.Problem
	rk4     *ode.RK4
}

func (d stepDoubling) end(t *trial, substeps int) []float64 {
	x := slices.Clone(t.x)
	d.rk4.Advance(x, t.u, t.grid.Tau, substeps)
	return x
}

// estimate finds the error of a step by doubling its substeps, which leaves a
// sixteenth of the error of a fourth-order method.
func (d stepDoubling) estimate(t *trial, substeps int) {
	once, twice := d.end(t, substeps), d.end(t, 2*substeps)
	t.error = 0
	for i, axis := range t.grid.Axes {
		e := math.Abs(once[i]-twice[i]) * 16 / 15 / axis.Eta
		if math.IsNaN(e) {
			e = math.Inf(1)
		}
		if e > t.error {
			t.error, t.axis = e, i
		}
	}
}

// IntegrationError warns if RK4's own error is not negligible on some layer, or is
// nil. That matters only where the boxes of a growth matrix are not proved.
func IntegrationError(s *abstraction.System) *abstraction.FieldError {
	p := s.Problem()
	if p.Discrete() {
		return nil
	}
	d := stepDoubling{p, ode.NewRK4(model.Of(s).Post.Nominal.NewFunc(), len(p.States))}
	var layers []int
	var failed []*trial
	for layer := 1; layer <= p.Layers; layer++ {
		if found := d.inaccurate(s, layer); len(found) > 0 {
			layers, failed = append(layers, layer), append(failed, found...)
		}
	}
	if len(failed) == 0 {
		return nil
	}
	slices.SortStableFunc(failed, func(a, b *trial) int { return cmp.Compare(b.error, a.error) })
	worst := *failed[0]
	size := "about " + inCells(worst.error)
	if worst.error > float64(worst.grid.Axes[worst.axis].Cells) {
		size = "more than the range"
	}
	return &abstraction.FieldError{Key: "abstraction.substeps", Message: fmt.Sprintf(
		"substeps = %d leaves RK4 an error on %s that the controller does not allow for: %s of %s on layer %d, %s; %s",
		p.Substeps, layerList(layers), size, p.States[worst.axis].Name, worst.layer, origin(p, worst.x, worst.u), d.remedy(failed))}
}

// inaccurate returns the worst sampled steps of a layer whose error is not negligible. It skips a step that leaves
// the safe set both as it is integrated and in truth, since that step is blocked whatever its error.
func (d stepDoubling) inaccurate(s *abstraction.System, layer int) (failed []*trial) {
	p, grid := d.problem, d.problem.Grid(layer)
	samples := affordable(p, integrationSamples)
	for k, tried := 0, 0; k < samples*drawsPerSample && tried < samples; k++ {
		t := &trial{layer: layer, grid: grid, x: centre(grid, cellAt(grid, SampleState(p, k))), u: SampleInput(p, k)}
		if !s.IsSafe(t.x) {
			continue
		}
		tried++
		d.estimate(t, p.Substeps)
		if t.error > negligible && (s.IsSafe(d.end(t, p.Substeps)) || s.IsSafe(d.end(t, referenceFactor*p.Substeps))) {
			failed = append(failed, t)
		}
	}
	slices.SortStableFunc(failed, func(a, b *trial) int { return cmp.Compare(b.error, a.error) })
	return failed[:min(len(failed), retried)]
}

// remedy names the substeps that make the error of all trials negligible, with
// some to spare for the cells that were not sampled.
func (d stepDoubling) remedy(trials []*trial) string {
	for substeps := 2 * d.problem.Substeps; substeps <= limits.Substeps; substeps *= 2 {
		if !slices.ContainsFunc(trials, func(t *trial) bool { d.estimate(t, substeps); return t.error > negligible/2 }) {
			return fmt.Sprintf("substeps = %d would do", substeps)
		}
	}
	if d.problem.Filter != nil {
		return "no number of substeps would do, so try a shorter tau, or smoother rates"
	}
	return "no number of substeps would do, so shorten tau or smooth the rates"
}
