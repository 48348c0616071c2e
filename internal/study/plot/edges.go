package plot

import (
	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// openEdge is the one key that is a line. Its dashes, not only its colour, set it
// apart from the cells.
var openEdge = key{"open edge: guarantee ends", rgb(0xE6007E)}

// A side is where drawn state n has the value at.
type side struct {
	n  int
	at float64
}

// openSides returns the sides of the window that are open edges of the range.
func (f *frame) openSides() (sides []side) {
	for n, i := range f.drawn {
		if i == none || f.open == nil {
			continue
		}
		// A zoom up to the range's end may miss the last face by rounding.
		window, span, near := f.window[n], f.span(i), 1e-6*f.axis(i).Eta
		if f.open[i].Below() && window.Lo <= span.Lo+near {
			sides = append(sides, side{n, window.Lo})
		}
		if f.open[i].Above() && window.Hi >= span.Hi-near {
			sides = append(sides, side{n, window.Hi})
		}
	}
	return sides
}

// drawOpenEdges draws a dashed line along each open side, as the axes bend it.
func (f *frame) drawOpenEdges(c draw.Canvas, axes *gonum.Plot) {
	toX, toY := axes.Transforms(&c)
	pieces := 1
	if f.warp != nil {
		pieces = 128
	}
	for _, s := range f.openSides() {
		lines, along := [][]vg.Point{nil}, f.window[1-s.n]
		for piece := range pieces + 1 {
			share := float64(piece) / float64(pieces)
			var at [2]float64
			at[s.n], at[1-s.n] = s.at, along.Lo+share*(along.Hi-along.Lo)
			x, y := f.place(at[0], at[1])
			p := vg.Point{X: toX(x), Y: toY(y)}
			if f.drawn[1] == none { // the strip's height stands for no state
				p.Y = c.Y(share)
			}
			if finite(x) && finite(y) {
				lines[len(lines)-1] = append(lines[len(lines)-1], p)
			} else {
				lines = append(lines, nil)
			}
		}
		strokeOpenEdge(c, lines...)
	}
}

func strokeOpenEdge(c draw.Canvas, lines ...[]vg.Point) {
	const width = 2.5
	c.StrokeLines(draw.LineStyle{Color: white, Width: width}, lines...)
	c.StrokeLines(draw.LineStyle{Color: openEdge.colour, Width: width, Dashes: []vg.Length{3.5, 2}}, lines...)
}
