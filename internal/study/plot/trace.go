package plot

import (
	"context"
	"iter"
	"math"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// piecesPerStep is how many straight pieces make one step of a trace where it can
// bend or wrap.
const piecesPerStep = 16

// drawTrace draws each run of the trace as a line with a diamond at its start.
func (f *frame) drawTrace(ctx context.Context, c draw.Canvas, axes *gonum.Plot) {
	toX, toY := axes.Transforms(&c)
	pen := newPen(c)
	starts := map[vg.Point]bool{}
	var diamonds [][]vg.Point
	for _, run := range f.options.Trace.Runs() {
		started := false
		for p, joined := range f.tracePoints(run) {
			if ctx.Err() != nil {
				return
			}
			next := vg.Point{X: toX(p.x), Y: toY(p.y)}
			if !started && !starts[next] && c.Contains(next) {
				starts[next], diamonds = true, append(diamonds, diamond(next))
			}
			started = true
			pen.moveTo(next, joined)
		}
	}
	// A white edge sets the line off from every colour.
	c.StrokeLines(draw.LineStyle{Color: white, Width: traceWidth + 1}, pen.lines...)
	c.StrokeLines(draw.LineStyle{Color: black, Width: traceWidth}, pen.lines...)
	for _, outline := range diamonds {
		c.FillPolygon(white, outline)
		c.StrokeLines(draw.LineStyle{Color: black, Width: 1}, outline)
	}
}

func diamond(middle vg.Point) []vg.Point {
	const r = 4
	outline := []vg.Point{{X: r}, {Y: r}, {X: -r}, {Y: -r}, {X: r}}
	for i := range outline {
		outline[i] = outline[i].Add(middle)
	}
	return outline
}

// tracePoints yields a run in the picture's coordinates, and whether each
// point is joined to the one before: not across a seam, nor where the
// coordinates are undefined. A step is straight in the drawn states, and takes
// the short way round a periodic one.
func (f *frame) tracePoints(run trace.Run) iter.Seq2[point, bool] {
	pieces := 1
	for _, i := range f.drawn {
		if f.warp != nil || i != none && f.axis(i).Periodic {
			pieces = piecesPerStep
		}
	}
	return func(yield func(point, bool) bool) {
		var last [2]float64
		joined := false
		for piece := range (run.Last-run.First)*pieces + 1 {
			at := f.traceAt(run.First+piece/pieces, float64(piece%pieces)/float64(pieces))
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
		at[n] = f.wrap(i, t.States[row][i]+share*f.displacement(i, t.States[row][i], t.States[next][i]))
	}
	return at
}

// displacement returns the signed distance from one value of a state to another. On a periodic axis it
// takes the shorter way round.
func (f *frame) displacement(state int, from, to float64) float64 {
	if f.axis(state).Periodic {
		return math.Remainder(to-from, f.span(state).Hi-f.span(state).Lo)
	}
	return to - from
}
