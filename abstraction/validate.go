package abstraction

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// checkSizes reports whether p is small enough to be looked at in detail.
func (m *mistakes) checkSizes(p *Problem) bool {
	before := len(*m)
	for _, size := range []struct {
		key, what    string
		count, limit int
	}{
		{"state", "states", len(p.States), limits.States},
		{"input", "input axes", len(p.Inputs), limits.InputAxes},
		{"disturbance", "named disturbances", len(p.Disturbances), limits.Disturbances},
		{"define", "defines", len(p.Defines), limits.Defines},
		{"avoid", "obstacles", len(p.Avoid), limits.Obstacles},
	} {
		if size.count > size.limit {
			m.add(size.key, "%d %s are more than the limit of %d", size.count, size.what, size.limit)
		}
	}
	return len(*m) == before
}

func (m *mistakes) checkStates(p *Problem) {
	if len(p.States) == 0 {
		m.add("state", "the problem has no state; each needs a name, a range, cells and a rate")
	}
	for i, s := range p.States {
		key := element("state", i)
		m.checkAxis(key, s)
		m.checkHalfWidth(key, "disturbance", s.Disturbance)
		m.checkHalfWidth(key, "measurement_error", s.MeasurementError)
		m.checkBounds(key, "disturbance", s.DisturbanceRange)
		if s.Disturbance != 0 && s.DisturbanceRange != (Interval{}) {
			m.add(key+".disturbance", "disturbance is given both as Disturbance and as DisturbanceRange; keep one")
		}
		switch {
		case s.Open == "":
		case !s.Open.Below() && !s.Open.Above():
			m.add(key+".open", "open must be %q, %q or %q, not %s", Above, Below, Both, textin.Quote(string(s.Open)))
		case s.Periodic:
			m.add(key+".open", "open has no meaning on a periodic axis, which has no edge; remove one of the two")
		}
	}
}

func (m *mistakes) checkDisturbances(p *Problem) {
	for i, d := range p.Disturbances {
		m.checkBounds(element("disturbance", i), "range", d.Range)
	}
}

func (m *mistakes) checkBounds(table, field string, b Interval) {
	if !isFinite(b.Hi-b.Lo) || b.Lo > b.Hi {
		m.add(table+"."+field, "%s [%v, %v] must be finite, and go from the lower to the higher number", field, b.Lo, b.Hi)
	}
}

func (m *mistakes) checkUnits(p *Problem) {
	keys := map[string]string{}
	for i, s := range p.States {
		keys[s.Name] = element("state", i)
	}
	for i, input := range p.Inputs {
		keys[input.Name] = element("input", i)
	}
	for i, d := range p.Disturbances {
		keys[d.Name] = element("disturbance", i)
	}
	for _, name := range slices.Sorted(maps.Keys(p.Units)) {
		if key, ok := keys[name]; !ok {
			m.add("units."+name, "%s is not the name of a state, an input or a disturbance", textin.Quote(name))
		} else if utf8.RuneCountInString(p.Units[name]) > limits.NameLength {
			m.add(key+".unit", "unit is longer than %d characters, which is the limit", limits.NameLength)
		}
	}
}

func (m *mistakes) checkAxis(key string, s State) {
	before := len(*m)
	lo, hi := s.Range.Lo, s.Range.Hi
	if !isFinite(hi - lo) {
		m.add(key+".range", "range [%v, %v] must be finite, and so must its width", lo, hi)
	} else if lo >= hi {
		m.add(key+".range", "range [%v, %v] must go from a lower to a higher number", lo, hi)
	}
	m.checkCount(key, "cells", s.Cells, limits.CellsPerAxis)
	if len(*m) > before {
		return
	}
	narrowest := max(limits.CellShare*max(-lo, hi), limits.CellWidth)
	if eta := (hi - lo) / float64(s.Cells); eta < narrowest {
		m.add(key+".cells", "cells of width %.3g are too narrow for floating point in [%v, %v], where the limit is %.3g; use fewer cells, or shift or scale the state",
			eta, lo, hi, narrowest)
	}
}

func (m *mistakes) checkHalfWidth(table, field string, v float64) {
	if v < 0 || !isFinite(v) {
		m.add(table+"."+field, "%s is a half-width, so it must be finite and not negative, not %v", field, v)
	}
}

