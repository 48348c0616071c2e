package scots

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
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

// round returns x to some significant digits, and never a negative zero.
func round(x float64, digits int) float64 {
	if short, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64); err == nil {
		x = short
	}
	if x == 0 {
		return 0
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

// snapped returns a as SCOTS v0.2 reads it, with its points at multiples of eta, and reports whether
// that leaves the axis unchanged.
func snapped(a gridset.Axis) (gridset.Axis, bool) {
	first, last := a.Point(0), a.Point(a.Count-1)
	steps := math.Round(first / a.Eta)
	// SCOTS multiplies eta by a point's whole distance from zero, so the furthest
	// point gives it more exactly than the difference of two does.
	etas := []float64{a.Eta}
	if far := math.Max(math.Abs(steps), math.Abs(steps+float64(a.Count-1))); far > 0 {
		eta := math.Max(math.Abs(first), math.Abs(last)) / far
		etas = []float64{round(eta, 15), eta}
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
			uneven = append(uneven, unevenInput(a, i))
			continue
		}
		axes[i] = even
		if v == V01 {
			continue
		}
		if axes[i], ok = snapped(even); !ok && i < s.States {
			shifted = append(shifted, misreadState(even, i))
		} else if !ok {
			shifted = append(shifted, misreadInput(even, i))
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

func unevenInput(a gridset.Axis, i int) error {
	return fmt.Errorf("input %s: SCOTS holds only evenly spaced inputs, and %s are not", a.Label(i), a.Points())
}

// misreadState returns an error that says how SCOTS v0.2 would move the cells of a state, and suggests
// a range that it would read correctly.
func misreadState(a gridset.Axis, i int) error {
	// The range bounds the safe set, so the suggested one lies within it, unless the axis is periodic
	// or has one cell.
	lo, cells := math.Ceil(a.First/a.Eta)-0.5, a.Count
	if !a.Periodic && cells > 1 {
		cells--
	}
	var text string
	for digits := 12; digits <= 17; digits++ {
		from, to := round(lo*a.Eta, digits), round((lo+float64(cells))*a.Eta, digits)
		text = fmt.Sprintf("range = [%s, %s] with cells = %d", gridset.Exact(from), gridset.Exact(to), cells)
		eta := (to - from) / float64(cells)
		if _, ok := snapped(gridset.Axis{Count: cells, First: from + eta/2, Eta: eta}); ok {
			break
		}
	}
	return fmt.Errorf("state %s: SCOTS v0.2 would move the cells, whose centres (%s, ...) are not multiples of their width %s; %s would fit",
		a.Label(i), gridset.Short(a.First), gridset.Short(a.Eta), text)
}

// misreadInput is misreadState for an input. It prefers a finer step, which
// keeps the values and adds some between them.
func misreadInput(a gridset.Axis, i int) error {
	fitting := gridset.Axis{Count: a.Count, First: math.Round(a.First/a.Eta) * a.Eta, Eta: a.Eta}
	for parts := 10; parts >= 2; parts-- {
		if finer, ok := snapped(gridset.Axis{Count: (a.Count-1)*parts + 1, First: a.First, Eta: a.Eta / float64(parts)}); ok {
			fitting = finer
		}
	}
	text := func(x float64) string { return gridset.Exact(round(x, 14)) }
	return fmt.Errorf("input %s: SCOTS v0.2 would change the values %s, which are not multiples of their step %s; range = [%s, %s] with step = %s would fit",
		a.Label(i), a.Points(), gridset.Short(a.Eta), text(fitting.Point(0)), text(fitting.Point(fitting.Count-1)), text(fitting.Eta))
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
