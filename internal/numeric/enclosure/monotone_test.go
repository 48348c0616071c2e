package enclosure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// x lies in [1, 3], y in [0, 2] and d in [0.25, 0.5]. Plain intervals overestimate each of these. The next value of y
// jumps, which must not matter to x.
func TestMonotoneMapsHaveExactEnds(t *testing.T) {
	for next, want := range map[string]interval.Interval{
		"x - min(x / 2, 1, y)":                          from(0.5, 3),
		"x + 1 - min(x, 2)":                             from(1, 2),
		"x - min(0.5 * x, 1) - min(0.5 * x, 0.75)":      from(0, 1.25),
		"abs(x - 2) - x":                                from(-2, 0),
		"x - clamp(x - y, 0, 1)":                        from(0, 2),
		"x - d * x":                                     from(0.5, 2.25),
		"x * d - min(d, 0.375)":                         from(0, 1.125),
		"x / (5 + x)":                                   from(1.0/6, 0.375),
		"x - min(x, 2) + floor(y)":                      from(0, 3),
		"x - min(x, 2) + sqrt(y / 2)":                   from(0, 2),
		"x - ifelse(y > 1, x / 2, min(x, 2))":           from(0, 1.5),
		"x - min(x, 2) + ifelse(y > 1, sqrt(y - 1), 0)": from(0, 2),
		// This is monotone in x only once y is at an end.
		"x * (y - 1) + x - min(x, 2)": from(-2, 4),
	} {
		f := model(t, true, from(0.25, 0.5), next, "floor(x + y)").NewFollower()
		f.SetInput(nil)
		got := f.Follow(Box{from(1, 3), from(0, 2)}, 1, 1).End[0]
		if !got.Covers(want) || !want.Widen(1e-14).Covers(got) {
			t.Errorf("%s ends in %v, want %v", next, got, want)
		}
	}
}

// Each of these rises wherever it has a slope, but its extremes are not at the ends.
func TestAJumpIsNoKink(t *testing.T) {
	for next, want := range map[string]interval.Interval{
		"x - floor(x)":              from(0, 0.99),
		"mod(x, 1)":                 from(0, 0.99),
		"x - sign(x - 1)":           from(0.01, 1.99),
		"ifelse(x < 1, x, x - 1)":   from(0, 0.99),
		"atan2(1 - x, -1) + x / 10": from(-3, 3.2),
	} {
		f := model(t, true, interval.Interval{}, next).NewFollower()
		f.SetInput(nil)
		if got := f.Follow(Box{from(0.75, 1.25)}, 1, 1).End[0]; !got.Covers(want) {
			t.Errorf("%s ends in %v, which lacks some of %v", next, got, want)
		}
	}
}

// randomTerm returns an expression of x, y and d with kinks, and with jumps and infinite slopes if rough is set.
func randomTerm(random *rand.Rand, depth int, rough bool) string {
	if depth == 0 {
		leaves := []string{"x", "x", "y", "y", "d", "0.5", "2", "(1.25 - x)", "(y - 2)"}
		return leaves[random.IntN(len(leaves))]
	}
	forms := []string{
		"(A + B)", "(A - B)", "(x - A)", "(y + 0.3 * A)", "(A * B / 4)", "(A / (1 + B^2))", "sin(A)", "tanh(A)",
		"min(A, B)", "max(A, B)", "abs(A)", "clamp(A, 0.5, 2)",
	}
	if rough {
		forms = append(forms, "floor(A)", "sign(A)", "mod(A, 1.5)", "ifelse(A < 1, B, C)", "ifelse(y > 2, A, B)",
			"sqrt(abs(A))", "ifelse(x > 1, sqrt(x - 1), A)", "atan2(A, B - 0.01)")
	}
	var text []byte
	for _, c := range []byte(forms[random.IntN(len(forms))]) {
		if 'A' <= c && c <= 'C' {
			text = append(text, randomTerm(random, random.IntN(depth), rough)...)
		} else {
			text = append(text, c)
		}
	}
	return string(text)
}

// randomBox returns a box in [0, 4]², whose ends are often those of a kink or a jump.
func randomBox(random *rand.Rand) Box {
	box := make(Box, 2)
	for i := range box {
		lo := float64(random.IntN(12)) / 4
		if random.IntN(2) == 0 {
			lo += random.Float64() / 4
		}
		box[i] = from(lo, lo+math.Ldexp(1, -random.IntN(5)))
	}
	return box
}

// randomPoint returns an end of an interval, or a number in it.
func randomPoint(random *rand.Rand, x interval.Interval) float64 {
	return [...]float64{x.Lo, x.Hi, x.Lo + random.Float64()*x.Width()}[random.IntN(3)]
}

func TestOrbitsHoldTheTrajectoriesOfRandomMaps(t *testing.T) {
	const maps, boxes, trajectories = 600, 6, 40
	random, d, tightened := rand.New(rand.NewPCG(1, 2)), from(-0.5, 1), 0
	for n := range maps {
		next := []string{randomTerm(random, 5, n%2 == 0), randomTerm(random, 4, n%3 == 0)}
		m := model(t, true, d, next...)
		f, plain := m.NewFollower(), newField(m, m.rates)
		f.SetInput(nil)
		plain.setInput(nil)
		for range boxes {
			start, steps := randomBox(random), 1+random.IntN(2)*random.IntN(4)
			tube := f.Follow(start, float64(steps), 1)
			if tube == nil {
				continue
			}
			if steps == 1 && tube.End[0].Width() < 0.9*plain.over(0, start).Width() {
				tightened++
			}
			for range trajectories {
				if err := checkTrajectory(random, plain, tube, start, steps); err != nil {
					t.Fatalf("%q from %v in %d steps: %v", next, start, steps, err)
				}
			}
		}
	}
	if tightened < maps/10 {
		t.Errorf("only %d boxes are tighter than plain intervals, which tests too little", tightened)
	}
}

// checkTrajectory follows one random trajectory in plain intervals, since floating point may take the wrong side of a
// jump. It fails if that enclosure and the tube have nothing in common.
func checkTrajectory(random *rand.Rand, plain *field, tube *Tube, start Box, steps int) error {
	first := Box{interval.Point(randomPoint(random, start[0])), interval.Point(randomPoint(random, start[1]))}
	x := slices.Clone(first)
	for range steps {
		variables := append(slices.Clone(x), interval.Point(randomPoint(random, plain.model.unknowns[0])))
		x[0], x[1] = plain.overVariables(0, variables), plain.overVariables(1, variables)
	}
	for i := range x {
		if x[i].Meet(tube.End[i]).IsEmpty() || x[i].Sub(first[i]).Meet(tube.Drift[i]).IsEmpty() {
			return fmt.Errorf("state %d goes from %v to %v, but the end is %v and the drift %v", i, first, x[i], tube.End[i], tube.Drift[i])
		}
	}
	return nil
}
