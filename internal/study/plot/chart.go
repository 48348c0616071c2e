package plot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/study/columns"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A chart draws a trace against time, in strips one above the other. Its frame has no slice.
type chart struct {
	*frame
	controller *controller.Controller
	background background
	path       *trace.Path
	times      abstraction.Interval
	strips     []strip
	// samples has, by column of pixels, the states of the trace that are extreme there.
	samples [][][]float64
}

// A strip is one quantity of a chart.
type strip struct {
	// name is what [Options.Zoom] calls the strip. It is empty for a strip of shares.
	name, label string
	height      vg.Length
	extent      abstraction.Interval
	keys        []key
	draw        func(context.Context, band)
}

// A band is the place of a strip on the page, on whole pixels.
type band struct {
	draw.Canvas
	columns, rows int
	times, extent abstraction.Interval
}

// Sizes on the page.
const chartWidth, stripHeight, shareHeight, tickLength vg.Length = 440, 84, 24, 3

// A chart of more than mostStacked strips has up to mostStacks stacks of them.
const mostStacked, mostStacks = 12, 5

// shareOf returns how far a value is through an interval.
func shareOf(value float64, whole abstraction.Interval) float64 {
	return (value - whole.Lo) / (whole.Hi - whole.Lo)
}

func valueAt(share float64, whole abstraction.Interval) float64 {
	return whole.Lo + share*(whole.Hi-whole.Lo)
}

func (b band) point(time, value float64) vg.Point {
	return vg.Point{X: b.X(shareOf(time, b.times)), Y: b.Y(shareOf(value, b.extent))}
}

func writeChart(ctx context.Context, w io.Writer, c *controller.Controller, options Options) error {
	ch, err := newChart(c, options)
	if err != nil {
		return err
	}
	return ch.write(ctx, w)
}

func newChart(c *controller.Controller, options Options) (*chart, error) {
	switch err := options.checkDPI(); {
	case err != nil:
		return nil, err
	case options.Trace == nil:
		return nil, errors.New("--show time needs --trace FILE.csv, as \"lazysafe simulate -o\" writes it")
	case len(options.Axes)+len(options.At) > 0:
		return nil, errors.New("--show time draws every state against time, so it takes neither --axes nor --at")
	}
	background, err := newBackground(c)
	if err != nil {
		return nil, err
	}
	p := c.Problem()
	ch := &chart{frame: &frame{Space: spaceOf(p), options: options}, controller: c, background: background, path: options.Trace, times: options.Trace.Span()}
	for i := range p.States {
		ch.strips = append(ch.strips, ch.stateStrip(i))
	}
	for axis := range p.Inputs {
		if s, ok := ch.inputStrip(axis); ok {
			ch.strips = append(ch.strips, s)
		}
	}
	if _, ticks := ch.overridden(); ticks > 0 {
		ch.strips = append(ch.strips, ch.overrideStrip())
	}
	if runs := ch.path.Runs(); len(runs) > 1 && len(runs) <= len(runColours) {
		var keys []key
		for n := range runs {
			keys = append(keys, key{fmt.Sprintf("run %d", n+1), rgb(runColours[n])})
		}
		ch.strips[0].keys = append(keys, ch.strips[0].keys...)
	}
	return ch, ch.zoomStrips()
}

func (ch *chart) zoomStrips() error {
	names, extents := []string{}, []*abstraction.Interval{}
	for i, s := range ch.strips {
		if s.name != "" {
			names, extents = append(names, s.name), append(extents, &ch.strips[i].extent)
		}
	}
	names, extents = append(names, columns.FreeName("time", names)), append(extents, &ch.times)
	for _, name := range slices.Sorted(maps.Keys(ch.options.Zoom)) {
		i := slices.IndexFunc(names, func(known string) bool { return expr.Canonical(known) == expr.Canonical(name) })
		if i < 0 {
			return fmt.Errorf("--zoom: %q is none of %s%s", name, strings.Join(names, ", "), suggest.Hint(name, names))
		}
		want, whole := ch.options.Zoom[name], *extents[i]
		part := abstraction.Interval{Lo: max(want.Lo, whole.Lo), Hi: min(want.Hi, whole.Hi)}
		if !(part.Hi-part.Lo > 1e-12*max(-whole.Lo, whole.Hi)) {
			return fmt.Errorf("--zoom: %s shows nothing of %s, which is drawn in %s; write the lower bound first", interval(want), name, interval(whole))
		}
		*extents[i] = part
	}
	return nil
}

func (ch *chart) heading() string {
	heading := "one run"
	if runs := len(ch.path.Restarts) + 1; runs > 1 {
		heading = fmt.Sprintf("%d runs", runs)
	}
	if overridden, ticks := ch.overridden(); ticks > 0 {
		heading += fmt.Sprintf(" through the filter, overridden in %d of %s", overridden, textin.Counted(ticks, "tick"))
	}
	return heading
}

