package attack

import (
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
)

// withMatrix adds a system of n states, and its growth matrix with the slopes of
// its curved part scaled by share.
func (d *draft) withMatrix(n, inAll int, share float64) {
	d.addAxes(n, inAll)
	for i, z := range d.z {
		slope, bend := d.between(-2.5, -0.8), d.between(0.1, 0.5)
		d.rates[i] = z.scaled(slope).plus(sin(z).scaled(bend))
		row := []string{"0", "0"}[:inAll]
		row[i] = number(slope).plus(number(bend).scaled(share)).text
		if n > 1 {
			coupling := d.between(-0.6, 0.6)
			d.add(i, d.z[1-i].scaled(coupling))
			row[1-i] = decimal(math.Abs(coupling))
		}
		d.problem.Growth = append(d.problem.Growth, row)
	}
	d.add(0, input.scaled(d.between(0.5, 2)))
}

// rightMatrix has a valid matrix. The nominal trajectory may still be wrong, where equal substeps alias a forcing.
func rightMatrix(d *draft) {
	if d.oneIn(2) {
		n := 1 + d.IntN(2)
		d.withMatrix(n, n, 1)
		return
	}
	d.withMatrix(1, 2, 1)
	gain := d.between(1, 2)
	d.add(0, sin(d.addForcingPhase()).power(2).scaled(gain))
	d.problem.Growth[0][1] = decimal(gain)
	d.problem.Growth = append(d.problem.Growth, []string{"0", "0"})
}

// wrongMatrix errs where samples are unlikely to look, or by very little.
func wrongMatrix(d *draft) {
	d.mayRefuse = true
	n := choose(d, 1, 1, 2)
	switch d.IntN(4) {
	case 0:
		d.withMatrix(n, n, choose(d, 0.9, 0.9999999))
	case 1:
		d.withMatrix(n, n, 1)
		d.add(0, positive(d.z[0].shifted(-1.001)).scaled(d.magnitude(10, 60)))
	default:
		// A cliff just beside the centre of the cell in which all else comes to rest.
		d.problem.Layers, d.problem.Tau = 1, d.between(0.6, 1)
		d.withMatrix(1, 1, 1)
		d.noiseless[0] = true
		s := &d.problem.States[0]
		s.Cells = 41 + 2*d.IntN(20)
		d.add(0, tanh(d.z[0].shifted(-0.004).scaled(1e5)).shifted(1).scaled(d.between(1, 2)))
		d.problem.Safe.Box = map[string]abstraction.Interval{s.Name: {Lo: d.middle(0) - 0.4, Hi: d.middle(0) + 0.4}}
		d.problem.Inputs[0].Values = []float64{0, 1}
	}
}
