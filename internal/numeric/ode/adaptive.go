package ode

import "math"

// A Control says how closely an [Adaptive] follows a trajectory. Lengths are in
// units, and times are shares of the whole time that is followed.
//
// Longest, Shortest and Stride should be irrational. Steps that are in no whole
// ratio with a period of the system cannot all meet it in the same phase.
type Control struct {
	// Unit is, by state, the length that counts as one.
	Unit []float64
	// Tolerance bounds the estimated error of one step, where rounding allows.
	Tolerance float64
	// Longest is the first step, and the longest.
	Longest float64
	// Stride is how far a step may move, since no error estimate knows of a
	// feature that lies between its stages. It shortens no step below Shortest.
	Stride, Shortest float64
	// Chatter is how far the state may swing about a jump of the rate that it slides
	// along, and the longest of the steps there. With zero, the tolerance is loosened.
	Chatter float64
	// Steps bounds the steps that are tried.
	Steps int
}

// A Status says how far the result of an [Adaptive] can be trusted.
type Status uint8

const (
	// WithinTolerance means that every step was within the tolerance.
	WithinTolerance Status = iota
	// Loosened means that the tolerance was relaxed in order to make progress, as where a rate is infinitely
	// steep.
	Loosened
	// Stalled means that the steps ran out, and the state is not the end.
	Stalled
	// NotFinite means that the trajectory blew up, or met a rate without a value.
	// The state is then not finite.
	NotFinite
)

const (
	epsilon = 0x1p-52
	// noise is the least error, relative to the state, that can be told from rounding.
	noise = 4 * epsilon
	// A state counts as infinite once it has moved farthest units, or is so fast that
	// its stages are about to overflow.
	farthest, fastest = 0x1p60, 0x1p1000
	// The pace is the time that the steps of a window cover. While the tolerance holds, a window has paceWindow
	// steps, which outlasts a fast transient. After that it has loosePaceWindow steps, and each loosens the
	// tolerance further until the whole time would take no more than looseSteps.
	paceWindow, loosePaceWindow, looseSteps = 4096, 128, 2048
	// loosest bounds a loosened tolerance.
	loosest = 1e-2
	// mostEdgeHits is how often in a row a trajectory may run into the edge of its rate's domain before it counts
	// as having crossed that edge.
	mostEdgeHits = 8
)

// An Adaptive follows ẋ = rate(x) in steps whose length it picks by their error.
// It is deterministic, allocates nothing, and belongs to one goroutine.
//
//	m.Start(x, tau)
//	m.SetEnd(tau)
//	for m.Step() {
//	}
type Adaptive struct {
	control Control
	pair    pair
	slide   slide
	status  Status

	// coarse is the coarse solution of a [slide]. probe and probeRate serve to look for a jump.
	coarse, probe, probeRate []float64

	start, x         []float64
	tau, time, until float64
	// next is the length of the next step, as far as errors decide it.
	next float64
	// moved says that the pair holds the step that led to x.
	moved bool

	steps, edgeHits int
	// looseness multiplies the tolerance. The current window began at windowStep and windowTime.
	looseness, windowTime float64
	windowStep            int
	// These are in units: the sum and the largest of the steps' estimated errors,
	// and the sum of their rounding.
	errorSum, errorMax, rounding float64
}

// NewAdaptive returns an integrator of ẋ = rate(x).
func NewAdaptive(rate func(dx, x []float64), control Control) *Adaptive {
	dim := len(control.Unit)
	vector := func() []float64 { return make([]float64, dim) }
	return &Adaptive{
		control: control, pair: newPair(rate, dim), start: vector(), x: vector(), coarse: vector(), probe: vector(), probeRate: vector(),
	}
}

// Start puts the state at x and the time at 0, to be followed up to tau.
func (m *Adaptive) Start(x []float64, tau float64) {
	*m = Adaptive{
		control: m.control, pair: m.pair, start: m.start, x: m.x, coarse: m.coarse, probe: m.probe, probeRate: m.probeRate,
		tau: tau, next: m.control.Longest * tau, looseness: 1,
	}
	copy(m.start, x)
	copy(m.x, x)
}

// SetEnd sets the time at which [Adaptive.Step] stops. The rate may have changed
// since the last step.
func (m *Adaptive) SetEnd(until float64) {
	m.until, m.moved = until, false
	if m.running() && !m.pair.evaluate(0, m.x) {
		m.setNotFinite()
	}
}

func (m *Adaptive) running() bool { return m.time < m.until && m.status < Stalled }

// Step takes one step, and reports false if the end is reached or the trajectory cannot go on.
func (m *Adaptive) Step() bool {
	p := &m.pair
	if m.moved {
		for i := range p.slopes {
			p.slopes[i][0] = p.slopes[i][stages-1]
		}
	}
	copy(p.from, m.x)
	m.moved = false
	for growth := 5.0; m.running() && m.countStep(); growth = 1 {
		if m.slide.active && m.stepSlide() {
			return m.status != NotFinite
		}
		h := m.length()
		if !p.take(h) {
			m.next = h
			if m.stepToEdge(h) {
				return m.status != NotFinite
			}
			m.next = h / 4
			continue
		}
		if m.beginSlide() {
			continue
		}
		excess, estimate := m.estimateError()
		m.next = h * min(rescale(excess), growth)
		if excess <= 1 {
			m.edgeHits = 0
			m.accept(estimate)
			return m.status != NotFinite
		}
	}
	return false
}

