package plot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
)

// A trace is projected on the drawn states, while the cells are those of one slice. So a safe run can
// lie over cells that are not winning in that slice. Such a picture also shows the projection of the
// whole winning set, its shadow, which the run stays within.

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

// offSlice returns the names of the hidden states along which the trace leaves the slice.
func (f *frame) offSlice() (names []string) {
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
	if names := f.offSlice(); len(names) > mostListed {
		return []key{{"winning in another slice", shadowColour}}
	} else if names != nil {
		return []key{{"winning at another " + strings.Join(names, ", "), shadowColour}}
	}
	return nil
}

// traceCaption returns what the caption says of the trace.
func (f *frame) traceCaption() string {
	if names := f.offSlice(); len(names) > mostListed {
		return ", but the run is drawn whatever its other states"
	} else if names != nil {
		return fmt.Sprintf(", but the run is drawn whatever its %s", strings.Join(names, ", "))
	}
	return ""
}

// paintShadow fills every sample that shows a cell of a set in any slice.
func (s *sheet) paintShadow(set bdd.Diagram, with ink) {
	p := s.projection(set, either)
	for _, b := range s.Encoding.Bits {
		if !slices.Contains(s.drawn[:], b.Axis) {
			p.roles[b.Var] = either
		}
	}
	s.paintProjected(p, with)
}
