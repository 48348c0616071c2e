package plot

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
)

// A trace is projected on the drawn states, while the cells are those of one slice. So a safe
// run can lie over cells that are lost there. A picture of it also has the shadow of the
// winning set, which the run keeps to, and says so.

var shadowColour = rgb(0xE3D5F0)

// hidden returns the states that are not drawn.
func (f *frame) hidden() (states []int) {
	for i := range f.Names {
		if !slices.Contains(f.drawn[:], i) {
			states = append(states, i)
		}
	}
	return states
}

// roaming returns the names of the hidden states along which the trace leaves the slice.
func (f *frame) roaming() (names []string) {
	for _, i := range f.hidden() {
		lower, upper, _ := f.cells(i, f.at[i])
		if t := f.options.Trace; t != nil && slices.ContainsFunc(t.States, func(x []float64) bool {
			below, above, ok := f.cells(i, x[i])
			return !ok || below != lower && below != upper || above != lower && above != upper
		}) {
			names = append(names, f.Names[i])
		}
	}
	return names
}

// shadowKeys returns the legend of the shadow, or none if the picture needs no shadow.
func (f *frame) shadowKeys() []key {
	if names := f.roaming(); names != nil {
		return []key{{"winning at another " + strings.Join(names, ", "), shadowColour}}
	}
	return nil
}

// projection returns what the caption says of the trace.
func (f *frame) projection() string {
	if names := f.roaming(); names != nil {
		return fmt.Sprintf(", but the run is drawn whatever its %s", strings.Join(names, ", "))
	}
	return ""
}

// paintShadow raises every spot to an ink that shows a cell of a set in any slice.
func (s *sheet) paintShadow(set bdd.Diagram, with ink) {
	l := s.lens(set, either)
	for _, b := range s.Encoding.Bits {
		if !slices.Contains(s.drawn[:], b.Axis) {
			l.roles[b.Var] = either
		}
	}
	s.blocks(l, l.view(set.Root()), true, func(r image.Rectangle) { s.fill(r, with) })
}
