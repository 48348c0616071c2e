package post

import "github.com/lazysafe/lazysafe/internal/grid"

// A matrixStepper saves work where an axis is flat. That
// shortcut rounds differently from integrating the cell itself, so it decides
// only where the box is clear of every face by more than that.
type matrixStepper struct {
	*Matrix
	batch      *Batch
	integrator Integrator
	moves      *moveReader // nil if no axis is flat

	input     int
	u         []float64
	reach     *reach
	estimator estimator

	doubtful []int     // the cells that are left to plain integration
	points   []float64 // scratch for the integrator
	shift    grid.Box
}

// NewStepper is part of [Rule].
func (m *Matrix) NewStepper() Stepper {
	dim := len(m.layer.Axes)
	st := &matrixStepper{Matrix: m, integrator: m.rates.newBatch(dim), input: -1, shift: grid.NewBox(dim)}
	st.moves = m.table.newReader(st.integrator)
	return st
}

func (st *matrixStepper) Load(b *Batch) { st.batch = b }

// setInput reports whether the input has a radius.
func (st *matrixStepper) setInput(input int) bool {
	if input != st.input {
		st.input, st.u, st.reach = input, st.layer.Input(input), st.reachOf(input)
	}
	return st.reach != nil
}

func (st *matrixStepper) Step(input int) {
	st.doubtful = st.doubtful[:0]
	switch {
	case !st.setInput(input):
		for i := range st.batch.Outcomes {
			st.batch.Outcomes[i] = Unbounded
		}
	case st.table != nil:
		st.stepByTable()
	default:
		for i := range st.batch.Outcomes {
			st.doubtful = append(st.doubtful, i)
		}
	}
	ends := st.integrate(st.doubtful)
	for k, i := range st.doubtful {
		st.batch.Outcomes[i] = st.place(st.reach, ends[k*st.batch.dim:][:st.batch.dim], &st.batch.boxes[i])
	}
}

// integrate returns where the centres of some of the batch's cells end.
func (st *matrixStepper) integrate(which []int) []float64 {
	st.points = st.points[:0]
	for _, i := range which {
		for a, index := range st.batch.Cell(i) {
			st.points = append(st.points, st.layer.Axes[a].Centre(index))
		}
	}
	if len(which) > 0 {
		st.integrator.Advance(st.points, st.u, st.layer.Tau, st.layer.Substeps)
	}
	return st.points
}
