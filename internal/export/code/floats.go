package code

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// floats is what the C can offer to a processor without 64-bit doubles.
type floats struct {
	// Cells is whether the C has the functions that take a cell's indices. Inputs and Taus are valid
	// only then.
	Cells  bool
	Inputs []inputAxis
	Taus   []float64
	// States is whether the functions that take a state in floats are sound too.
	States    bool
	Guarantee controller.Guarantee
	Notes     []string
}

const (
	// floatRounding bounds the relative error of rounding to the nearest float, also
	// by way of a wider type.
	floatRounding = 0x1p-24 + 0x1p-50
	// leastFloat is the least normal float. A processor may flush smaller ones to zero.
	leastFloat = 0x1p-126
	// leastFloatCost takes the place of leastCost.
	leastFloatCost = 0x1p-100
	// closeFloatCosts takes the place of search.CloseCosts. A float has 29 bits fewer than a double.
	closeFloatCosts = search.CloseCosts << 29
)

func newFloats(t *table) floats {
	f := floats{Guarantee: t.Guarantee}
	if !f.narrow(t) {
		return f
	}
	// With no measurement error, the proof counts on a lookup that tries both sides of a face.
	f.Cells = !slices.ContainsFunc(t.States, func(s stateAxis) bool { return s.MeasurementError == 0 })
	f.States = f.cover(t.States)
	if f.Cells {
		f.noteRoundedInputs(t.Inputs)
	}
	return f
}

func (f *floats) notef(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

func nearestFloat(x float64) float64 { return float64(float32(x)) }

// floatFrom returns the first float from x on, in the direction of a sign.
func floatFrom(x float64, sign int) float64 {
	near := float32(x)
	if (float64(near)-x)*float64(sign) < 0 {
		near = math.Nextafter32(near, float32(math.Inf(sign)))
	}
	return float64(near)
}

// fitsFloat reports whether floats hold x to their full precision, with room for a few sums.
func fitsFloat(x float64) bool { return x == 0 || 0x1p-100 <= math.Abs(x) && math.Abs(x) <= 0x1p100 }

// narrow rounds the inputs and the sampling times to floats, and reports whether they all fit.
func (f *floats) narrow(t *table) bool {
	for _, tau := range t.Taus {
		if !fitsFloat(tau) {
			f.notef("no functions for floats or cells: the time %v does not fit into a float; use another unit", tau)
			return false
		}
		f.Taus = append(f.Taus, nearestFloat(tau))
	}
	for _, axis := range t.Inputs {
		narrow, ok := axis.inFloats()
		if !ok {
			f.notef("no functions for floats or cells: floats cannot tell the values of %s apart; use another unit, or a larger step", axis.Name)
			return false
		}
		f.Inputs = append(f.Inputs, narrow)
	}
	return true
}

// inFloats returns the axis rounded to floats. A span of a continuous axis is rounded inwards, so it
// stays within what is proved. A listed value is rounded to the nearest float.
func (a inputAxis) inFloats() (inputAxis, bool) {
	narrow, seen := a, map[float64]bool{}
	narrow.Values, narrow.Lows, narrow.Highs = nil, nil, nil
	narrow.Lo, narrow.Hi = math.Inf(1), math.Inf(-1)
	for i, value := range a.Values {
		value = nearestFloat(value)
		lo, hi := value, value
		if a.Continuous {
			lo, hi = floatFrom(a.Lows[i], 1), floatFrom(a.Highs[i], -1)
			value = min(max(value, lo), hi)
		}
		if lo > hi || seen[value] {
			return a, false
		}
		seen[value] = true
		narrow.Values, narrow.Lows, narrow.Highs = append(narrow.Values, value), append(narrow.Lows, lo), append(narrow.Highs, hi)
		narrow.Lo, narrow.Hi = min(narrow.Lo, lo), max(narrow.Hi, hi)
	}
	return narrow, fitsFloat(max(-narrow.Lo, narrow.Hi)) && fitsFloat(narrow.HalfWidth())
}

// noteRoundedInputs adds a note for each axis on which rounding has changed a proved input.
func (f *floats) noteRoundedInputs(exact []inputAxis) {
	for i, axis := range exact {
		worst, gap := 0, 0.0
		for k, value := range axis.Values {
			if g := math.Abs(f.Inputs[i].Values[k] - value); g > gap {
				worst, gap = k, g
			}
		}
		if gap > 0 {
			f.Guarantee = controller.Assumed
			f.notef("the functions for floats and cells give %s = %.9g for the listed %v, and assume that the plant cannot tell them apart; values such as multiples of 1/64 are exact",
				axis.Name, f.Inputs[i].Values[worst], axis.Values[worst])
		}
	}
}

// Scale returns the number of cells in one unit of the state.
func (s stateAxis) Scale() float64 { return 1 / s.Eta }

// floatError bounds how far the C's floats can misplace a reading r that is within
// beyond of the range, or of one turn around a periodic range. With u for
// floatRounding, the C takes the cell floor(q) of
//
//	x = r(1+δ₀),  q = (x − lo′)(1+δ₁)·scale(1+δ₂)(1+δ₃),  |δᵢ| ≤ u,
//
// where lo′ is the float for lo. That is the right cell for y = lo + q·eta, and
//
//	|y − r| ≤ u|r| + |lo′ − lo| + |x − lo′|·((1+u)³ − 1).
//
// Each step is monotone, so a reading farther out is placed no nearer.
func (s stateAxis) floatError(beyond float64) float64 {
	width := s.Hi - s.Lo
	if s.Periodic {
		beyond += width
	}
	shift := floatRounding*(max(-s.Lo, s.Hi)+beyond) + math.Abs(nearestFloat(s.Lo)-s.Lo)
	flushed := leastFloat * (3 + s.Eta)
	// The factor covers the higher powers of u, and the rounding of this sum.
	return (shift + 3*floatRounding*(width+beyond+shift) + flushed) * (1 + 0x1p-20)
}

// cover reports whether each state's measurement error covers the rounding of floats.
func (f *floats) cover(states []stateAxis) bool {
	lacks := "floats or cells"
	if f.Cells {
		lacks = "a state in floats"
	}
	var needed, left []string
	for _, s := range states {
		if !fitsFloat(max(-s.Lo, s.Hi)) || !fitsFloat(s.Eta) {
			f.notef("no functions for %s: the range of %s does not fit into a float; use another unit", lacks, s.Name)
			return false
		}
		if rounding := s.floatError(s.MeasurementError); rounding <= s.MeasurementError {
			left = append(left, digits(s.MeasurementError-rounding, 6, -1)+" on "+s.Name)
		} else {
			// The bound grows with the error itself, by less than a millionth of it.
			needed = append(needed, digits(1.001*s.floatError(0), 2, 1)+" on "+s.Name)
		}
	}
	if needed != nil {
		f.notef("no functions for %s, which a processor without doubles needs: rounding takes a measurement_error of %s, on top of the sensor's own error", lacks, strings.Join(needed, ", "))
		return false
	}
	f.notef("a state in floats uses up some of its measurement_error, which leaves the sensor %s", strings.Join(left, ", "))
	return true
}

// digits returns x ≥ 0 with n significant digits, rounded in the direction of a sign.
func digits(x float64, n, sign int) string {
	text := strconv.FormatFloat(x, 'g', n, 64)
	if near, _ := strconv.ParseFloat(text, 64); (near-x)*float64(sign) < 0 {
		step := math.Pow10(int(math.Floor(math.Log10(x))) + 1 - n)
		text = strconv.FormatFloat(near+float64(sign)*step, 'g', n, 64)
	}
	return text
}
