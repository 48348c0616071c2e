package post

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// affineMove returns the move under the current input. A Runge-Kutta step of
// affine rates is an affine map, so a few integrations determine it. Its
// tolerance is not finite if they were not.
func (st *matrixStepper) affineMove() *affineMove {
	if st.affine[st.input] == nil {
		st.affine[st.input] = st.fitAffine()
	}
	return st.affine[st.input]
}

func (st *matrixStepper) fitAffine() *affineMove {
	// The first probes are cell 0 and one past the end of each axis. The last
	// ones measure how well the fit holds, which shows cancellation in the rates.
	const checks = 4
	dim, axes := len(st.layer.Axes), st.layer.Axes
	probes := make([][]int, 1+dim+checks)
	var moves []float64
	for k := range probes {
		probes[k] = make([]int, dim)
		for a, axis := range axes {
			if k == 1+a {
				probes[k][a] = axis.Cells
			} else if k > dim {
				probes[k][a] = axis.Cells * ((3*k+2*a)%7 + 1) / 7
			}
			moves = append(moves, axis.centre(probes[k][a]))
		}
	}
	st.integrator.Advance(moves, st.u, st.layer.Tau, st.layer.Substeps)
	for i := range moves {
		axis := axes[i%dim]
		moves[i] = (moves[i] - axis.centre(probes[i/dim][i%dim])) / axis.Eta
	}

	m := &affineMove{base: moves[:dim], slope: make([][]float64, dim), tolerance: make([]float64, dim)}
	for a := range axes {
		size := math.Abs(m.base[a])
		for b, axis := range axes {
			slope := (moves[(1+b)*dim+a] - m.base[a]) / float64(axis.Cells)
			m.slope[a] = append(m.slope[a], slope)
			size += math.Abs(slope) * (math.Abs(axis.Range.Lo)/axis.Eta + float64(axis.Cells))
		}
		m.tolerance[a] = float64(dim+1) * st.rounding(a, size)
	}
	fitted := make([]float64, dim)
	for k := dim + 1; k < len(probes); k++ {
		m.at(probes[k], fitted)
		for a := range axes {
			m.tolerance[a] = max(m.tolerance[a], 32*math.Abs(fitted[a]-moves[k*dim+a]))
		}
	}
	return m
}

func (st *matrixStepper) stepAffine() {
	m := st.affineMove()
	var move [limits.States]float64
	for i := range st.Outcomes {
		m.at(st.Cell(i), move[:])
		st.estimate(i, move[:], m.tolerance)
	}
}

func (st *matrixStepper) Shifts() bool { return st.affine != nil }

func (st *matrixStepper) Shift(block Box, input int) (Box, bool) {
	if st.affine == nil || !st.setInput(input) {
		return Box{}, false
	}
	m := st.affineMove()
	var move [limits.States]float64
	m.at(block.Lo, move[:])
	for a := range m.slope {
		least, most := m.over(block, a, move[a])
		s, ok := offsets(least, most, st.reach.cells[a], m.tolerance[a])
		if !ok || !st.layer.Axes[a].holds(block.Lo[a], block.Hi[a], s) {
			return Box{}, false
		}
		st.shift.Lo[a], st.shift.Hi[a] = s.lo, s.hi
	}
	return st.shift, true
}
