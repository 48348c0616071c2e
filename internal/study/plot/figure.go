package plot

import (
	"cmp"
	"context"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
)

// A panel is one pair of axes.
type panel struct {
	title string
	// keys give the colours of the inks from firstKey on.
	keys  []key
	paint func(context.Context, *sheet)
}

// A figure is panels that show the same frame.
type figure struct {
	// preferred are sets that choose the side of a face before a lookup's own rule: see [Slice.Cut].
	preferred []bdd.Diagram

	*frame
	// subject says what the panels show.
	subject string
	panels  []panel
	// columns is the number of panels in a row. Zero means 1.
	columns int
	// ownKeys gives each panel a legend. Otherwise the first one's serves all.
	ownKeys bool
	// commonKeys explain the inks below firstKey.
	commonKeys []key
}

// Sizes on the page.
const (
	titleSize, labelSize, smallSize vg.Length = 12, 10, 9

	gap         vg.Length = 8
	lineHeight  vg.Length = 14
	swatch      vg.Length = 9
	widestLabel vg.Length = 220
)

// style returns the style of text that is placed by its upper left corner.
func style(size vg.Length) text.Style {
	return text.Style{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign: draw.YTop, Handler: gonum.DefaultTextHandler,
	}
}

// fit returns a user's text as one printable line of at most the given width.
func fit(line string, size, width vg.Length) string {
	const longest = 400 // more than any line has room for
	runes := []rune(strings.Join(strings.FieldsFunc(line, func(r rune) bool { return !unicode.IsPrint(r) || r == ' ' }), " "))
	if len(runes) <= longest && style(size).Width(string(runes)) <= width {
		return string(runes)
	}
	runes = runes[:min(len(runes), longest)]
	for len(runes) > 0 && style(size).Width(string(runes)+"…") > width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

// legends returns the keys that stand beside each panel, and those beside them all.
func (f *figure) legends() (own [][]key, shared []key) {
	own = make([][]key, len(f.panels))
	if !f.ownKeys {
		return own, append(f.panels[0].legend(), f.commonKeys...)
	}
	for i, p := range f.panels {
		own[i] = p.legend()
	}
	own[0] = append(own[0], f.commonKeys...)
	return own, nil
}

// legend lists the keys from the topmost down.
func (p panel) legend() []key {
	keys := slices.Clone(p.keys)
	slices.Reverse(keys)
	return keys
}

func legendSize(legends ...[]key) (size vg.Point) {
	for _, keys := range legends {
		for _, k := range keys {
			size.X = max(size.X, gap+swatch+gap/2+min(style(smallSize).Width(k.label), widestLabel))
		}
		size.Y = max(size.Y, vg.Length(len(keys))*lineHeight)
	}
	return size
}

func drawLegend(c draw.Canvas, corner vg.Point, keys []key) {
	for i, k := range keys {
		top := corner.Add(vg.Point{X: gap, Y: -vg.Length(i) * lineHeight})
		box := vg.Rectangle{Min: top.Add(vg.Point{Y: -swatch - 1}), Max: top.Add(vg.Point{X: swatch, Y: -1})}.Path()
		if k == openEdge {
			left := top.Add(vg.Point{Y: -swatch/2 - 1})
			strokeOpenEdge(c, []vg.Point{left, left.Add(vg.Point{X: swatch})})
		} else if k.colour == targetColour {
			c.SetLineStyle(draw.LineStyle{Color: targetColour, Width: 1.25})
			c.Stroke(box)
		} else {
			c.SetColor(k.colour)
			c.Fill(box)
			c.SetLineStyle(draw.LineStyle{Color: darkGrey, Width: 0.25})
			c.Stroke(box)
		}
		c.FillText(style(smallSize), top.Add(vg.Point{X: swatch + gap/2}), fit(k.label, smallSize, widestLabel))
	}
}

// panelSize returns the size of one panel with its axes.
func (f *figure) panelSize() vg.Point {
	size := vg.Point{X: 380, Y: 360}
	if len(f.panels) > 1 {
		size = vg.Point{X: 260, Y: 255}
	}
	if f.drawn[1] == none && f.options.Trace == nil {
		size.Y = 100
	}
	return size
}

// newPage returns a page with a title and a heading above a body of some size.
func (f *frame) newPage(heading string, body vg.Point) (vg.CanvasWriterTo, draw.Canvas) {
	room := body.X - 2*gap
	var lines []string
	for part := range strings.SplitAfterSeq(heading, ", ") {
		if last := len(lines) - 1; last >= 0 && style(smallSize).Width(lines[last]+part) <= room {
			lines[last] += part
		} else if part != "" {
			lines = append(lines, part)
		}
	}
	height := body.Y + 2*gap + vg.Length(1+len(lines))*lineHeight
	out := newCanvas(f.options.Format, body.X, height, f.dpi())
	c := draw.New(out)
	c.SetColor(white)
	c.Fill(c.Path())
	c.FillText(style(titleSize), vg.Point{X: gap, Y: height - gap}, fit(cmp.Or(f.options.Title, f.Title), titleSize, room))
	for i, line := range lines {
		c.FillText(style(smallSize), vg.Point{X: gap, Y: height - gap - 2 - vg.Length(i+1)*lineHeight}, fit(line, smallSize, room))
	}
	return out, c
}

// write lays the figure out and draws it.
func (f *figure) write(ctx context.Context, w io.Writer) error {
	extent, err := f.extent()
	if err != nil {
		return err
	}
	own, shared := f.legends()
	ownSize, sharedSize, size := legendSize(own...), legendSize(shared), f.panelSize()
	columns := max(f.columns, 1)
	rows := (len(f.panels) + columns - 1) / columns
	pitch := vg.Point{X: size.X + ownSize.X + gap, Y: max(size.Y, ownSize.Y+lineHeight) + gap}
	width := vg.Length(columns)*pitch.X + sharedSize.X + gap
	body := max(vg.Length(rows)*pitch.Y, sharedSize.Y+gap)

	out, c := f.newPage(strings.Trim(f.subject+"; "+f.caption(), "; "), vg.Point{X: width, Y: body})
	drawLegend(c, vg.Point{X: vg.Length(columns) * pitch.X, Y: body}, shared)
	for i, p := range f.panels {
		corner := vg.Point{X: gap + vg.Length(i%columns)*pitch.X, Y: body - vg.Length(i/columns)*pitch.Y}
		c.Rectangle = vg.Rectangle{Min: corner.Sub(vg.Point{Y: size.Y}), Max: corner.Add(vg.Point{X: size.X})}
		f.drawPanel(ctx, c, p, extent)
		drawLegend(c, corner.Add(vg.Point{X: size.X, Y: -lineHeight}), own[i])
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	_, err = out.WriteTo(w)
	return err
}

func (f *frame) dpi() int { return cmp.Or(f.options.DPI, DefaultDPI) }

func (f *frame) timeLabel() string {
	if f.discrete {
		return "time (steps)"
	}
	return "time"
}

// newAxes returns a panel's title and axes.
func (f *figure) newAxes(title string, extent [2]abstraction.Interval) *gonum.Plot {
	size, labels := f.panelSize(), f.labels
	axes := gonum.New()
	axes.BackgroundColor = nil
	axes.Title.Text, axes.Title.Padding = fit(title, labelSize, size.X), gap/2
	axes.Title.TextStyle.Font = style(labelSize).Font
	if t := f.options.Trace; f.drawn[1] == none && t != nil {
		labels[1], extent[1] = f.timeLabel(), t.Span()
	}
	for n, axis := range []*gonum.Axis{&axes.X, &axes.Y} {
		axis.Min, axis.Max, axis.Padding = extent[n].Lo, extent[n].Hi, 2
		axis.Label.Text = fit(labels[n], labelSize, size.X-6*gap)
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = style(labelSize).Font, style(smallSize).Font
		axis.Tick.Length, axis.Tick.Marker = 4, gonum.TickerFunc(ticks)
	}
	if labels[1] == "" {
		axes.HideY()
	}
	return axes
}

func (f *figure) drawPanel(ctx context.Context, c draw.Canvas, p panel, extent [2]abstraction.Interval) {
	axes := f.newAxes(p.title, extent)
	if f.mixed {
		c = equalScales(axes, c)
	}
	axes.Draw(c)
	data := axes.DataCanvas(c)

	area, width, height := f.snap(data.Rectangle)
	r := raster{width: width, height: height, extent: extent}
	r.render(ctx, f.frame, p.paint)
	c.DrawImage(area, r.image(p.keys, height))

	f.drawOpenEdges(data, axes)
	if f.options.Trace != nil {
		f.drawTrace(ctx, data, axes)
	}
	f.drawMarks(data, axes)
}

// snap moves a rectangle onto whole pixels, so that a PNG does not blur what is one
// pixel wide, and counts them.
func (f *frame) snap(r vg.Rectangle) (area vg.Rectangle, width, height int) {
	pixel := vg.Inch / vg.Length(f.dpi())
	whole := func(l vg.Length) int { return int(math.Round(float64(l / pixel))) }
	left, bottom := whole(r.Min.X), whole(r.Min.Y)
	width, height = max(whole(r.Max.X)-left, 1), max(whole(r.Max.Y)-bottom, 1)
	corner := vg.Point{X: vg.Length(left), Y: vg.Length(bottom)}
	size := vg.Point{X: vg.Length(width), Y: vg.Length(height)}
	return vg.Rectangle{Min: corner.Scale(pixel), Max: corner.Add(size).Scale(pixel)}, width, height
}

// equalScales narrows c so that a unit is as long on one axis as on the other,
// unless the ranges are so unlike that they cannot be of one kind.
func equalScales(axes *gonum.Plot, c draw.Canvas) draw.Canvas {
	const mostOblong = 5
	ratio := vg.Length((axes.X.Max - axes.X.Min) / (axes.Y.Max - axes.Y.Min))
	if ratio > mostOblong || ratio < 1.0/mostOblong {
		return c
	}
	size := axes.DataCanvas(c).Size()
	return draw.Crop(c, 0, min(size.Y*ratio-size.X, 0), max(size.Y-size.X/ratio, 0), 0)
}
