// Package compare finds where two controllers differ, on their diagrams.
//
// Both are first written in one set of variables, for a grid that covers theirs
// and for the input values of either. The rest is set algebra.
package compare

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
)

// An Operand is a controller and the name under which messages know it.
type Operand struct {
	Name string
	*gridset.Set
}

// Options say what the files do not.
type Options struct {
	// States is how many axes are states. Zero takes it from the operands.
	States int
	// Refine lets the cells of one operand be blocks of the other's.
	Refine bool
	// ByPosition matches inputs by their rank on each axis, not by their value.
	ByPosition bool
}

// A Result sorts the finest cells that either controller holds.
type Result struct {
	// Grid is the states' axes, which cover those of both.
	Grid []gridset.Axis
	// Inputs is how many input axes were compared.
	Inputs int
	// Same and InputsDiffer part the cells that both hold.
	Same, InputsDiffer, OnlyA, OnlyB Part
	// Notes tell the user what was assumed, and what may explain a difference.
	Notes []string

	space *space
	pairs [2]bdd.Node
}

// A Part is a set of cells of a result's grid.
type Part struct {
	Cells    bdd.Diagram
	Count    *big.Int
	Examples []Example
}

// An Example is a cell, with the inputs that each controller permits in it.
type Example struct {
	Cell []int
	A, B Inputs
	// OnlyA and OnlyB are those that the other does not permit.
	OnlyA, OnlyB Inputs
}

// Inputs are the first few of Count inputs.
type Inputs struct {
	Count  *big.Int
	Values [][]float64
}

// Both returns how many cells both controllers hold.
func (r *Result) Both() *big.Int { return new(big.Int).Add(r.Same.Count, r.InputsDiffer.Count) }

// Equal reports whether the controllers hold the same cells, with the same inputs.
func (r *Result) Equal() bool {
	return r.InputsDiffer.Count.Sign() == 0 && r.OnlyA.Count.Sign() == 0 && r.OnlyB.Count.Sign() == 0
}

// Compare compares a and b. It fails if their grids do not line up.
func Compare(ctx context.Context, a, b Operand, o Options) (*Result, error) {
	s, err := newSpace([2]Operand{a, b}, o)
	if err != nil {
		return nil, err
	}
	var pairs, cells [2]bdd.Node
	for side := range pairs {
		if pairs[side], cells[side], err = s.flatten(ctx, side); err != nil {
			return nil, err
		}
	}
	parts := s.sort(pairs, cells)
	for side, name := range [...]string{"A", "B"} {
		if parts.differ != bdd.False && parts.permitsMore[1-side] == bdd.False {
			s.notef("in the cells of both, %s permits every input that the other does", name)
		}
	}
	r := &Result{Grid: s.axes[:s.states], Inputs: len(s.axes) - s.states, Notes: s.notes, space: s, pairs: pairs}
	r.Same = s.part(parts.same, pairs, 0)
	r.InputsDiffer = s.part(parts.differ, pairs, examples)
	r.OnlyA = s.part(parts.onlyA, pairs, examples)
	r.OnlyB = s.part(parts.onlyB, pairs, examples)
	return r, nil
}

// A partition has the cells of each [Part].
type partition struct {
	same, differ, onlyA, onlyB bdd.Node
	// permitsMore has, by operand, the cells of both in which it permits an input that the other does not.
	permitsMore [2]bdd.Node
}

// sort parts the cells of both operands, given their pairs too. It builds no difference of their pairs, which
// may be far larger than any set of cells.
func (s *space) sort(pairs, cells [2]bdd.Node) (p partition) {
	m := s.m
	both := m.And(cells[0], cells[1])
	for side := range pairs {
		p.permitsMore[side] = m.And(both, m.AndExists(pairs[side], m.Not(pairs[1-side]), s.inputCube()))
	}
	p.differ = m.Or(p.permitsMore[0], p.permitsMore[1])
	p.same, p.onlyA, p.onlyB = m.Minus(both, p.differ), m.Minus(cells[0], both), m.Minus(cells[1], both)
	return p
}

// Cells returns how many finest cells some layer of a controller holds.
func Cells(ctx context.Context, c Operand) (*big.Int, error) {
	s, err := newSpace([2]Operand{c, c}, Options{})
	if err != nil {
		return nil, err
	}
	_, cells, err := s.flatten(ctx, 0)
	if err != nil {
		return nil, err
	}
	return s.part(cells, [2]bdd.Node{}, 0).Count, nil
}

// A space is the axes and the variables that both operands are written in.
type space struct {
	m        *bdd.Manager
	operands [2]Operand
	// axes are the states, then the inputs if both operands have some.
	axes   []gridset.Axis
	states int
	// maps has, by operand, layer and axis, where a point of the space lies in that layer.
	maps [2][][]indexMap
	// values are those of each operand's inputs, by input axis and point of the space.
	values [2][][]float64
	notes  []string
}

