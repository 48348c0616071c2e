package plot

import (
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var (
	wantedKey    = key{"wanted", rgb(0xF2B84B)}
	overrideKeys = []key{{"corrected", rgb(0xD55E00)}, {"no guarantee", black}}
)

// inputStrip returns the strip of an input, or reports false if the trace has no value for it.
func (ch *chart) inputStrip(axis int) (strip, bool) {
	p := ch.controller.Problem()
	input := p.Inputs[axis]
	ends := abstraction.Interval{Lo: slices.Min(input.Values), Hi: slices.Max(input.Values)}
	if p.Continuous(axis) {
		ends = p.Filter.Ranges[input.Name]
	}
	// A wanted value far out of range must not flatten the rest.
	reach, extent := (ends.Hi-ends.Lo)/2, ends
	known := func(value float64) bool {
		if !math.IsNaN(value) {
			value = min(max(value, ends.Lo-reach), ends.Hi+reach)
			extent = abstraction.Interval{Lo: min(extent.Lo, value), Hi: max(extent.Hi, value)}
		}
		return !math.IsNaN(value)
	}
	var hasApplied, hasWanted bool
	for _, s := range ch.path.Signals {
		hasApplied, hasWanted = known(s.Applied[axis]) || hasApplied, known(s.Wanted[axis]) || hasWanted
	}
	s := strip{name: input.Name, label: withUnit(input.Name, p.Units[input.Name]), height: stripHeight, extent: padded(extent)}
	if hasWanted {
		s.keys = []key{wantedKey}
		if runs := len(ch.path.Runs()); hasApplied && (runs == 1 || runs > len(runColours)) {
			s.keys = append(s.keys, key{"applied", rgb(runColours[0])})
		}
	}
	s.draw = func(ctx context.Context, b band) {
		for _, end := range [...]float64{ends.Lo, ends.Hi} {
			line := b.ClipLinesY([]vg.Point{b.point(b.times.Lo, end), b.point(b.times.Hi, end)})
			b.StrokeLines(draw.LineStyle{Color: darkGrey, Width: 0.5, Dashes: []vg.Length{2, 2}}, line...)
		}
		// The wanted line is the wider, so that both show where they agree.
		b.stroke(ctx, wantedKey.colour, 3*lineWidth, ch.path.Runs(), ch.stairs(b, func(s trace.Signals) float64 { return s.Wanted[axis] }))
		ch.drawRuns(ctx, b, ch.stairs(b, func(s trace.Signals) float64 { return s.Applied[axis] }))
	}
	return s, hasApplied || hasWanted
}

// stairs returns a function that draws a signal as constant from each row to the next. A value beyond
// the band is drawn along its edge, and NaN leaves a gap.
func (ch *chart) stairs(b band, valueOf func(trace.Signals) float64) func(*pen, trace.Run) {
	const inset = 0.01
	lo, hi := valueAt(inset, b.extent), valueAt(1-inset, b.extent)
	return func(pen *pen, run trace.Run) {
		joined := false
		for row := run.First; row < run.Last; row++ {
			value := min(max(valueOf(ch.path.Signals[row]), lo), hi)
			if !math.IsNaN(value) {
				pen.moveTo(b.point(ch.path.Times[row], value), joined)
				pen.moveTo(b.point(ch.path.Times[row+1], value), true)
			}
			joined = !math.IsNaN(value)
		}
	}
}

// ticks yields the rows that went through the filter, with the filter's status. It skips the last row
// of each run, whose input was not applied.
func (ch *chart) ticks() iter.Seq2[int, controller.Status] {
	return func(yield func(int, controller.Status) bool) {
		for _, run := range ch.path.Runs() {
			for row := run.First; row < run.Last; row++ {
				if s := ch.path.Signals[row]; s.Filtered && !yield(row, s.Status) {
					return
				}
			}
		}
	}
}

func (ch *chart) overridden() (overridden, ticks int) {
	for _, status := range ch.ticks() {
		ticks++
		if status == controller.Corrected {
			overridden++
		}
	}
	return overridden, ticks
}

func (ch *chart) overrideStrip() strip {
	s := strip{label: "share of ticks overridden", height: shareHeight, extent: abstraction.Interval{Hi: 1}, keys: overrideKeys[:1]}
	for _, status := range ch.ticks() {
		if status == controller.NoGuarantee {
			s.keys = overrideKeys
		}
	}
	s.draw = func(_ context.Context, b band) {
		b.DrawImage(b.Rectangle, ch.overrides(b.columns, b.rows).image(overrideKeys, b.rows))
	}
	return s
}

// overrides fills each column up to the share of its ticks that were corrected, and above that the
// share without a guarantee. Even a single such tick is visible.
func (ch *chart) overrides(columns, rows int) *raster {
	counts := make([][controller.Corrected + 1]int, columns)
	place := func(row int) float64 { return float64(columns) * shareOf(ch.path.Times[row], ch.times) }
	for row, status := range ch.ticks() {
		from, to := math.Floor(place(row)), math.Floor(place(row+1))
		for column := max(from, 0); column < min(max(to, from+1), float64(columns)); column++ {
			counts[int(column)][status]++
		}
	}
	r := &raster{width: columns, height: rows, pixels: make([]ink, columns*rows)}
	for column, count := range counts {
		all, row := count[controller.NoGuarantee]+count[controller.Passed]+count[controller.Corrected], 0
		for n, status := range [...]controller.Status{controller.Corrected, controller.NoGuarantee} {
			if count[status] == 0 {
				continue
			}
			least := rows/16 + 1 // to stand out from the frame
			height := max(count[status]*rows/all, least)
			for row = min(row, rows-height); height > 0; row, height = row+1, height-1 {
				r.pixels[row*columns+column] = firstKey + ink(n)
			}
		}
	}
	return r
}
