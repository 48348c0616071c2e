package plot

import (
	"image"
	"math"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A sheet divides a frame's window into equal spots, and holds an ink for each.
type sheet struct {
	*frame
	size [2]int
	// spots run along the first drawn state, row by row from the lowest.
	spots []ink
}

func newSheet(f *frame, width, height int) *sheet {
	if f.drawn[1] == none {
		height = 1
	}
	s := &sheet{frame: f, size: [2]int{width, height}, spots: make([]ink, width*height)}
	for i := range s.spots {
		s.spots[i] = blank
	}
	return s
}

// value returns the value of drawn state n at a position counted in spots.
func (s *sheet) value(n int, position float64) float64 {
	w := s.window[n]
	return w.Lo + (w.Hi-w.Lo)*position/float64(s.size[n])
}

// position is the inverse of value.
func (s *sheet) position(n int, value float64) float64 {
	w := s.window[n]
	return (value - w.Lo) / (w.Hi - w.Lo) * float64(s.size[n])
}

// run returns the spots, from and up to, whose middles have a value of drawn
// state n between lo and hi. If thick, a run that is in the window has a spot
// however short it is.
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

// fill raises the spots in r to an ink.
func (s *sheet) fill(r image.Rectangle, with ink) {
	s.each(r, func(i int) { s.spots[i] = max(s.spots[i], with) })
}

func (s *sheet) each(r image.Rectangle, visit func(spot int)) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			visit(y*s.size[0] + x)
		}
	}
}

// paint raises every spot that shows a cell of a set to an ink.
func (s *sheet) paint(set bdd.Diagram, with ink) {
	set = s.cut(set)
	l := s.lens(set, either)
	s.blocks(l, l.view(set.Root()), true, func(r image.Rectangle) { s.fill(r, with) })
}

// lens returns a lens that keeps the bits that the sheet can resolve, and gives
// the finer ones a role.
func (s *sheet) lens(d bdd.Diagram, finer role) *lens {
	return s.newLens(d, s.drawn[:], func(b encoding.Bit) role {
		n := 0
		if b.Axis == s.drawn[1] {
			n = 1
		}
		if float64(2*b.Weight)*s.axis(b.Axis).Eta <= s.value(n, 1)-s.value(n, 0) {
			return finer
		}
		return keep
	})
}

// blocks visits the spots of a set that has been through one of the sheet's
// lenses. Unless thick, it visits no spot twice.
func (s *sheet) blocks(l *lens, set bdd.Node, thick bool, visit func(image.Rectangle)) {
	d := l.m.Freeze(set)
	// walk is in the block of the cells from lo up to hi along the drawn states.
	var walk func(ref bdd.Ref, bits []encoding.Bit, lo, hi [2]int)
	walk = func(ref bdd.Ref, bits []encoding.Bit, lo, hi [2]int) {
		if ref == bdd.Empty {
			return
		}
		r := s.rectangle(lo, hi, thick)
		if r.Empty() {
			return
		}
		if ref == bdd.Full {
			visit(r)
			return
		}
		b, n := bits[0], 0
		if b.Axis == s.drawn[1] {
			n = 1
		}
		low, high := d.Split(ref, b.Var)
		middle := lo[n] + b.Weight
		lowEnd, highStart := hi, lo
		lowEnd[n], highStart[n] = min(middle, hi[n]), middle
		if walk(low, bits[1:], lo, lowEnd); middle < hi[n] {
			walk(high, bits[1:], highStart, hi)
		}
	}
	var all [2]int
	for n, i := range s.drawn {
		if i != none {
			all[n] = s.axis(i).Cells
		}
	}
	walk(d.Root(), l.bits, [2]int{}, all)
}

// rectangle returns the spots of the cells from lo up to hi.
func (s *sheet) rectangle(lo, hi [2]int, thick bool) image.Rectangle {
	r := image.Rect(0, 0, 1, 1)
	axis := s.axis(s.drawn[0])
	r.Min.X, r.Max.X = s.run(0, axis.Face(lo[0]), axis.Face(hi[0]), thick)
	if s.drawn[1] != none {
		axis = s.axis(s.drawn[1])
		r.Min.Y, r.Max.Y = s.run(1, axis.Face(lo[1]), axis.Face(hi[1]), thick)
	}
	return r
}
