package plot

import (
	"bytes"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// newCanvas returns a page of about the given size, in whole pixels.
func newCanvas(format Format, width, height vg.Length, dpi int) vg.CanvasWriterTo {
	pixel := vg.Inch / vg.Length(dpi)
	whole := func(l vg.Length) vg.Length { return vg.Length(math.Ceil(float64(l/pixel))) * pixel }
	width, height = whole(width), whole(height)
	switch format {
	case SVG:
		return svgCanvas{vgsvg.New(width, height)}
	case PDF:
		return newPDFCanvas(width, height)
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}
}

// svgCanvas mends gonum's SVG, which calls its PNG images JPEG, lets viewers
// blur them, and names a font that few machines have.
type svgCanvas struct{ *vgsvg.Canvas }

func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var raw bytes.Buffer
	if _, err := c.Canvas.WriteTo(&raw); err != nil {
		return 0, err
	}
	// Text has its quotes escaped, so no pattern can match it.
	n, err := strings.NewReplacer(
		`xlink:href="data:image/jpg;`, `style="image-rendering:pixelated" xlink:href="data:image/png;`,
		`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	).WriteString(w, raw.String())
	return int64(n), err
}
