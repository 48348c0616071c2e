package plant

func (p *Plant) Eta(axis int) float64 { return p.axes[axis].Eta }

// Visit is Advance with a look at the time and the state after each step.
func (p *Plant) Visit(x []float64, h Hold, visit func(time float64, x []float64)) {
	p.follow(x, h, func() { visit(p.integrator.Time(), p.integrator.State()) })
}
