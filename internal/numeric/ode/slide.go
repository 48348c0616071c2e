package ode

import "math"

// Where the flow runs into a jump of the rate from both sides, no step of the pair is short enough, and its
// negative weights would not even give the right mean. Euler's steps do give it. They chatter about the jump, each
// with a rate that holds nearby, so they tend to a solution in Filippov's sense. That holds for any number of
// switching surfaces of any shape, without knowledge of them.

const (
	// A trajectory is taken to slide if it is at a jump after slideWindow steps, which is more than a crossing
	// takes, and if at their pace the whole time would take more than slideSteps.
	slideWindow, slideSteps = 256, 1 << 14
	// jumpTries is how many steps are then searched for the jump, since not every step meets it.
	jumpTries = 16
	// fineSteps is how many of Euler's steps make one step of the coarse solution.
	fineSteps = 3
)

// A slide is the state of Euler's method. Its error is of first order, so the distance to a coarse solution with
// longer steps estimates that error, as the flow has spread it.
type slide struct {
	active bool
	// h is the length of a step. It never grows, as the jump will be met again.
	h float64
	// These are in units: the largest distance from the coarse solution, the largest error of one step, and the
	// error of earlier slides.
	gap, swing, earlier float64

	// The current window began at windowStep and windowTime.
	windowStep int
	windowTime float64
}

func (s *slide) error() float64 { return s.earlier + float64(2*(s.gap+s.swing)) }

// Slid reports whether the trajectory has slid along a jump of the rate. Its error
// is then some ten times [Control.Chatter], whatever the tolerance.
func (m *Adaptive) Slid() bool { return m.slide.h > 0 }

// beginSlide reports whether a slide begins in place of the pair's step. That step may be within the tolerance,
// since the pair can chatter for ever in steps that all are.
func (m *Adaptive) beginSlide() bool {
	s := &m.slide
	steps, time := m.steps-s.windowStep, m.time-s.windowTime
	if m.control.Chatter == 0 || steps < slideWindow {
		return false
	}
	slow := time*slideSteps < m.tau*float64(steps)
	if slow && m.metJump() {
		*s = slide{active: true, h: m.control.Chatter * m.tau, earlier: s.error()}
		copy(m.coarse, m.x)
		return true
	}
	if !slow || steps >= slideWindow+jumpTries {
		s.windowStep, s.windowTime = m.steps, m.time
	}
	return false
}

// metJump reports whether the rate jumps within the pair's step. Unlike that of a steep rate, the change at a jump
// does not shrink when the way is bisected.
func (m *Adaptive) metJump() bool {
	p := &m.pair
	axis, stage, change := 0, 0, 0.0
	for i, unit := range m.control.Unit {
		for s, slope := range p.slopes[i] {
			if c := math.Abs(slope-p.slopes[i][0]) / unit; c > change {
				axis, stage, change = i, s, c
			}
		}
	}
	near, far := p.slopes[axis][0], p.slopes[axis][stage]
	if math.Abs(far-near)*p.h < 16*noise*math.Abs(m.x[axis]) {
		return false // between neighbouring floats, every rate jumps
	}
	least, lo, hi := math.Abs(far-near)/4, 0.0, 1.0
	for range 24 {
		middle := (lo + hi) / 2
		for i, x := range p.from {
			m.probe[i] = x + float64(middle*p.sum(i, weights[stage]))
		}
		p.rate(m.probeRate, m.probe)
		if slope := m.probeRate[axis]; math.Abs(slope-near) < math.Abs(slope-far) {
			lo, near = middle, slope
		} else {
			hi, far = middle, slope
		}
		if !(math.Abs(far-near) > least) {
			return false
		}
	}
	return true
}

// stepSlide takes one coarse step and its fine steps. If it meets a rate without a value, it ends the slide and
// reports false, since the pair's steps handle that case.
func (m *Adaptive) stepSlide() bool {
	const end = stages - 1
	p, s := &m.pair, &m.slide
	shortest := m.tau / float64(2*m.control.Steps) // so that the steps do not run out
	for {
		whole := min(fineSteps*s.h, m.until-m.time)
		swing, finite := m.takeFineSteps(whole / fineSteps)
		if !finite || !p.evaluate(1, m.coarse) {
			s.active, s.windowStep, s.windowTime = false, m.steps, m.time
			return false
		}
		if swing > m.control.Chatter && s.h > shortest {
			const safety = 0.8
			s.h = max(safety*whole/fineSteps*m.control.Chatter/swing, shortest)
			continue
		}
		s.swing, p.h = max(s.swing, swing), whole
		for i, unit := range m.control.Unit {
			m.coarse[i] += float64(whole * p.slopes[i][1])
			s.gap = max(s.gap, math.Abs(m.coarse[i]-p.to[i])/unit)
			p.dx[i] = p.slopes[i][end]
		}
		m.accept(0)
		return true
	}
}

// takeFineSteps goes from the pair's start to its end in Euler's steps of length h. It
// returns the most, in units, by which one differs from the next.
func (m *Adaptive) takeFineSteps(h float64) (swing float64, finite bool) {
	const before, after = 1, stages - 1
	p := &m.pair
	copy(p.to, p.from)
	for i := range p.slopes {
		p.slopes[i][after] = p.slopes[i][0]
	}
	for range fineSteps {
		for i := range p.slopes {
			p.slopes[i][before] = p.slopes[i][after]
			p.to[i] += float64(h * p.slopes[i][before])
		}
		if !p.evaluate(after, p.to) {
			return 0, false
		}
		for i, unit := range m.control.Unit {
			swing = max(swing, h*math.Abs(p.slopes[i][after]-p.slopes[i][before])/unit)
		}
	}
	return swing, true
}
