package post

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A matrixStepper saves work where the rates are affine or ignore an axis. A
// shortcut rounds differently from integrating the cell itself, so it decides
// only where the box is clear of every face by more than that.
type matrixStepper struct {
	*Matrix
	*Batch
	integrator Integrator
	affine     []*affineMove // by input, made on demand; nil unless the rates are affine
	classes    *classes      // nil unless the rates ignore an axis

	input int
	u     []float64
	reach *reach

	doubtful []int     // the cells that are left to plain integration
	points   []float64 // scratch for the integrator
	shift    Box
}

// NewStepper is part of [Rule].
func (m *Matrix) NewStepper() Stepper {
	dim := len(m.layer.Axes)
	st := &matrixStepper{Matrix: m, integrator: m.rates.newBatch(dim), input: -1, shift: NewBox(dim)}
	if m.rates.affine() {
		st.affine = make([]*affineMove, m.layer.Inputs)
	} else {
		st.classes = newClasses(m.rates.used(), dim)
	}
	return st
}

func (st *matrixStepper) Load(b *Batch) {
	if st.Batch = b; st.classes != nil {
		st.classes.group(b)
	}
}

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
		for i := range st.Outcomes {
			st.Outcomes[i] = Unbounded
		}
	case st.affine != nil:
		st.stepAffine()
	case st.classes != nil:
		st.stepClasses()
	default:
		for i := range st.Outcomes {
			st.doubtful = append(st.doubtful, i)
		}
	}
	ends := st.integrate(st.doubtful)
	for k, i := range st.doubtful {
		st.Outcomes[i] = st.place(st.reach, ends[k*st.dim:][:st.dim], st.Box(i))
	}
}

// integrate returns where the centres of some of the batch's cells end.
func (st *matrixStepper) integrate(which []int) []float64 {
	st.points = st.points[:0]
	for _, i := range which {
		for a, index := range st.Cell(i) {
			st.points = append(st.points, st.layer.Axes[a].centre(index))
		}
	}
	if len(which) > 0 {
		st.integrator.Advance(st.points, st.u, st.layer.Tau, st.layer.Substeps)
	}
	return st.points
}

// estimate finds the successors of cell i from how far its centre moves, in
// cells and to within tolerance. It leaves the cell to plain integration if that
// is not enough to tell.
func (st *matrixStepper) estimate(i int, move, tolerance []float64) {
	box, worst := st.Box(i), fits
	for a, index := range st.Cell(i) {
		s, ok := offsets(move[a], move[a], st.reach.cells[a], tolerance[a])
		if !ok {
			st.doubtful = append(st.doubtful, i)
			return
		}
		box.Lo[a], box.Hi[a] = index+s.lo, index+s.hi
		worst = max(worst, st.layer.Axes[a].fit(&box.Lo[a], &box.Hi[a]))
	}
	st.Outcomes[i] = worst.outcome()
}

// rounding returns how far, in cells, rounding can move the result of one
// integration along an axis, when the numbers involved are as large as the
// axis's own or extra cells more.
func (st *matrixStepper) rounding(a int, extra float64) float64 {
	axis := &st.layer.Axes[a]
	size := math.Abs(axis.Range.Lo)/axis.Eta + float64(axis.Cells) + extra
	return epsilon * size * float64(st.layer.Substeps+2)
}

func (st *matrixStepper) stepClasses() {
	moves := st.integrate(st.classes.members)
	var farthest, tolerance [limits.States]float64
	for class, i := range st.classes.members {
		for a, index := range st.Cell(i) {
			axis, move := &st.layer.Axes[a], &moves[class*st.dim+a]
			*move = (*move - axis.centre(index)) / axis.Eta
			if math.Abs(*move) < farAway {
				farthest[a] = max(farthest[a], math.Abs(*move))
			} else {
				*move = math.NaN() // leaves the class to plain integration
			}
		}
	}
	for a := range st.dim {
		tolerance[a] = 2 * st.rounding(a, farthest[a])
	}
	for i, class := range st.classes.of {
		st.estimate(i, moves[int(class)*st.dim:], tolerance[:])
	}
}
