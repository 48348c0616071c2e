// Package plot draws sets of cells, and what a controller holds, as PNG, SVG
// or PDF.
//
// A [frame] picks a two-dimensional slice of the state space. Each panel of a
// [figure] paints that slice on a [sheet] with about one sample per pixel, so
// that the cost follows the picture and the diagrams, not the number of cells.
// A [chart] draws a trace against time instead.
package plot

import (
	"context"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// A Format is a kind of picture file.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if !slices.Contains([]Format{PNG, SVG, PDF}, format) {
		return "", fmt.Errorf("%s: the name of a picture must end in .png, .svg or .pdf", path)
	}
	return format, nil
}

// The resolutions of a picture, in dots per inch.
const (
	MinDPI     = 48
	DefaultDPI = 144
	MaxDPI     = 600
)

// Options say what part of the state space a picture shows, and how. All but
// Format may be left out.
type Options struct {
	Format Format
	// DPI is the resolution of a PNG, and of the cells in the other formats.
	DPI int
	// Title replaces the name of the problem.
	Title string
	// Axes are one or two expressions of the states. The default is the first two
	// states that At leaves free, or of many states the two that tell most.
	Axes []string
	// At fixes states, by name. A state that is neither fixed nor drawn is taken from the start of
	// Trace, or else as near the middle of its range as still shows some cells. Of many
	// states, it is taken where the slice tells most.
	At map[string]float64
	// Zoom narrows the ranges of the drawn states, by name. Against time, it also
	// takes the inputs and the time.
	Zoom map[string]abstraction.Interval
	// Trace is drawn on top.
	Trace *trace.Path
	// Wanted is the input of [Passes], with a value for each axis.
	Wanted []float64
	// Target is the state of the goal's automaton in which the controller is drawn. Zero means 1.
	Target int
}

func (o *Options) checkDPI() error {
	if o.DPI != 0 && (o.DPI < MinDPI || o.DPI > MaxDPI) {
		return fmt.Errorf("--dpi %d: the resolution must be from %d to %d", o.DPI, MinDPI, MaxDPI)
	}
	return nil
}

// A Space is a grid with named axes.
type Space struct {
	Title string
	Names []string // by axis
	// Encoding needs only its Grid and its Bits, which may come in any order.
	Encoding encoding.Encoding
	// Defines may be used in [Options.Axes].
	Defines []abstraction.Define
	// OnFace, if not nil, gives [Sets] what to draw in a slice that lies on a face.
	OnFace func(Slice) ([]Set, error)

	// The rest is known only of a problem.
	units map[string]string
	open  []abstraction.Edges // by axis
	// others are the inputs and the named disturbances, which no axis may use.
	others   []string
	discrete bool
	// target is the cells that a slice of many states should meet, if there are any. Otherwise it should show
	// safe cells that are lost, and not just obstacles.
	target, safe bdd.Diagram
}

// withUnit returns "gap (m)", or the name alone.
func withUnit(name, unit string) string {
	if unit != "" {
		return name + " (" + unit + ")"
	}
	return name
}

// A Set is some cells of a [Space], with their line in the legend.
type Set struct {
	Label  string
	Cells  bdd.Diagram
	colour color.RGBA
}

// Sets draws each set in its own colour. A later set covers an earlier one, and
// stays visible however thin it is. The default slice meets the last set that
// is not empty.
func Sets(ctx context.Context, w io.Writer, space Space, sets []Set, options Options) error {
	f, err := newFrame(space, focusOf(sets), options)
	if err != nil {
		return err
	}
	if slice := f.slice(f.hidden()); slice.onFace() && space.OnFace != nil {
		if sets, err = space.OnFace(slice); err != nil {
			return err
		}
	}
	sets = slices.Clone(sets)
	for i := range sets {
		sets[i].colour = setColour(i)
	}
	fig := figure{frame: f, panels: []panel{setsPanel("", sets)}}
	return fig.write(ctx, w)
}

// focusOf returns the last set that is not empty.
func focusOf(sets []Set) (focus bdd.Diagram) {
	for _, set := range sets {
		if set.Cells.Root() != bdd.Empty {
			focus = set.Cells
		}
	}
	return focus
}

// setsPanel paints the sets in order.
func setsPanel(title string, sets []Set) panel {
	p := panel{title: title}
	for _, set := range sets {
		p.keys = append(p.keys, key{set.Label, set.colour})
	}
	p.paint = func(ctx context.Context, s *sheet) {
		for i, set := range sets {
			if ctx.Err() == nil {
				s.paint(set.Cells, firstKey+ink(i))
			}
		}
	}
	return p
}