// write lays the chart out and draws it. Many strips are made smaller, and stand in several stacks
// with one legend beside them all.
func (ch *chart) write(ctx context.Context, w io.Writer) error {
	width, stacks := chartWidth, [][]strip{ch.strips}
	var shared []key
	if len(ch.strips) > mostStacked {
		shared = ch.shrinkStrips()
		count := min((len(ch.strips)+mostStacked-1)/mostStacked, mostStacks)
		width, stacks = chartWidth/2, slices.Collect(slices.Chunk(ch.strips, (len(ch.strips)+count-1)/count))
	}
	var left, body vg.Length
	legend := legendSize(shared).X
	for _, stack := range stacks {
		height := 2*lineHeight + gap/2 // for the time axis
		for _, s := range stack {
			for _, mark := range s.marks() {
				left = max(left, gap+style(smallSize).Width(mark.Label)+tickLength+2)
			}
			legend, height = max(legend, legendSize(s.keys).X), height+s.pitch()
		}
		body = max(body, height)
	}
	pitch := left + width
	right := vg.Length(len(stacks)) * pitch
	out, c := ch.newPage(ch.heading(), vg.Point{X: right + max(legend, 2*gap) + gap, Y: body})
	drawLegend(c, vg.Point{X: right, Y: body - lineHeight}, shared)
	for n, stack := range stacks {
		if err := ch.drawStack(ctx, c, stack, vg.Point{X: vg.Length(n)*pitch + left, Y: body}, width); err != nil {
			return err
		}
	}
	_, err := out.WriteTo(w)
	return err
}

// shrinkStrips makes the strips lower, and returns the keys that it takes from them, each once.
func (ch *chart) shrinkStrips() (keys []key) {
	for i := range ch.strips {
		s := &ch.strips[i]
		for _, k := range s.keys {
			if !slices.Contains(keys, k) {
				keys = append(keys, k)
			}
		}
		s.height, s.keys = min(s.height, stripHeight/2), nil
	}
	return keys
}

// drawStack draws strips one above the other, from an upper left corner.
func (ch *chart) drawStack(ctx context.Context, c draw.Canvas, stack []strip, corner vg.Point, width vg.Length) error {
	for n, s := range stack {
		c.FillText(style(labelSize), corner, fit(s.label, labelSize, width))
		b := band{Canvas: c, times: ch.times, extent: s.extent}
		b.Rectangle, b.columns, b.rows = ch.snap(vg.Rectangle{
			Min: corner.Sub(vg.Point{Y: lineHeight + s.height}), Max: corner.Add(vg.Point{X: width, Y: -lineHeight}),
		})
		s.draw(ctx, b)
		if err := ctx.Err(); err != nil {
			return err
		}
		ch.drawAxes(b, s, n == len(stack)-1)
		drawLegend(c, b.Max, s.keys)
		corner.Y -= s.pitch()
	}
	return nil
}

func (s strip) pitch() vg.Length { return lineHeight + max(s.height, legendSize(s.keys).Y) + gap }

// marks returns the ticks of the strip's vertical axis.
func (s strip) marks() []gonum.Tick {
	if s.name == "" {
		return []gonum.Tick{{Value: 0, Label: "0"}, {Value: 1, Label: "all"}}
	}
	marks := labelled(s.extent)
	// A low strip has room for few labels.
	for s.height < stripHeight && vg.Length(len(marks))*lineHeight > s.height {
		for i := range (len(marks) + 1) / 2 {
			marks[i] = marks[2*i]
		}
		marks = marks[:(len(marks)+1)/2]
	}
	return marks
}

func labelled(extent abstraction.Interval) []gonum.Tick {
	return slices.DeleteFunc(ticks(extent.Lo, extent.Hi), gonum.Tick.IsMinor)
}

// drawAxes frames a band and marks its scales. Only the last band gets the labels of the time.
func (ch *chart) drawAxes(b band, s strip, last bool) {
	line, text := draw.LineStyle{Color: darkGrey, Width: 0.5}, style(smallSize)
	b.SetLineStyle(line)
	b.Stroke(b.Path())
	text.XAlign, text.YAlign = draw.XRight, draw.YCenter
	for _, mark := range s.marks() {
		at := b.point(b.times.Lo, mark.Value)
		b.StrokeLines(line, []vg.Point{at, at.Sub(vg.Point{X: tickLength})})
		b.FillText(text, at.Add(vg.Point{X: -tickLength - 2, Y: 1}), mark.Label)
	}
	text.XAlign, text.YAlign = draw.XCenter, draw.YTop
	for _, mark := range labelled(b.times) {
		at := b.point(mark.Value, b.extent.Lo)
		b.StrokeLines(line, []vg.Point{at, at.Sub(vg.Point{Y: tickLength})})
		if last {
			b.FillText(text, at.Sub(vg.Point{Y: tickLength + 1}), mark.Label)
		}
	}
	if last {
		text.Font.Size = labelSize
		b.FillText(text, vg.Point{X: b.X(0.5), Y: b.Min.Y - lineHeight - 2}, ch.timeLabel())
	}
}
