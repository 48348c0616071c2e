package post

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
)

// linearMove returns how the move under the current input changes along the flat axes.
// A Runge-Kutta step is linear along them, so a few integrations determine it. Its
// tolerance is not finite if they were not.
func (st *matrixStepper) linearMove() *linearMove {
	slot := &st.linear[st.input]
	if slot.Load() == nil {
		slot.Store(st.fitLinear())
	}
	return slot.Load()
}

// probe returns the move of the first cell of a cell's class, and that of the cell.
func (st *matrixStepper) probe(cell []int) (first, own []float64) {
	cells := slices.Concat(st.table.firstOfClass(make([]int, len(cell)), cell), cell)
	moves := st.table.integrate(st.integrator, cells, st.input, st.layer.Substeps)
	return moves[:len(cell)], moves[len(cell):]
}

func (st *matrixStepper) fitLinear() *linearMove {
	axes := st.layer.Axes
	m, size, cell := newLinearMove(len(axes)), make([]float64, len(axes)), make([]int, len(axes))
	for b, axis := range axes {
		if st.table.linear>>b&1 == 0 {
			continue
		}
		for a := range cell {
			cell[a] = axes[a].Cells / 2
		}
		st.table.firstOfClass(cell, slices.Clone(cell))[b] = axis.Cells
		first, far := st.probe(cell)
		for a := range axes {
			slope := (far[a] - first[a]) / float64(axis.Cells)
			m.add(a, b, slope)
			size[a] += math.Abs(first[a]) + math.Abs(slope)*(math.Abs(axis.Range.Lo)/axis.Eta+float64(axis.Cells))
		}
	}
	for a, axis := range axes {
		m.tolerance[a] = st.rounding() * (math.Abs(axis.Range.Lo)/axis.Eta + float64(axis.Cells) + size[a] + st.reach.cells[a])
	}

	// Further probes measure how well the fit holds, which shows cancellation in the rates.
	const checks = 4
	for k := 0; k < checks && st.table.linear != 0; k++ {
		for a, axis := range axes {
			cell[a] = axis.Cells * ((3*k+2*a)%7 + 1) / 7
		}
		first, own := st.probe(cell)
		for a := range axes {
			miss := math.Abs(m.at(a, first[a], cell) - own[a])
			if math.Abs(first[a]) < farAway {
				m.tolerance[a] = max(m.tolerance[a], 32*miss)
			}
		}
	}
	return m
}

// rounding returns by what share of the numbers involved a move from the table can
// differ from that of plain integration.
func (m *Matrix) rounding() float64 {
	return epsilon * float64(m.layer.Substeps+2) * float64(bits.OnesCount64(m.table.linear)+2)
}

// stepByTable leaves a cell to plain integration if its box is too near a face to tell.
func (st *matrixStepper) stepByTable() {
	var ready *page
	for i := range st.batch.Outcomes {
		cell, box := st.batch.Cell(i), &st.batch.boxes[i]
		first := st.moves.of(cell, st.input, st.layer.Substeps)
		if ready != st.moves.last {
			ready = st.moves.last
			st.readyEstimator(ready.farthest)
		}
		switch sure, plain := st.estimator.place(first, cell, box); {
		case !sure:
			st.doubtful = append(st.doubtful, i)
		case plain:
			st.batch.Outcomes[i] = Moves
		default:
			st.batch.Outcomes[i] = st.layer.fit(*box)
		}
	}
}

// readyEstimator sets it for classes whose first cells move no farther than given.
func (st *matrixStepper) readyEstimator(farthest []float64) {
	m := st.linearMove()
	st.estimator = st.estimator[:0]
	for a, reach := range st.reach.cells {
		if !st.estimator.add(m.slope[a], reach, m.tolerance[a]+st.rounding()*farthest[a], everywhere, span{0, st.layer.Axes[a].Cells - 1}) {
			return
		}
	}
}

func (st *matrixStepper) Shifts() bool { return st.table != nil && len(st.table.paged) == 0 }

func (st *matrixStepper) Shift(block grid.Box, input int) (grid.Box, bool) {
	if !st.Shifts() || !st.setInput(input) {
		return grid.Box{}, false
	}
	m, first := st.linearMove(), st.moves.of(block.Lo, input, st.layer.Substeps)
	for a := range block.Lo {
		least, most := m.over(a, first[a], block)
		s, ok := offsets(least, most, st.reach.cells[a], m.tolerance[a]+st.rounding()*math.Abs(first[a]))
		if !ok || !st.layer.Axes[a].has(block.Lo[a]+s.lo, block.Hi[a]+s.hi) {
			return grid.Box{}, false
		}
		st.shift.Lo[a], st.shift.Hi[a] = s.lo, s.hi
	}
	return st.shift, true
}
