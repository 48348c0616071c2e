package plot

import (
	"image"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A sheet divides a frame's window into equal rectangles, its samples, and holds an ink for each.
type sheet struct {
	*frame
	size [2]int
	// samples run along the first drawn state, row by row from the lowest.
	samples []ink
}

func newSheet(f *frame, width, height int) *sheet {
	if f.drawn[1] == none {
		height = 1
	}
	return &sheet{frame: f, size: [2]int{width, height}, samples: slices.Repeat([]ink{blank}, width*height)}
}

// value returns the value of drawn state n at a position counted in samples.
func (s *sheet) value(n int, position float64) float64 {
	w := s.window[n]
	return w.Lo + (w.Hi-w.Lo)*position/float64(s.size[n])
}

// position is the inverse of value.
func (s *sheet) position(n int, value float64) float64 {
	return shareOf(value, s.window[n]) * float64(s.size[n])
}

// run returns the range [from, to) of the samples whose middles lie between lo and hi along drawn
// state n. If thick, an interval within the window gets at least one sample.
func (s *sheet) run(n int, lo, hi float64, thick bool) (from, to int) {
	size := float64(s.size[n])
	a, b := max(s.position(n, lo), 0), min(s.position(n, hi), size)
	if a > b || a == b && lo < hi {
		return 0, 0
	}
	from, to = int(math.Round(a)), int(math.Round(b))
	if thick && from == to {
		from = min(int((a+b)/2), s.size[n]-1)
		to = from + 1
	}
	return from, to
}

// fill gives an ink to the samples in r, except those that have a higher one.
func (s *sheet) fill(r image.Rectangle, with ink) {
	s.each(r, func(i int) { s.samples[i] = max(s.samples[i], with) })
}

func (s *sheet) each(r image.Rectangle, visit func(sample int)) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			visit(y*s.size[0] + x)
		}
	}
}

// paint fills every sample that shows a cell of a set.
func (s *sheet) paint(set bdd.Diagram, with ink) {
	set = s.cut(set)
	s.paintProjected(s.projection(set, either), with)
}

// paintProjected fills every sample that shows a cell of a projection's source.
func (s *sheet) paintProjected(p *projection, with ink) {
	s.blocks(p.bits, p.m.Freeze(p.apply(p.source.Root())), true, func(r image.Rectangle, _ bdd.Ref) { s.fill(r, with) })
}

// projection returns a projection that keeps the bits that the sheet can resolve, and gives
// the finer ones a role.
func (s *sheet) projection(d bdd.Diagram, finer role) *projection {
	return s.newProjection(d, s.drawn[:], func(b encoding.Bit) role {
		n := slices.Index(s.drawn[:], b.Axis)
		if float64(2*b.Weight)*s.axis(b.Axis).Eta <= s.value(n, 1)-s.value(n, 0) {
			return finer
		}
		return keep
	})
}

// blocks visits rectangles of samples that together show a set, which is projected on some bits. It gives
// each with the node that is left below those bits. Unless thick, it visits no sample twice.
func (s *sheet) blocks(bits []encoding.Bit, d bdd.Diagram, thick bool, visit func(image.Rectangle, bdd.Ref)) {
	block := encoding.Encoding{Grid: s.Encoding.Grid, Bits: bits}.Walk()
	var walk func(ref bdd.Ref)
	walk = func(ref bdd.Ref) {
		if ref == bdd.Empty {
			return
		}
		r := s.rectangle(block.Box, thick)
		if r.Empty() {
			return
		}
		if int(d.At(ref).Var) >= len(bits) {
			visit(r, ref)
			return
		}
		halves := block.Split(d, ref)
		for side := range block.Halves {
			walk(halves[side])
		}
	}
	walk(d.Root())
}

// rectangle returns the samples that show a box of cells.
func (s *sheet) rectangle(box grid.Box, thick bool) image.Rectangle {
	run := func(n int) (from, to int) {
		i := s.drawn[n]
		if i == none {
			return 0, 1
		}
		return s.run(n, s.axis(i).Face(box.Lo[i]), s.axis(i).Face(box.Hi[i]+1), thick)
	}
	var r image.Rectangle
	r.Min.X, r.Max.X = run(0)
	r.Min.Y, r.Max.Y = run(1)
	return r
}
