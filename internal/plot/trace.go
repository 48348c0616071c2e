package plot

import (
	"math"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// piecesPerStep is how many straight pieces make one step of a trace where it
// can bend or wrap.
const piecesPerStep = 16

// drawTrace draws the trace as a line with a diamond at its start.
func (f *frame) drawTrace(c draw.Canvas, axes *gonum.Plot) {
	toX, toY := axes.Transforms(&c)
	var lines [][]vg.Point
	for _, stroke := range f.strokes() {
		var line []vg.Point
		for i, p := range stroke {
			// Points that a reader could not tell apart only make the file large.
			const resolution = 0.25
			q := vg.Point{X: toX(p.x), Y: toY(p.y)}
			if i > 0 && i < len(stroke)-1 {
				if d := q.Sub(line[len(line)-1]); d.Dot(d) < resolution*resolution {
					continue
				}
			}
			line = append(line, q)
		}
		lines = append(lines, line)
	}
	if len(lines) == 0 {
		return
	}
	// A white edge sets the line off from every colour.
	visible := c.ClipLinesXY(lines...)
	c.StrokeLines(draw.LineStyle{Color: white, Width: 1.8}, visible...)
	c.StrokeLines(draw.LineStyle{Color: black, Width: 0.8}, visible...)

	if start := lines[0][0]; c.Contains(start) {
		const r = 4
		diamond := []vg.Point{{X: r}, {Y: r}, {X: -r}, {Y: -r}, {X: r}}
		for i := range diamond {
			diamond[i] = diamond[i].Add(start)
		}
		c.FillPolygon(white, diamond)
		c.StrokeLines(draw.LineStyle{Color: black, Width: 1}, diamond)
	}
}

// strokes returns the trace in the picture's coordinates. Each step is straight
// in the drawn states, and takes the short way round a periodic one. A stroke
// ends at a seam, and where the coordinates are undefined.
func (f *frame) strokes() [][]point {
	t := f.options.Trace
	pieces := 1
	for _, i := range f.drawn {
		if f.warp != nil || i != none && f.axis(i).Periodic {
			pieces = piecesPerStep
		}
	}
	var strokes [][]point
	var last [2]float64
	broken := true
	add := func(row int, share float64) {
		next := min(row+1, len(t.States)-1)
		at := [2]float64{1: t.Times[row] + share*(t.Times[next]-t.Times[row])}
		for n, i := range f.drawn {
			if i == none {
				continue
			}
			step := t.States[next][i] - t.States[row][i]
			span, periodic := f.span(i), f.axis(i).Periodic
			if periodic {
				step = math.Remainder(step, span.Hi-span.Lo)
			}
			at[n] = f.wrap(i, t.States[row][i]+share*step)
			broken = broken || periodic && math.Abs(at[n]-last[n]) > (span.Hi-span.Lo)/2
		}
		last = at
		x, y := f.place(at[0], at[1])
		switch {
		case !finite(x) || !finite(y):
			broken = true
		case broken:
			strokes, broken = append(strokes, []point{{x, y}}), false
		default:
			strokes[len(strokes)-1] = append(strokes[len(strokes)-1], point{x, y})
		}
	}
	for row := range len(t.States) - 1 {
		for piece := range pieces {
			add(row, float64(piece)/float64(pieces))
		}
	}
	add(len(t.States)-1, 0)
	return strokes
}
