package plot

import (
	"context"
	"iter"
	"math"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// piecesPerStep is how many straight pieces make one step of a trace where it
	// can bend or wrap.
	piecesPerStep = 16
	// traceWidth is that of the trace's line.
	traceWidth vg.Length = 0.8
	// longestLine is the most points of one line. The time to fill a line that
	// crosses itself grows with the square of its length.
	longestLine = 32
)

// drawTrace draws the trace as a line with a diamond at its start.
func (f *frame) drawTrace(ctx context.Context, c draw.Canvas, axes *gonum.Plot) {
	toX, toY := axes.Transforms(&c)
	pen := newPen(c)
	var start, last vg.Point
	started := false
	for p, joined := range f.tracePoints() {
		if ctx.Err() != nil {
			return
		}
		next := vg.Point{X: toX(p.x), Y: toY(p.y)}
		if !started {
			start, started = next, true
		}
		if step := next.Sub(last); joined && step.Dot(step) < traceWidth*traceWidth {
			continue
		}
		if joined {
			pen.draw(last, next)
		}
		last = next
	}
	// A white edge sets the line off from every colour.
	c.StrokeLines(draw.LineStyle{Color: white, Width: traceWidth + 1}, pen.lines...)
	c.StrokeLines(draw.LineStyle{Color: black, Width: traceWidth}, pen.lines...)

	if started && c.Contains(start) {
		const r = 4
		diamond := []vg.Point{{X: r}, {Y: r}, {X: -r}, {Y: -r}, {X: r}}
		for i := range diamond {
			diamond[i] = diamond[i].Add(start)
		}
		c.FillPolygon(white, diamond)
		c.StrokeLines(draw.LineStyle{Color: black, Width: 1}, diamond)
	}
}

// A pen collects lines, and leaves out those that would only go over others, so
// that a long trace makes no more of them than the picture has room for.
type pen struct {
	canvas draw.Canvas
	lines  [][]vg.Point
	// inked has a dot for each square as wide as the line, row by row.
	inked   []bool
	columns int
}

func newPen(c draw.Canvas) *pen {
	columns, rows := int(c.Size().X/traceWidth)+2, int(c.Size().Y/traceWidth)+2
	return &pen{canvas: c, inked: make([]bool, columns*rows), columns: columns}
}

func (p *pen) draw(from, to vg.Point) {
	if !p.canvas.Contains(from) || !p.canvas.Contains(to) {
		visible := p.canvas.ClipLinesXY([]vg.Point{from, to})
		if len(visible) == 0 || len(visible[0]) < 2 {
			return
		}
		from, to = visible[0][0], visible[0][1]
	}
	if !p.ink(from, to) {
		return
	}
	if n := len(p.lines) - 1; n >= 0 && len(p.lines[n]) < longestLine && p.lines[n][len(p.lines[n])-1] == from {
		p.lines[n] = append(p.lines[n], to)
	} else {
		p.lines = append(p.lines, []vg.Point{from, to})
	}
}

// ink marks the dots along a line, and reports whether any is new.
func (p *pen) ink(from, to vg.Point) (fresh bool) {
	dot := func(v vg.Point) point {
		v = v.Sub(p.canvas.Min)
		return point{float64(v.X / traceWidth), float64(v.Y / traceWidth)}
	}
	a, b := dot(from), dot(to)
	// Only rounding in the clipping of a very long line can make it longer.
	steps := min(math.Ceil(a.distance(b)), float64(len(p.inked)/p.columns+p.columns))
	for step := 1.0; step <= steps; step++ {
		at := a.towards(b, step/steps)
		if i := int(at.y)*p.columns + int(at.x); 0 <= i && i < len(p.inked) && !p.inked[i] {
			p.inked[i], fresh = true, true
		}
	}
	return fresh
}

// tracePoints yields the trace in the picture's coordinates, and whether each
// point is joined to the one before: not across a seam, nor where the
// coordinates are undefined. A step is straight in the drawn states, and takes
// the short way round a periodic one.
func (f *frame) tracePoints() iter.Seq2[point, bool] {
	pieces := 1
	for _, i := range f.drawn {
		if f.warp != nil || i != none && f.axis(i).Periodic {
			pieces = piecesPerStep
		}
	}
	return func(yield func(point, bool) bool) {
		var last [2]float64
		joined := false
		for piece := range (len(f.options.Trace.States)-1)*pieces + 1 {
			at := f.traceAt(piece/pieces, float64(piece%pieces)/float64(pieces))
			for n, i := range f.drawn {
				if i != none && f.axis(i).Periodic && math.Abs(at[n]-last[n]) > (f.span(i).Hi-f.span(i).Lo)/2 {
					joined = false
				}
			}
			x, y := f.place(at[0], at[1])
			defined := finite(x) && finite(y)
			if defined && !yield(point{x, y}, joined) {
				return
			}
			last, joined = at, defined
		}
	}
}

// traceAt returns the drawn states some share of the way from a row of the
// trace to the next. The time stands in for a second state.
func (f *frame) traceAt(row int, share float64) [2]float64 {
	t := f.options.Trace
	next := min(row+1, len(t.States)-1)
	at := [2]float64{1: t.Times[row] + share*(t.Times[next]-t.Times[row])}
	for n, i := range f.drawn {
		if i == none {
			continue
		}
		step := t.States[next][i] - t.States[row][i]
		if span := f.span(i); f.axis(i).Periodic {
			step = math.Remainder(step, span.Hi-span.Lo)
		}
		at[n] = f.wrap(i, t.States[row][i]+share*step)
	}
	return at
}
