package ode

const stages = 7

// The coefficients of Dormand and Prince's pair of orders 5 and 4.
var (
	// weights gives each stage's state from the slopes before it. The last stage
	// is the step's end, so its slope is the first of the next step.
	weights = [stages][]float64{
		{},
		{1.0 / 5},
		{3.0 / 40, 9.0 / 40},
		{44.0 / 45, -56.0 / 15, 32.0 / 9},
		{19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
		{9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
		{35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
	}
	// errorWeights give the difference between the two orders.
	errorWeights = []float64{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40}
	// denseWeights give what lifts Hermite's cubic through a step to order 4.
	denseWeights = []float64{
		-12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072,
		701980252875.0 / 199316789632, -1453857185.0 / 822651844, 69997945.0 / 29380423,
	}
)

// A pair is one step of the embedded pair, of length h. As in [RK4], conversions
// keep products from being fused with sums.
type pair struct {
	rate     func(dx, x []float64)
	h        float64
	from, to []float64
	// slopes is by state and stage.
	slopes [][stages]float64
	dx     []float64
}

func newPair(rate func(dx, x []float64), dim int) pair {
	vector := func() []float64 { return make([]float64, dim) }
	return pair{rate: rate, from: vector(), to: vector(), dx: vector(), slopes: make([][stages]float64, dim)}
}

// evaluate sets a stage's slope to the rate at x, and reports whether x and the rate are finite.
func (p *pair) evaluate(stage int, x []float64) bool {
	p.rate(p.dx, x)
	nanIfNotFinite := 0.0
	for i, slope := range p.dx {
		p.slopes[i][stage] = slope
		nanIfNotFinite += 0*slope + 0*x[i]
	}
	return nanIfNotFinite == 0
}

// take steps from p.from, whose slope is known, to p.to. It reports whether all
// stages are finite.
func (p *pair) take(h float64) bool {
	p.h = h
	for stage := 1; stage < stages; stage++ {
		for i, x := range p.from {
			p.to[i] = x + p.sum(i, weights[stage])
		}
		if !p.evaluate(stage, p.to) {
			return false
		}
	}
	return true
}

// sum returns h times the weighted slopes of a state.
func (p *pair) sum(i int, weights []float64) float64 {
	sum, slopes := 0.0, p.slopes[i][:len(weights)]
	for stage, w := range weights {
		sum += float64(w * slopes[stage])
	}
	return float64(p.h * sum)
}

// interpolate sets x to the state after a share of the step.
func (p *pair) interpolate(x []float64, share float64) {
	rest := 1 - share
	for i, from := range p.from {
		way := p.to[i] - from
		early := float64(p.h*p.slopes[i][0]) - way
		late := way - float64(p.h*p.slopes[i][stages-1]) - early
		bend := early + float64(share*(late+float64(rest*p.sum(i, denseWeights))))
		x[i] = from + float64(share*(way+float64(rest*bend)))
	}
}
