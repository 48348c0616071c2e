// Package search finds cells and inputs in a controller's diagrams, in any order of variables.
//
// A state on k faces lies in 2^k cells, and the inputs may be too many to list. So a search cuts the
// order into segments, between which no axis has bits on both sides. It tries the cells and the
// inputs of one segment at a time, and of all that lead to the same node it keeps only the best.
// That is a shortest path, and takes time exponential only in the axes whose bits are interleaved.
//
// The exported code does the same, and must give the same answers.
package search

import (
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A Point is a finest cell and an input. Its coordinates are the cell's index along each axis, and
// then the number of each field of the encoding.
type Point [limits.States + limits.InputAxes]int32

// A Place is the finest cells that hold a state. Its Point has the upper one on each axis.
type Place struct {
	Point Point
	Lower [limits.States]int32
	// Faces has a bit for each axis on which the state lies on a face. Lower counts only on those.
	Faces uint64
}

// A Test is what a variable is: one bit of a coordinate.
type Test struct {
	Coordinate uint8
	Weight     int32
}

// A Segment is a run of variables that has all the bits of some coordinates, and no others.
type Segment struct {
	Coordinates []int
	// End is the variable after its last.
	End bdd.Var
}

// A Layout is the variables of a problem, prepared for searching. It serves the diagrams of all
// layers. It is immutable, and safe for use by many goroutines.
type Layout struct {
	// Tests is by variable.
	Tests     []Test
	Segments  []Segment
	states    int
	standard  bool
	fields    []encoding.Field
	inputVars []bdd.Var
	// sizes counts the numbers of each field.
	sizes     []int32
	inputAxes []inputAxis
}

// An inputAxis says which digit of a coordinate is the index of the axis's value.
type inputAxis struct {
	coordinate   int
	stride, size uint32
}

// NewLayout returns the layout of a problem, given the encoding of its finest layer.
func NewLayout(finest encoding.Encoding) *Layout {
	l := &Layout{Tests: make([]Test, finest.Vars), states: len(finest.Grid.Axes), standard: finest.Standard}
	l.fields, l.inputVars = finest.Fields, finest.Inputs
	for _, b := range finest.Bits {
		l.Tests[b.Var] = Test{uint8(b.Axis), int32(b.Weight)}
	}
	for i, field := range finest.Fields {
		l.sizes = append(l.sizes, int32(field.Count()))
		stride := uint32(1)
		for _, size := range field.Sizes {
			l.inputAxes = append(l.inputAxes, inputAxis{l.states + i, stride, uint32(size)})
			stride *= uint32(size)
		}
		for k, v := range field.Vars {
			l.Tests[v] = Test{uint8(l.states + i), 1 << (len(field.Vars) - 1 - k)}
		}
	}
	l.Segments = cut(l.Tests)
	return l
}

// cut returns the shortest segments of some variables.
func cut(tests []Test) (segments []Segment) {
	var coordinates []int
	unfinished := 0
	for v, test := range tests {
		if !slices.Contains(coordinates, int(test.Coordinate)) {
			coordinates = append(coordinates, int(test.Coordinate))
			unfinished++
		}
		if test.Weight == 1 {
			unfinished--
		}
		if unfinished == 0 {
			segments = append(segments, Segment{coordinates, bdd.Var(v + 1)})
			coordinates = nil
		}
	}
	return segments
}

// Cell returns the coordinates of a point that are its cell's.
func (l *Layout) Cell(p *Point) []int32 { return p[:l.states] }

// input returns the coordinates of a point that are its input's.
func (l *Layout) input(p *Point) []int32 { return p[l.states:][:len(l.sizes)] }

// SetInput gives a point the input with some number.
func (l *Layout) SetInput(p *Point, number int) {
	input := l.input(p)
	if len(input) == 1 {
		input[0] = int32(number)
		return
	}
	for i, size := range l.sizes {
		input[i], number = int32(number%int(size)), number/int(size)
	}
}

// Value returns the index of the value that a point has on an input axis.
func (l *Layout) Value(p *Point, axis int) int {
	a := l.inputAxes[axis]
	return int(uint32(p[a.coordinate]) / a.stride % a.size)
}

// SetValue changes that index, which must be 0 so far.
func (l *Layout) SetValue(p *Point, axis, index int) {
	a := l.inputAxes[axis]
	p[a.coordinate] += int32(index) * int32(a.stride)
}

// ClearInput gives a point the first input.
func (l *Layout) ClearInput(p *Point) { clear(l.input(p)) }

// Follow returns the node at which a point leaves the variables of cells and inputs: a terminal, or
// the first node of a rank.
func (l *Layout) Follow(d *bdd.Diagram, p *Point) bdd.Ref {
	return l.follow(d, d.Root(), bdd.Var(len(l.Tests)), p)
}

// follow returns the first node on a point's path from ref whose variable is not before end.
func (l *Layout) follow(d *bdd.Diagram, ref bdd.Ref, end bdd.Var, p *Point) bdd.Ref {
	tests := l.Tests[:end]
	for ref > bdd.Full {
		b := d.At(ref)
		if uint(b.Var) >= uint(len(tests)) {
			break
		}
		ref = b.Low
		if test := tests[b.Var]; p[int(test.Coordinate)%len(p)]&test.Weight != 0 {
			ref = b.High
		}
	}
	return ref
}
