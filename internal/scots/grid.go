package scots

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/internal/gridset"
)

// A Version is one of the ways in which SCOTS stores a controller.
type Version int

// The versions.
const (
	Sparse   Version = iota // v0.2, NAME.scs
	Symbolic                // v0.2, NAME.scs and NAME.bdd
	V01                     // v0.1 and MASCOT, NAME.bdd
)

// near reports whether two points are the same for a controller whose cells are
// eta wide. The abstraction widens a cell by 1e-10 of that on each side.
func near(x, y, eta float64) bool { return math.Abs(x-y) <= 1e-10*eta+4e-15*math.Abs(x) }

// tidy removes the noise from the last digits of x.
func tidy(x float64) float64 {
	if short, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64); err == nil {
		return short
	}
	return x
}

// spaced returns an axis of values as an evenly spaced one, if it is one.
func spaced(a gridset.Axis) (gridset.Axis, bool) {
	values := a.Values
	if values == nil {
		return a, true
	}
	a.Values, a.First = nil, values[0]
	switch {
	case a.Count > 1:
		a.Eta = (values[a.Count-1] - a.First) / float64(a.Count-1)
	case a.First != 0:
		a.Eta = math.Abs(a.First)
	default:
		a.Eta = 1
	}
	for i, x := range values {
		if !near(x, a.Point(i), a.Eta) {
			return a, false
		}
	}
	return a, a.Eta > 0
}

// snapped returns the axis that SCOTS v0.2 makes of a, whose points are
// multiples of eta, if that is the same axis.
func snapped(a gridset.Axis) (gridset.Axis, bool) {
	first, last := a.Point(0), a.Point(a.Count-1)
	steps := math.Round(first / a.Eta)
	// SCOTS multiplies eta by a point's whole distance from zero, so the furthest
	// point gives it more exactly than the difference of two does.
	etas := []float64{a.Eta}
	if far := math.Max(math.Abs(steps), math.Abs(steps+float64(a.Count-1))); far > 0 {
		eta := math.Max(math.Abs(first), math.Abs(last)) / far
		etas = []float64{tidy(eta), eta}
	}
	for _, eta := range etas {
		s := a
		s.Eta, s.First = eta, steps*eta
		if near(first, s.Point(0), eta) && near(last, s.Point(a.Count-1), eta) && near(a.Face(0), s.Face(0), eta) {
			return s, true
		}
	}
	return a, false
}

// fit returns the axes of s as a version stores them, or every reason why SCOTS
// would read something else from them.
func fit(s *gridset.Set, v Version) ([]gridset.Axis, error) {
	axes := slices.Clone(s.Layers[0].Axes)
	var uneven, shifted []error
	for i, a := range axes {
		even, ok := spaced(a)
		if !ok {
			uneven = append(uneven, fmt.Errorf("input %s: SCOTS holds only evenly spaced inputs, and %s are not", a.Label(i), a.Points()))
			continue
		}
		if axes[i] = even; v == V01 {
			continue
		}
		if axes[i], ok = snapped(even); !ok {
			shifted = append(shifted, misread(even, i, i < s.States))
		}
	}
	switch {
	case uneven != nil:
		return nil, errors.Join(append(uneven, errors.New("space the inputs evenly, or use --format csv, c or dddmp"))...)
	case shifted != nil:
		return nil, errors.Join(append(shifted, errors.New("change the problem so and run synth again, or use --format scots-v01, which keeps the grid as it is"))...)
	}
	return axes, numberable(axes, s.States, v)
}

// misread says what SCOTS v0.2 would do to an axis, and which range it would keep.
func misread(a gridset.Axis, i int, state bool) error {
	moved := a
	moved.First = math.Floor(a.First/a.Eta+0.4999) * a.Eta // a tie goes down, whatever the noise
	if state {
		return fmt.Errorf("state %s: SCOTS v0.2 would move the cells, whose centres (%s, ...) are not multiples of their width %s; range = [%.15g, %.15g] would fit",
			a.Label(i), gridset.Short(a.First), gridset.Short(a.Eta), moved.Face(0), moved.Face(a.Count))
	}
	return fmt.Errorf("input %s: SCOTS v0.2 would change the values %s, which are not multiples of their step %s; range = [%.15g, %.15g] would fit",
		a.Label(i), a.Points(), gridset.Short(a.Eta), moved.Point(0), moved.Point(a.Count-1))
}

// numberable checks that SCOTS v0.2 can number the pairs of a cell and an input.
func numberable(axes []gridset.Axis, states int, v Version) error {
	pairs := big.NewInt(1)
	for _, a := range axes {
		pairs.Mul(pairs, big.NewInt(int64(a.Count)))
	}
	switch {
	case v != V01 && len(axes) == states:
		return errors.New("the problem has no inputs, and SCOTS v0.2 needs one; use --format scots-v01, csv or dddmp")
	case v != V01 && pairs.BitLen() > 64:
		return fmt.Errorf("SCOTS v0.2 cannot number the grid's %v pairs of a cell and an input in 64 bits; use --format dddmp", pairs)
	case v == Sparse && pairs.BitLen() > 32:
		return fmt.Errorf("sparse SCOTS would overflow on the grid's %v pairs of a cell and an input, which it numbers in 32 bits; use --format scots-bdd", pairs)
	}
	return nil
}
