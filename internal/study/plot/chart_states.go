package plot

import (
	"context"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

const (
	// padding is the share of a range that shows beyond each end.
	padding             = 0.06
	lineWidth vg.Length = 1.2
)

// runColours differ from the colours of wanted inputs and overrides. If there are more runs than
// colours, all runs have the first.
var runColours = [...]uint32{0x0072B2, 0x009E73, 0xCC79A7, 0x663311}

// backdrop has the keys of what lies behind a state's line. Black would hide the line.
// The last is only for a goal.
var backdrop = []key{{"not controlled", rgb(0xE2E2E2)}, {"unsafe", rgb(0xA0A0A0)}, {"target", rgb(0xFBD5EA)}}

// padded returns a slightly wider interval, whose width is positive.
func padded(b abstraction.Interval) abstraction.Interval {
	pad := padding * (b.Hi - b.Lo)
	if size := max(-b.Lo, b.Hi); pad <= max(1e-12*size, 1e-100) {
		pad = max(size/2, 1)
	}
	return abstraction.Interval{Lo: b.Lo - pad, Hi: b.Hi + pad}
}

func (ch *chart) stateStrip(i int) strip {
	s := strip{name: ch.Names[i], label: withUnit(ch.Names[i], ch.units[ch.Names[i]]), height: stripHeight, extent: ch.span(i)}
	if !ch.axis(i).Periodic {
		for _, x := range ch.path.States {
			s.extent = abstraction.Interval{Lo: min(s.extent.Lo, x[i]), Hi: max(s.extent.Hi, x[i])}
		}
		s.extent = padded(s.extent)
	}
	if i == 0 {
		s.keys = slices.Clone(backdrop[:2+min(len(ch.background.targets), 1)])
	}
	if ch.open[i] != "" {
		s.keys = append(s.keys, openEdge)
	}
	s.draw = func(ctx context.Context, b band) {
		b.DrawImage(b.Rectangle, ch.behind(ctx, b, i).image(backdrop, b.rows))
		for side, open := range [...]bool{ch.open[i].Below(), ch.open[i].Above()} {
			if edge := valueAt(float64(side), ch.span(i)); open && b.extent.Lo <= edge && edge <= b.extent.Hi {
				strokeOpenEdge(b.Canvas, []vg.Point{b.point(b.times.Lo, edge), b.point(b.times.Hi, edge)})
			}
		}
		ch.drawRuns(ctx, b, func(pen *pen, run trace.Run) { ch.traceState(pen, b, run, i) })
	}
	return s
}

// drawRuns draws a line for each run, in its colour.
func (ch *chart) drawRuns(ctx context.Context, b band, follow func(*pen, trace.Run)) {
	runs := ch.path.Runs()
	if len(runs) > len(runColours) {
		b.stroke(ctx, rgb(runColours[0]), traceWidth, runs, follow)
		return
	}
	for n := range runs {
		b.stroke(ctx, rgb(runColours[n]), lineWidth, runs[n:n+1], follow)
	}
}

func (b band) stroke(ctx context.Context, colour color.RGBA, width vg.Length, runs []trace.Run, follow func(*pen, trace.Run)) {
	pen := newPen(b.Canvas)
	for _, run := range runs {
		if ctx.Err() == nil {
			follow(pen, run)
		}
	}
	b.StrokeLines(draw.LineStyle{Color: colour, Width: width}, pen.lines...)
}

// traceState joins the samples of a state. A step over the seam of a periodic one
// leaves the band on one side, and comes in on the other.
func (ch *chart) traceState(pen *pen, b band, run trace.Run, i int) {
	times, value := ch.path.Times, func(row int) float64 { return ch.wrap(i, ch.path.States[row][i]) }
	start := b.point(times[run.First], value(run.First))
	pen.moveTo(start, false)
	if run.First == run.Last {
		pen.moveTo(start.Add(vg.Point{X: tickLength}), true)
	}
	for row := run.First + 1; row <= run.Last; row++ {
		from, to := value(row-1), value(row)
		if displacement := ch.displacement(i, from, to); displacement != to-from {
			pen.moveTo(b.point(times[row], from+displacement), true)
			pen.moveTo(b.point(times[row-1], to-displacement), false)
		}
		pen.moveTo(b.point(times[row], to), true)
	}
}

// behind shades, at each time, the values of a state that would be unsafe or not
// controlled with the other states as they then are. Where several rows share a column
// of pixels, it shades only what is so for all of their extremes.
func (ch *chart) behind(ctx context.Context, b band, i int) *raster {
	if len(ch.samples) != b.columns {
		ch.samples = ch.extremes(b.columns)
	}
	r := &raster{width: b.columns, height: b.rows, pixels: make([]ink, b.columns*b.rows)}
	x := make([]float64, len(ch.Names))
	for column, samples := range ch.samples {
		for row := 0; row < b.rows && samples != nil && ctx.Err() == nil; row++ {
			shade := firstKey + 1
			for n := 0; n < len(samples) && shade != paper; n++ {
				copy(x, samples[n])
				x[i] = valueAt((float64(row)+0.5)/float64(b.rows), b.extent)
				_, controlled := ch.controller.Lookup(x)
				if _, wins := ch.controller.StepsToGo(x); controlled || wins {
					if ch.inTarget(x, i) {
						shade = firstKey + 2
						break
					}
					shade = paper
				} else if ch.background.system.IsSafe(x) {
					shade = firstKey
				}
			}
			r.pixels[row*b.columns+column] = shade
		}
	}
	return r
}

// inTarget reports whether x is in a target. For a target that is a plain box, only state i counts.
func (ch *chart) inTarget(x []float64, i int) bool {
	return slices.ContainsFunc(ch.background.targets, func(t *model.Model) bool {
		region := t.Problem.Safe
		if len(region.Where) > 0 {
			return t.Safe.Contains(x)
		}
		side, bounded := region.Box[ch.Names[i]]
		return bounded && slices.ContainsFunc(ch.pieces(i, side), func(b abstraction.Interval) bool { return b.Lo <= x[i] && x[i] <= b.Hi })
	})
}

// extremes returns, for each column, the states of the trace that are the least and the
// greatest there along each axis.
func (ch *chart) extremes(columns int) [][][]float64 {
	all := make([][][]float64, columns)
	offer := func(column int, x []float64) {
		if all[column] == nil {
			all[column] = slices.Repeat([][]float64{x}, 2*len(x))
		}
		for i, value := range x {
			if value < all[column][2*i][i] {
				all[column][2*i] = x
			} else if value > all[column][2*i+1][i] {
				all[column][2*i+1] = x
			}
		}
	}
	place := func(row int) float64 { return float64(columns) * shareOf(ch.path.Times[row], ch.times) }
	for _, run := range ch.path.Runs() {
		for row := run.First; row <= run.Last; row++ {
			next := min(row+1, run.Last)
			from, to, x, y := place(row), place(next), ch.path.States[row], ch.path.States[next]
			if 0 <= from && from < float64(columns) {
				offer(int(from), x)
			}
			for middle := math.Ceil(max(from, 0)-0.5) + 0.5; middle < min(to, float64(columns)); middle++ {
				between := make([]float64, len(x))
				for i := range x {
					between[i] = x[i] + (middle-from)/(to-from)*ch.displacement(i, x[i], y[i])
				}
				offer(int(middle), between)
			}
		}
	}
	for column := range all {
		slices.SortFunc(all[column], slices.Compare)
		all[column] = slices.CompactFunc(all[column], slices.Equal)
	}
	return all
}
