// Package gridset holds sets of grid points as BDDs: the one form that our
// controllers and those of SCOTS and MASCOT share on their way in and out.
//
// It takes SCOTS's view. A grid is given by the centres of its cells, an input
// is a point on further axes, and each axis has its own variables.
package gridset

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A Set is a controller, or a plain set of states.
type Set struct {
	// Problem is the problem's name, if the file gives one.
	Problem string
	// Guarantee and Assumptions are those of a set from [FromController].
	Guarantee   string
	Assumptions []string
	// States is how many of the axes are states; the inputs follow them. It is
	// zero where the file does not say.
	States int
	// Layers start with the finest, and have equally many axes. Where several
	// hold a state, the coarsest counts.
	Layers []Layer
	// Staged says that Layers are instead the stages of a controller for reaching a target, starting
	// with the stage nearest to the target. Stages may share a grid. Where several hold a state, the
	// first counts.
	Staged bool
	// Preferred is [strategy.Preferred] in the variables of the first layer. It is nil for another
	// tool's file, where the order of [Set.ByPrecedence] decides.
	Preferred func() []bdd.Diagram
}

// ByPrecedence yields the layers with their indices. Where several hold a state, the one that comes
// first here counts.
func (s *Set) ByPrecedence() iter.Seq2[int, Layer] {
	if s.Staged {
		return slices.All(s.Layers)
	}
	return slices.Backward(s.Layers)
}

// Grids returns the different grids of a set, from the finest, each as the indices of the layers that
// are on it. Only stages can share a grid.
func (s *Set) Grids() (grids [][]int) {
	for i, l := range s.Layers {
		at := slices.IndexFunc(grids, func(on []int) bool { return s.Staged && s.Layers[on[0]].SameGrid(l) })
		if at < 0 {
			at, grids = len(grids), append(grids, nil)
		}
		grids[at] = append(grids[at], i)
	}
	if s.Staged {
		slices.SortStableFunc(grids, func(a, b []int) int { return ByFineness(s.Layers[a[0]], s.Layers[b[0]]) })
	}
	return grids
}

// A Layer is a set of tuples, each with one index per axis.
type Layer struct {
	// Source is the file that the layer came from, where a set has several.
	Source string
	// Tau is the sampling time, or zero where the file does not say.
	Tau  float64
	Axes []Axis
	// Tuples tests only the variables of the axes, and holds no index past an
	// axis's last point.
	Tuples bdd.Diagram
	// Extra are the IDs of the variables that the file's BDD tests and no axis has.
	Extra []int
}

// SameGrid reports whether two evenly spaced layers have the same points and sampling time.
func (l Layer) SameGrid(other Layer) bool {
	return l.Tau == other.Tau && slices.EqualFunc(l.Axes, other.Axes, func(a, b Axis) bool {
		return a.Count == b.Count && a.First == b.First && a.Eta == b.Eta
	})
}

// ByFineness orders evenly spaced layers by the volume of a cell.
func ByFineness(a, b Layer) int {
	logVolume := func(l Layer) (sum float64) {
		for _, a := range l.Axes {
			sum += math.Log(a.Eta)
		}
		return sum
	}
	return cmp.Compare(logVolume(a), logVolume(b))
}

// An Axis is Count points in ascending order: Values, or else from First on, Eta apart.
type Axis struct {
	Name       string
	Count      int
	First, Eta float64
	Values     []float64
	// Rounded says that First and Eta were written with six significant digits.
	Rounded bool
	// Periodic is known only of our own controllers, and changes no index.
	Periodic bool
	// Vars hold a point's index, most significant bit first.
	Vars []bdd.Var
}

// Valid checks that an evenly spaced axis ascends, is finite, and has points
// that floating point tells apart.
func (a Axis) Valid() error {
	switch reach := max(math.Abs(a.Face(0)), math.Abs(a.Face(a.Count))); {
	case !(a.Eta > 0):
		return fmt.Errorf("eta is %v, and must be positive", a.Eta)
	case math.IsInf(math.Abs(a.First)+a.Eta*float64(a.Count+1), 0):
		return errors.New("the grid reaches past the largest number")
	case a.Eta < max(5e-13*reach, 1e-290):
		return fmt.Errorf("eta is %v, too small to tell grid points near %v apart", a.Eta, a.First)
	}
	return nil
}

// IndexBits returns how many variables SCOTS gives an axis of n points, which is at least one.
func IndexBits(n int) int { return max(encoding.Width(n), 1) }

