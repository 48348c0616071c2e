package encoding

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
)

func TestPickIsUniformAndFindsTheEnds(t *testing.T) {
	// The number is from 3 to 9 where variable 2 is true, and else 15.
	m, number := bdd.New(5, 0), []bdd.Var{0, 1, 3, 4}
	part := NewPart(m.Freeze(m.Branch(2, m.Range(number, 15, 15), m.Range(number, 3, 9))))
	if got := part.Share(); got != 8.0/32 {
		t.Errorf("the share is %v", got)
	}
	pick := func(draw func() float64) int {
		part.Reset()
		part.Fix(2, true)
		return part.Pick(number, draw)
	}
	if least, most := pick(func() float64 { return 0 }), pick(func() float64 { return 1 }); least != 3 || most != 9 {
		t.Errorf("the ends are %d and %d", least, most)
	}
	const each = 1000
	random, counts := rand.New(rand.NewPCG(1, 1)), map[int]float64{}
	for range 7 * each {
		counts[pick(random.Float64)]++
	}
	for n := 3; n <= 9; n++ {
		if math.Abs(counts[n]-each) > each/8 || len(counts) != 7 {
			t.Fatalf("the counts are %v", counts)
		}
	}
}
