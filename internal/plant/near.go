package plant

import "math/rand/v2"

// Up to allCornerStates states, a search tries every corner of a box.
const allCornerStates = 8

// Safe reports whether x is safe but for an error of up to margin, by state.
func (p *Plant) Safe(x, margin []float64) bool { return p.Near(x, margin, p.system.IsSafe) != nil }

// Near returns x if it passes a test, or else a corner of the box of margin around x that passes, or nil. The
// plant's next call overwrites that corner. With many states, it tries only a few hundred corners.
func (p *Plant) Near(x, margin []float64, passes func([]float64) bool) []float64 {
	return p.near(x, margin, -1, passes)
}

// near is Near for a state that is exact along one axis.
func (p *Plant) near(x, margin []float64, exact int, passes func([]float64) bool) []float64 {
	if passes(x) {
		return x
	}
	for _, signs := range p.cornersNear(x) {
		for i := range x {
			p.corner[i] = x[i]
			if i != exact {
				p.corner[i] += (float64(signs>>i&1)*2 - 1) * margin[i]
			}
		}
		if passes(p.corner) {
			return p.corner
		}
	}
	return nil
}

// cornersNear returns the corners to try around x, each with a bit for the states along which it lies
// above x. With many states, the first is the one toward the middle of the safe box, which mends any
// number of its sides at once. Then come that corner's neighbours, and a fixed random choice.
func (p *Plant) cornersNear(x []float64) []uint64 {
	p.signs = p.signs[:0]
	if len(x) <= allCornerStates {
		for signs := range uint64(1) << len(x) {
			p.signs = append(p.signs, signs)
		}
		return p.signs
	}
	var inward uint64
	for i := range p.states {
		side := p.states[i].Range
		if safe, ok := p.system.Problem().Safe.Box[p.states[i].Name]; ok {
			side.Lo, side.Hi = max(side.Lo, safe.Lo), min(side.Hi, safe.Hi)
		}
		if x[i] < Between(side, 0.5) {
			inward |= 1 << i
		}
	}
	p.signs = append(p.signs, inward)
	for i := range x {
		p.signs = append(p.signs, inward^1<<i)
	}
	random := rand.NewPCG(1, 1)
	for range 1 << allCornerStates {
		p.signs = append(p.signs, random.Uint64())
	}
	return p.signs
}