func (m *mistakes) checkCount(table, field string, n, limit int) bool {
	if n < 1 {
		m.add(table+"."+field, "%s must be at least 1, not %d", field, n)
	} else if n > limit {
		m.add(table+"."+field, "%s = %d is more than the limit of %d", field, n, limit)
	}
	return 1 <= n && n <= limit
}

func (m *mistakes) checkPositive(table, field string, v float64) bool {
	ok := v > 0 && isFinite(v)
	if !ok {
		m.add(table+"."+field, "%s must be positive and finite, not %v", field, v)
	}
	return ok
}

// checkInputs reports whether the input set is valid.
func (m *mistakes) checkInputs(p *Problem) bool {
	before := len(*m)
	for i, input := range p.Inputs {
		switch key := element("input", i) + ".values"; {
		case len(input.Values) == 0:
			m.add(key, "values is empty; an input needs at least one")
		case len(input.Values) > limits.Inputs:
			m.add(key, "%d values are more than the limit of %d for one input", len(input.Values), limits.Inputs)
		default:
			m.checkValues(key, input.Values)
		}
	}
	return len(*m) == before
}

func (m *mistakes) checkValues(key string, values []float64) {
	seen := make(map[float64]bool, len(values))
	for i, v := range values {
		if !isFinite(v) {
			m.add(element(key, i), "an input must be finite, not %v", v)
		} else if seen[v] {
			m.add(element(key, i), "the value %v is there twice; remove one", v)
		}
		seen[v] = true
	}
}

func (m *mistakes) checkLayers(p *Problem) {
	const table = "abstraction"
	tau := m.checkPositive(table, "tau", p.Tau)
	ratio := m.checkPositive(table, "tau_ratio", p.TauRatio)
	m.checkCount(table, "substeps", p.Substeps, limits.Substeps)
	if !m.checkCount(table, "layers", p.Layers, limits.Layers) {
		return
	}
	if coarsest := p.Grid(p.Layers).Tau; tau && ratio && (coarsest == 0 || !isFinite(coarsest)) {
		m.add(table+".tau", "tau * tau_ratio^%d, the sampling time of layer %d, is %v in floating point", p.Layers-1, p.Layers, coarsest)
	}
	if tau && ratio && p.Discrete() {
		m.checkHolds(p)
	}
	m.checkCoarsening(p)
}

// checkHolds checks that each layer holds an input for a whole number of steps.
func (m *mistakes) checkHolds(p *Problem) {
	for layer := 1; layer <= p.Layers; layer++ {
		steps := p.Grid(layer).Tau
		if steps == math.Round(steps) && steps <= limits.HeldSteps {
			continue
		}
		field, what := "tau", fmt.Sprintf("tau is %v", steps)
		if layer > 1 {
			field, what = "tau_ratio", fmt.Sprintf("tau_ratio gives layer %d the time %v", layer, steps)
		}
		m.add("abstraction."+field, "%s, but in discrete time that is how many steps an input is held: a whole number from 1 to the limit of %d; "+
			"write the length of a step into next", what, limits.HeldSteps)
		return
	}
}

func (m *mistakes) checkCoarsening(p *Problem) {
	factor := 1 << (p.Layers - 1)
	var fewest *State
	for i, s := range p.States {
		switch {
		case s.KeepFine, s.Cells < 1:
		case s.Cells < factor:
			if fewest == nil || s.Cells < fewest.Cells {
				fewest = &p.States[i]
			}
		case s.Periodic && s.Cells%factor != 0:
			below := s.Cells / factor * factor
			m.add(element("state", i)+".cells", "cells = %d on a periodic axis does not divide evenly on all %d layers; use %d or %d, or coarsen = false",
				s.Cells, p.Layers, below, below+factor)
		}
	}
	if fewest != nil {
		m.add("abstraction.layers", "layers = %d leaves no cell along state %s: with %s it has room for %s; use fewer layers, more cells, or coarsen = false",
			p.Layers, textin.Quote(fewest.Name), textin.Counted(fewest.Cells, "cell"), textin.Counted(bits.Len(uint(fewest.Cells)), "layer"))
	}
}
