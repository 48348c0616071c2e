package region

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

func TestTheIndexMissesNoObstacle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// Sides start and end on quarters, so that many only just touch, and some lie beyond the range.
	side := func() interval.Interval {
		lo := float64(random.IntN(48)-4) / 4
		return interval.Interval{Lo: lo, Hi: lo + float64(random.IntN(4))/4}
	}
	line := post.Quantizer{Axis: grid.Axis{Eta: 1, Cells: 10}, Range: interval.Interval{Hi: 10}, Finest: 10}
	circle, free := line, interval.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}
	circle.Periodic = true
	avoid := []Region{{Box: []interval.Interval{{Lo: 1, Hi: 2}, {Lo: 9.5, Hi: 0.5}}}, {Box: []interval.Interval{free, free}}}
	for range 200 {
		avoid = append(avoid, Region{Box: []interval.Interval{side(), side()}})
	}
	s := NewSet(nil, []post.Quantizer{line, circle}, []string{"x", "y"}, Region{}, avoid)
	const boxes = 2000
	index, offered := s.obstacles(), 0
	for range boxes {
		box := []interval.Interval{side(), side()}
		near := slices.Collect(index.near(box, slices.Clone(index.all)))
		offered += len(near)
		for i := range s.avoid {
			if s.touches(box, &s.avoid[i]) && !slices.Contains(near, i) {
				t.Fatalf("%v touches obstacle %d, %v", box, i, s.avoid[i].Box)
			}
		}
	}
	if offered > boxes*len(s.avoid)/10 {
		t.Errorf("it offers %d obstacles for %d boxes", offered, boxes)
	}
}
