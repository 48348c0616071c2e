package plot

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// traceWidth is the width of the trace's line.
	traceWidth vg.Length = 0.8
	// longestLine is the most points of one line. The time to fill a line that
	// crosses itself grows with the square of its length.
	longestLine = 32
)

// A pen collects lines. It drops those that would only cover earlier ones, so that the number of lines
// is bounded by the size of the picture, however long the trace is.
type pen struct {
	canvas draw.Canvas
	lines  [][]vg.Point
	at     vg.Point
	// inked has a dot for each square as wide as the line, row by row.
	inked   []bool
	columns int
}

func newPen(c draw.Canvas) *pen {
	columns, rows := int(c.Size().X/traceWidth)+2, int(c.Size().Y/traceWidth)+2
	return &pen{canvas: c, inked: make([]bool, columns*rows), columns: columns}
}

// moveTo moves to a point, and draws a line there if joined. It ignores a joined move that is shorter
// than the width of a line.
func (p *pen) moveTo(next vg.Point, joined bool) {
	if step := next.Sub(p.at); joined && step.Dot(step) < traceWidth*traceWidth {
		return
	}
	if joined {
		p.draw(p.at, next)
	}
	p.at = next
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