// length returns the length of the next step to try.
func (m *Adaptive) length() float64 {
	speed := 0.0
	for i, unit := range m.control.Unit {
		speed = max(speed, math.Abs(m.pair.slopes[i][0])/unit)
	}
	stride := max(m.control.Stride/speed, m.control.Shortest*m.tau)
	return min(m.next, stride, m.control.Longest*m.tau, m.until-m.time)
}

// estimateError returns the estimated error of the step that was tried, as a share of
// what is allowed and in units.
func (m *Adaptive) estimateError() (excess, estimate float64) {
	for i, unit := range m.control.Unit {
		e := math.Abs(m.pair.sum(i, errorWeights))
		excess, estimate = max(excess, e/m.allowed(i)), max(estimate, e/unit)
	}
	return excess, estimate
}

// allowed returns the error that a step may make in a state.
func (m *Adaptive) allowed(i int) float64 {
	return m.looseness * max(m.control.Tolerance*m.control.Unit[i], noise*math.Abs(m.x[i]))
}

// rescale returns the factor for the length of a step whose error is excess times what is allowed. It uses the
// power 3/16 in place of 1/5, because square roots round alike on every processor.
func rescale(excess float64) float64 {
	const safety, least = 0.85, 0.1
	eighth := math.Sqrt(math.Sqrt(math.Sqrt(excess)))
	if factor := safety / (eighth * math.Sqrt(eighth)); factor > least {
		return factor
	}
	return least
}

// accept moves to the end of the pair's step.
func (m *Adaptive) accept(estimate float64) {
	if m.pair.h == m.until-m.time {
		m.time = m.until
	} else {
		m.time += m.pair.h
	}
	size := 0.0
	for i, unit := range m.control.Unit {
		m.x[i] = m.pair.to[i]
		size = max(size, math.Abs(m.x[i])/unit)
		if way := m.x[i] - m.start[i]; math.Abs(way) > farthest*unit || math.Abs(m.pair.dx[i]) > fastest {
			m.x[i], m.status = math.Copysign(math.Inf(1), way), NotFinite
		}
	}
	m.moved = true
	m.errorSum, m.errorMax = m.errorSum+estimate, max(m.errorMax, estimate)
	m.rounding += float64(epsilon * size)
}

// countStep counts a step, and reports whether there is one left. It loosens the
// tolerance if at the present pace there would not be enough.
func (m *Adaptive) countStep() bool {
	if m.steps == m.control.Steps {
		m.status = Stalled
		return false
	}
	m.steps++
	window, affordable := paceWindow, m.control.Steps
	if m.status == Loosened {
		window, affordable = loosePaceWindow, looseSteps
	}
	if m.steps-m.windowStep >= window {
		if !m.slide.active && (m.time-m.windowTime)*float64(affordable) < m.tau*float64(window) {
			m.status, m.looseness = Loosened, max(min(10*m.looseness, loosest/m.control.Tolerance), 1)
		}
		m.windowStep, m.windowTime = m.steps, m.time
	}
	return true
}

// stepToEdge handles a step that is not finite although it moves by less than the tolerance, and reports whether
// this step was one. The state is then at the edge of the rate's domain, which shorter steps would approach for
// ever. So it moves straight to the edge, where a rate such as -sqrt(x) lets it rest.
func (m *Adaptive) stepToEdge(h float64) bool {
	p := &m.pair
	for i := range m.x {
		if h*math.Abs(p.slopes[i][0]) > m.allowed(i) {
			return false
		}
	}
	defined := func(h float64) bool {
		for i, x := range p.from {
			p.to[i] = x + float64(h*p.slopes[i][0])
		}
		return p.evaluate(stages-1, p.to)
	}
	if defined(h) {
		return false
	}
	m.edgeHits++
	if m.edgeHits > mostEdgeHits {
		m.setNotFinite()
		return true
	}
	inside, outside := 0.0, h
	for range 64 {
		if middle := (inside + outside) / 2; defined(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	defined(inside)
	for i := range p.slopes { // so that the step is interpolated as the line it is
		for stage := 1; stage < stages-1; stage++ {
			p.slopes[i][stage] = p.slopes[i][0]
		}
	}
	p.h = inside
	m.accept(m.looseness * m.control.Tolerance)
	return true
}

// setNotFinite ends a trajectory whose last rate was not finite.
func (m *Adaptive) setNotFinite() {
	m.status = NotFinite
	for i, slope := range m.pair.dx {
		m.x[i] += float64(0 * slope)
		if math.IsInf(slope, 0) {
			m.x[i] = slope
		}
	}
}

// State returns the present state, which the next step overwrites.
func (m *Adaptive) State() []float64 { return m.x }

// Time returns the present time.
func (m *Adaptive) Time() float64 { return m.time }

// Within sets x to the state after a share of the step that was just taken.
func (m *Adaptive) Within(x []float64, share float64) {
	if !m.slide.active {
		m.pair.interpolate(x, share)
		return
	}
	for i, from := range m.pair.from {
		x[i] = from + float64(share*(m.x[i]-from))
	}
}

// Status says how the trajectory has gone so far.
func (m *Adaptive) Status() Status { return m.status }

// Steps returns the number of steps that were tried. Each evaluates the rate up to six times.
func (m *Adaptive) Steps() int { return m.steps }

// Error returns a generous estimate of the error so far, in units. It is one
// number, because the error of one state passes into the others. It is no bound:
// a flow that spreads its states far spreads their errors too.
func (m *Adaptive) Error() float64 {
	// A step across a jump of the rate errs by up to 170 times its estimate, and a
	// jump to a higher speed stretches what went before.
	const smooth, jump = 4, 2048
	return float64(smooth*m.errorSum) + float64(jump*m.errorMax) + m.rounding + m.slide.error()
}
