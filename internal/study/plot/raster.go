package plot

import (
	"context"
	"errors"
	"image"
	"math"

	"github.com/lazysafe/lazysafe/abstraction"
)

// oversampling is how many samples a warped sheet has per pixel, along each side.
const oversampling = 2

// extent returns the ranges of the picture's coordinates.
func (f *frame) extent() ([2]abstraction.Interval, error) {
	if f.warp == nil {
		return f.window, nil
	}
	const samples = 256
	nothing := abstraction.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	extent := [2]abstraction.Interval{nothing, nothing}
	s := sheet{frame: f, size: [2]int{samples, samples}}
	for i := range samples + 1 {
		for j := range samples + 1 {
			if x, y := f.place(s.value(0, float64(i)), s.value(1, float64(j))); finite(x) && finite(y) {
				for n, v := range [2]float64{x, y} {
					extent[n] = abstraction.Interval{Lo: min(extent[n].Lo, v), Hi: max(extent[n].Hi, v)}
				}
			}
		}
	}
	for _, e := range extent {
		if width := e.Hi - e.Lo; !(width > 1e-12*max(-e.Lo, e.Hi, 1e-100) && width < 1e100) {
			return extent, errors.New("--axes: over the range of the states, an axis is constant, undefined or too large to draw")
		}
	}
	return extent, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// A raster is the inks of a panel's pixels, row by row from the lowest.
type raster struct {
	width, height int
	extent        [2]abstraction.Interval
	pixels        []ink
}

// render paints a panel on the raster.
func (r *raster) render(ctx context.Context, f *frame, paint func(context.Context, *sheet)) {
	if f.drawn[1] == none {
		r.height = 1
	}
	if f.warp == nil {
		s := newSheet(f, r.width, r.height)
		paint(ctx, s)
		r.pixels = s.samples
		return
	}
	side := oversampling * max(r.width, r.height)
	s := newSheet(f, side, side)
	paint(ctx, s)
	r.pixels = make([]ink, r.width*r.height)
	below, above := make([]point, side+1), make([]point, side+1)
	for y := 0; y <= s.size[1] && ctx.Err() == nil; y++ {
		below, above = above, below
		for x := range above {
			above[x] = r.locate(s, float64(x), float64(y))
		}
		for x := 0; x < side && y > 0; x++ {
			r.stamp(s, x, y-1, [4]point{below[x], below[x+1], above[x], above[x+1]})
		}
	}
}

// A point is a place on a raster, in pixels.
type point struct{ x, y float64 }

func (p point) towards(q point, share float64) point {
	return point{p.x + share*(q.x-p.x), p.y + share*(q.y-p.y)}
}

// distance returns the larger of the horizontal and the vertical distance.
func (p point) distance(q point) float64 { return max(math.Abs(p.x-q.x), math.Abs(p.y-q.y)) }

// locate returns where a position on a sheet falls.
func (r *raster) locate(s *sheet, a, b float64) point {
	x, y := s.place(s.value(0, a), s.value(1, b))
	return point{shareOf(x, r.extent[0]) * float64(r.width), shareOf(y, r.extent[1]) * float64(r.height)}
}

// stamp inks the pixels between the corners of one sample, and at least one.
func (r *raster) stamp(s *sheet, x, y int, corners [4]point) {
	const pitch = 0.7 // so that a slanted sample leaves no pixel out
	with := s.samples[y*s.size[0]+x]
	along := max(corners[0].distance(corners[1]), corners[2].distance(corners[3]))
	across := max(corners[0].distance(corners[2]), corners[1].distance(corners[3]))
	within := func(u, v float64) point {
		return corners[0].towards(corners[1], u).towards(corners[2].towards(corners[3], u), v)
	}
	if size := max(along, across); !(size < 4) {
		// A sample across a jump or a pole of the axes does not cover what lies
		// between its corners.
		middle := r.locate(s, float64(x)+0.5, float64(y)+0.5)
		if !(middle.distance(within(0.5, 0.5)) < size/8 && size <= float64(r.width+r.height)) {
			r.mark(middle, with)
			return
		}
	}
	columns, rows := math.Floor(along/pitch)+1, math.Floor(across/pitch)+1
	for u := 0.5; u < columns; u++ {
		for v := 0.5; v < rows; v++ {
			r.mark(within(u/columns, v/rows), with)
		}
	}
}

func (r *raster) mark(p point, with ink) {
	if 0 <= p.x && p.x < float64(r.width) && 0 <= p.y && p.y < float64(r.height) {
		i := int(p.y)*r.width + int(p.x)
		r.pixels[i] = max(r.pixels[i], with)
	}
}

// image returns the raster in a panel's colours, with the given number of rows.
func (r *raster) image(keys []key, rows int) image.Image {
	colours := inks(keys)
	img := image.NewRGBA(image.Rect(0, 0, r.width, rows))
	for y := range rows {
		for x, pixel := range r.pixels[y*r.height/rows*r.width:][:r.width] {
			img.SetRGBA(x, rows-1-y, colours[pixel])
		}
	}
	return img
}