func newSpace(operands [2]Operand, o Options) (*space, error) {
	s := &space{operands: operands}
	inputs, err := s.split(o.States)
	if err != nil {
		return nil, err
	}
	s.matchNames()
	for side, operand := range operands {
		s.maps[side] = make([][]indexMap, len(operand.Layers))
	}
	for axis := range s.states {
		if err := s.addState(axis, o.Refine); err != nil {
			return nil, err
		}
	}
	for axis := s.states; axis < s.states+inputs; axis++ {
		if err := s.addInput(axis, o.ByPosition); err != nil {
			return nil, err
		}
	}
	s.noteNames()
	s.noteTaus()
	order := s.order()
	s.axes, s.m = gridset.Numbered(s.axes, order), bdd.New(len(order), 4*(size(operands[0])+size(operands[1])))
	return s, nil
}

func (s *space) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.notes, note) {
		s.notes = append(s.notes, note)
	}
}

// split settles how many axes are states, and returns how many inputs there are to compare.
func (s *space) split(given int) (inputs int, err error) {
	a, b := s.operands[0], s.operands[1]
	dimA, dimB := len(a.Layers[0].Axes), len(b.Layers[0].Axes)
	s.states = given
	for _, operand := range s.operands {
		switch {
		case s.states == 0:
			s.states = operand.States
		case operand.States == 0 || operand.States == s.states:
		case given != 0:
			return 0, fmt.Errorf("--states is %d, but %s has %d", given, operand.Name, operand.States)
		default:
			return 0, s.mismatch(fmt.Sprintf("the numbers of states differ (%d and %d)", a.States, b.States), "")
		}
	}
	if s.states == 0 {
		s.states = min(dimA, dimB)
		if dimA == dimB {
			s.notef("neither file says which axes are inputs, so all %d count as states; --states N takes the first N for the states", dimA)
		}
	}
	switch {
	case min(dimA, dimB) < s.states:
		return 0, s.mismatch(fmt.Sprintf("a file has fewer axes than there are states (%d)", s.states), "")
	case dimA == dimB:
		return dimA - s.states, nil
	case dimA == s.states:
		s.notef("%s has no inputs, so only the cells are compared", a.Name)
	case dimB == s.states:
		s.notef("%s has no inputs, so only the cells are compared", b.Name)
	default:
		return 0, s.mismatch(fmt.Sprintf("the numbers of input axes differ (%d and %d)", dimA-s.states, dimB-s.states), "")
	}
	return 0, nil
}

// matchNames puts the axes of the second operand in the order of the first's, if both name the same states and
// the same inputs.
func (s *space) matchNames() {
	a, b := s.operands[0].Layers[0].Axes, s.operands[1].Layers[0].Axes
	from := make([]int, len(b)) // by axis of the result, that of b
	for i := range from {
		from[i] = i
	}
	for i, axis := range a[:min(len(a), len(b))] {
		from[i] = slices.IndexFunc(b, func(other gridset.Axis) bool { return other.Name == axis.Name })
		if axis.Name == "" || from[i] < 0 || (i < s.states) != (from[i] < s.states) || slices.Contains(from[:i], from[i]) {
			return
		}
	}
	if slices.IsSorted(from) {
		return
	}
	matched := *s.operands[1].Set
	matched.Layers = slices.Clone(matched.Layers)
	for n, l := range matched.Layers {
		matched.Layers[n].Axes = nil
		for _, i := range from {
			matched.Layers[n].Axes = append(matched.Layers[n].Axes, l.Axes[i])
		}
	}
	s.operands[1].Set = &matched
	s.notef("the files list their axes in different orders, and those are matched by name")
}

// noteNames names the axes, and warns where the operands name them differently.
func (s *space) noteNames() {
	for i := range s.axes {
		a, b := s.operands[0].Layers[0].Axes[i], s.operands[1].Layers[0].Axes[i]
		s.axes[i].Name = cmp.Or(a.Name, b.Name)
		if a.Name != "" && b.Name != "" && b.Name != a.Name {
			s.notef("axes are matched in order: axis %d is %s in one file and %s in the other", i+1, a.Label(i), b.Label(i))
		}
	}
}

// noteTaus warns if the operands have different sampling times, since equal inputs then do not make
// equal controllers.
func (s *space) noteTaus() {
	var taus [2][]string
	for side, operand := range s.operands {
		for _, grid := range operand.Grids() {
			l := operand.Layers[grid[0]]
			if l.Tau == 0 {
				return
			}
			taus[side] = append(taus[side], strconv.FormatFloat(l.Tau, 'g', 6, 64))
		}
	}
	if !slices.Equal(taus[0], taus[1]) {
		s.notef("the sampling times differ, and are not compared: %s against %s", strings.Join(taus[0], ", "), strings.Join(taus[1], ", "))
	}
}

func (s *space) inputCube() bdd.Node { return s.m.Cube(gridset.Vars(s.axes[s.states:])) }
