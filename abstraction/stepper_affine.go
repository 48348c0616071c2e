package abstraction

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// An affineMap is how far the centre of each cell moves under one input, in
// cells: base + slope·cell. A Runge-Kutta step of affine rates is an affine
// map, so a few integrations determine it.
type affineMap struct {
	base      []float64
	slope     [][]float64
	tolerance []float64 // NaN or infinite if the integration was
}

func (m *affineMap) move(cell Cell, out []float64) {
	for a, row := range m.slope {
		sum := m.base[a]
		for b, index := range cell {
			sum += row[b] * float64(index)
		}
		out[a] = sum
	}
}

// affineMap returns the map of the current input.
func (st *Stepper) affineMap() *affineMap {
	if st.affine[st.input] == nil {
		st.affine[st.input] = st.fitAffine()
	}
	return st.affine[st.input]
}

func (st *Stepper) fitAffine() *affineMap {
	// The first probes are cell 0 and one past the end of each axis. The last
	// ones measure how well the fit holds, which shows cancellation in the rates.
	const checks = 4
	dim, axes := st.dim, st.grid.Axes
	probes := make([]Cell, 1+dim+checks)
	var moves []float64
	for k := range probes {
		probes[k] = make(Cell, dim)
		for a, axis := range axes {
			if k == 1+a {
				probes[k][a] = axis.Cells
			} else if k > dim {
				probes[k][a] = axis.Cells * ((3*k+2*a)%7 + 1) / 7
			}
			moves = append(moves, axis.Centre(probes[k][a]))
		}
	}
	st.integrator.Advance(moves, st.u)
	for i := range moves {
		axis := axes[i%dim]
		moves[i] = (moves[i] - axis.Centre(probes[i/dim][i%dim])) / axis.Eta
	}

	m := &affineMap{base: moves[:dim], slope: make([][]float64, dim), tolerance: make([]float64, dim)}
	for a := range axes {
		size := math.Abs(m.base[a])
		for b, axis := range axes {
			slope := (moves[(1+b)*dim+a] - m.base[a]) / float64(axis.Cells)
			m.slope[a] = append(m.slope[a], slope)
			size += math.Abs(slope) * (math.Abs(axis.Lo)/axis.Eta + float64(axis.Cells))
		}
		m.tolerance[a] = float64(dim+1) * st.rounding(a, size)
	}
	fitted := make([]float64, dim)
	for k := dim + 1; k < len(probes); k++ {
		m.move(probes[k], fitted)
		for a := range axes {
			m.tolerance[a] = max(m.tolerance[a], 32*math.Abs(fitted[a]-moves[k*dim+a]))
		}
	}
	return m
}

func (st *Stepper) stepAffine() {
	m := st.affineMap()
	var move [limits.States]float64
	for i := range st.outcomes {
		m.move(st.cell(i), move[:])
		st.estimate(i, move[:], m.tolerance)
	}
}

// Shifts reports whether [Stepper.Shift] can succeed on this system.
func (st *Stepper) Shifts() bool { return st.affine != nil && st.tube == nil }

// Shift tries to prove that all cells of a block move alike under an input:
// that the successors of each cell c are the cells from c+Lo to c+Hi, which
// neither leave the grid nor wrap around it. The box counts until the next Shift.
func (st *Stepper) Shift(block Box, input int) (Box, bool) {
	if !st.Shifts() || !st.sameTile(block.Lo, block.Hi) {
		return Box{}, false
	}
	st.setInput(input)
	if !st.findReach(block.Lo) {
		return Box{}, false
	}
	m := st.affineMap()
	var move [limits.States]float64
	m.move(block.Lo, move[:])
	for a, row := range m.slope {
		least, most := move[a], move[a]
		for b, slope := range row {
			change := slope * float64(block.Hi[b]-block.Lo[b])
			least, most = least+min(change, 0), most+max(change, 0)
		}
		lo, hi, ok := offsets(least, most, st.reach.cells[a], m.tolerance[a])
		if !ok || block.Lo[a]+lo < 0 || block.Hi[a]+hi >= st.grid.Axes[a].Cells {
			return Box{}, false
		}
		st.shift.Lo[a], st.shift.Hi[a] = lo, hi
	}
	return st.shift, true
}