// Point returns point i: the centre of a cell, or the value of an input.
func (a Axis) Point(i int) float64 {
	if a.Values != nil {
		return a.Values[i]
	}
	return a.at(float64(i))
}

// Face returns the coordinate at which cell i starts and cell i-1 ends.
func (a Axis) Face(i int) float64 { return a.at(float64(i) - 0.5) }

func (a Axis) at(steps float64) float64 {
	way := float64(steps * a.Eta)
	if x := a.First + way; math.Abs(x) > 1e-14*math.Abs(way) {
		return x
	}
	return 0 // the terms have cancelled, and x is only their rounding error
}

// Slack returns how far rounding may have moved the point that lies some steps
// from the first.
func (a Axis) Slack(steps float64) float64 {
	if !a.Rounded {
		return 0
	}
	return Rounding(a.First) + math.Abs(steps)*Rounding(a.Eta)
}

// Rounding returns the error of a number written with six significant digits.
func Rounding(x float64) float64 { return 5e-6 * math.Pow(10, math.Floor(math.Log10(math.Abs(x)))) }

// Label returns the name of an axis for a message, or else its number, given its index i.
func (a Axis) Label(i int) string { return cmp.Or(Word(a.Name), "axis "+strconv.Itoa(i+1)) }

// Extent describes the axis as a row of cells.
func (a Axis) Extent() string {
	span := Short(a.Face(0)) + " to " + Short(a.Face(a.Count))
	if a.Count == 1 {
		return span + " in one cell"
	}
	return fmt.Sprintf("%s in %d cells of %s", span, a.Count, Short(a.Eta))
}

// Points describes the axis as a list of points.
func (a Axis) Points() string {
	const listed = 6
	if a.Count > listed {
		return fmt.Sprintf("%s, %s, ..., %s (%d values)", Short(a.Point(0)), Short(a.Point(1)), Short(a.Point(a.Count-1)), a.Count)
	}
	text := Short(a.Point(0))
	for i := 1; i < a.Count; i++ {
		text += ", " + Short(a.Point(i))
	}
	return text
}

// Short formats a coordinate for people, without the noise in its last digits.
func Short(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }

// Exact formats a number so that it reads back the same.
func Exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// Vars returns the variables of some axes, in order.
func Vars(axes []Axis) []bdd.Var { return Encoding(axes).CellVars() }

// Elements returns the number of tuples.
func (l Layer) Elements() *big.Int { return l.Tuples.Count(Vars(l.Axes)) }

// A Bit is a variable as part of an axis's index.
type Bit struct {
	Var  bdd.Var
	Axis int
	// Place is 0 for the least significant bit.
	Place int
}

// Bits returns the bits of some axes, in the order of their variables.
func Bits(axes []Axis) []Bit {
	var all []Bit
	for i, a := range axes {
		for j, v := range a.Vars {
			all = append(all, Bit{v, i, len(a.Vars) - 1 - j})
		}
	}
	slices.SortFunc(all, func(a, b Bit) int { return cmp.Compare(a.Var, b.Var) })
	return all
}

// Numbered returns a copy of axes in which the variables are 0, 1, … for the
// bits in the given order, which must hold all places of an axis.
func Numbered(axes []Axis, order []Bit) []Axis {
	axes = slices.Clone(axes)
	widths := make([]int, len(axes))
	for _, b := range order {
		widths[b.Axis]++
	}
	for i := range axes {
		axes[i].Vars = make([]bdd.Var, widths[i])
	}
	for v, b := range order {
		axes[b.Axis].Vars[widths[b.Axis]-1-b.Place] = bdd.Var(v)
	}
	return axes
}

// Encoding returns the cells and the variables of some axes. An axis of listed values has cells
// without a width.
func Encoding(axes []Axis) (e encoding.Encoding) {
	for _, a := range axes {
		e.Grid.Axes = append(e.Grid.Axes, abstraction.Axis{Lo: a.Face(0), Eta: a.Eta, Cells: a.Count, Periodic: a.Periodic})
	}
	for _, b := range Bits(axes) {
		e.Bits = append(e.Bits, encoding.Bit{Var: b.Var, Axis: b.Axis, Weight: 1 << b.Place})
	}
	return e
}

// All yields the tuples in the order of the variables. It reuses the slice.
func (l Layer) All() iter.Seq[grid.Cell] { return Encoding(l.Axes).Cells(l.Tuples, l.Tuples.Root()) }
