package abstraction

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

func TestTheIndexMissesNoObstacle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// Sides start and end on quarters, so that many only just touch, and some lie beyond the range.
	side := func() Interval {
		lo := float64(random.IntN(48)-4) / 4
		return Interval{lo, lo + float64(random.IntN(4))/4}
	}
	p := Problem{
		States: []State{
			{Name: "x", Range: Interval{0, 10}, Cells: 10, Rate: "u"},
			{Name: "y", Range: Interval{0, 10}, Cells: 10, Rate: "u", Periodic: true},
		},
		Inputs: []Input{{Name: "u", Values: []float64{0}}}, Tau: 1,
		Avoid: []Region{{Box: map[string]Interval{"x": {1, 2}, "y": {9.5, 0.5}}}, {Where: []string{"x > y"}}},
	}
	for range 200 {
		p.Avoid = append(p.Avoid, Region{Box: map[string]Interval{"x": side(), "y": side()}})
	}
	s, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	const boxes = 2000
	index, offered := s.obstacles(), 0
	for range boxes {
		box := []interval.Interval{interval.Interval(side()), interval.Interval(side())}
		near := slices.Collect(index.near(box, slices.Clone(index.all)))
		offered += len(near)
		for i := range s.avoid {
			if s.touches(box, &s.avoid[i]) && !slices.Contains(near, i) {
				t.Fatalf("%v touches obstacle %d, %v", box, i, s.avoid[i].box)
			}
		}
	}
	if offered > boxes*len(s.avoid)/10 {
		t.Errorf("it offers %d obstacles for %d boxes", offered, boxes)
	}
}
