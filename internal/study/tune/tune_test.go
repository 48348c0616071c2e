package tune

import (
	"context"
	"errors"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/study/crossing"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

// cart can stop in time from all but two parabolic corners, which is 11/12 of its range.
const cart = `
[[state]]
name = "x"
range = [-1, 1]
rate = "v"
[[state]]
name = "v"
range = [-1, 1]
rate = "u"
[[input]]
name = "u"
values = [-1, 0, 1]
`

func ungridded(t *testing.T, text string) *abstraction.System {
	t.Helper()
	file, err := problem.Parse("test.toml", []byte(text), testkit.AnyGrid())
	if err != nil {
		t.Fatal(err)
	}
	return file.System
}

// A result is all that a search has told.
type result struct {
	tries  []Try
	best   *Try
	ending Ending
}

// find searches on a machine that takes a microsecond for each cell.
func find(t *testing.T, system *abstraction.System, options Options) (r result) {
	t.Helper()
	options.fixedTime = func(try *Try) time.Duration { return time.Duration(try.cost) * time.Microsecond }
	options.Tried = func(try Try) {
		r.tries = append(r.tries, try)
		if try.Best {
			r.best = &try
		}
	}
	var err error
	if r.ending, err = Search(t.Context(), system, options); err != nil {
		t.Fatal(err)
	}
	return r
}

// confirm synthesises on the best grid, which must win what its try did.
func (r result) confirm(t *testing.T, system *abstraction.System) *abstraction.System {
	t.Helper()
	if r.best == nil {
		t.Fatalf("none of %d tries wins", len(r.tries))
	}
	tuned := testkit.System(t, *r.best.On(system.Problem()))
	c, err := symbolic.Synthesize(t.Context(), tuned, symbolic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	summary := c.Summary()
	if won, _ := new(big.Rat).SetFrac(summary.WinningCells, summary.Cells).Float64(); math.Abs(won-r.best.Range) > 1e-12 {
		t.Errorf("%+v wins %v", r.best, won)
	}
	return tuned
}

func TestComesNearTheExactAnswer(t *testing.T) {
	// Its units must not matter.
	slow := strings.NewReplacer(`rate = "v"`, `rate = "v / 5000"`, `rate = "u"`, `rate = "u / 5000"`).Replace(cart)
	long := strings.NewReplacer("[-1, 1]\nrate = \"v\"", "[7000, 9000]\nrate = \"1000 * v\"").Replace(cart)
	boxed := strings.Replace(cart, "[-1, 1]", "[-13, 7]", 1) + "[safe]\nbox = { x = [-1, 1] }\n"
	for name, test := range map[string]struct {
		text  string
		exact float64
	}{"plain": {cart, 11.0 / 12}, "slow": {slow, 11.0 / 12}, "long": {long, 11.0 / 12}, "boxed": {boxed, 11.0 / 120}} {
		system := ungridded(t, test.text)
		r := find(t, system, Options{Time: 2 * time.Second})
		r.confirm(t, system)
		// More than the exact answer is won only by leaving the range between samples.
		if share := r.best.Range / test.exact; share < 0.97 || share > 1.01 {
			t.Errorf("%s: %+v wins %v of the exact answer", name, r.best, share)
		}
	}
}

func TestTimesAreWholeTicks(t *testing.T) {
	testkit.Slow(t)
	discrete := strings.NewReplacer(`rate = "v"`, `next = "x + v / 50"`, `rate = "u"`, `next = "v + u / 50"`).Replace(cart)
	for tick, text := range map[float64]string{1.0 / 73: cart + "[filter]\nclock = \"1 / 73\"\n", 1: discrete} {
		system := ungridded(t, text)
		r := find(t, system, Options{Time: time.Second / 4})
		r.confirm(t, system)
		for _, try := range r.tries {
			if ticks := try.Tau / tick; ticks < 0.5 || math.Abs(ticks-math.Round(ticks)) > 1e-9 {
				t.Errorf("tau = %v is %v ticks", try.Tau, ticks)
			}
		}
		if r.best.Longest() < 2*tick || r.best.Range < 0.85 {
			t.Errorf("with a tick of %v, the best is %+v", tick, r.best)
		}
	}
}

func TestWinsTheStartOnASmallGrid(t *testing.T) {
	system := ungridded(t, cart+"[start]\nbox = { x = [-0.3, 0.3], v = [-0.2, 0.2] }\n")
	r := find(t, system, Options{Time: time.Minute})
	r.confirm(t, system)
	if r.ending != StartWon || r.best.Start != 1 || r.best.Size() > 24*24 {
		t.Errorf("%s, with %+v", r.ending, r.best)
	}
}

func TestStepsNeverPassThroughAnObstacle(t *testing.T) {
	system := ungridded(t, cart+"[[avoid]]\nbox = { x = [-0.05, 0.05] }\n")
	r := find(t, system, Options{Time: time.Second})
	if !slices.ContainsFunc(r.tries, func(try Try) bool { return try.Outcome == Crosses }) {
		t.Error("no grid was skipped")
	}
	if taken, err := crossing.Taken(t.Context(), r.confirm(t, system)); taken || err != nil {
		t.Errorf("a step may cross: %v, %v", taken, err)
	}
}

func TestDropsOnlyWhatWouldLose(t *testing.T) {
	system, dropped := ungridded(t, cart), 0
	r := find(t, system, Options{Time: time.Second / 2})
	for _, try := range r.tries {
		if try.Outcome != Dropped {
			continue
		}
		dropped++
		whole, err := inside.Of(&symbolic.Options{}).Trial(t.Context(), testkit.System(t, *try.On(system.Problem())), nil)
		if err != nil || try.discounted(whole).Range > r.best.won().Range {
			t.Errorf("%+v would win %v, %v", try, whole.Range, err)
		}
	}
	if dropped == 0 {
		t.Error("no try was dropped")
	}
}

func TestKeepsAGivenGridThatIsBetter(t *testing.T) {
	given := Grid{Cells: []int{301, 299}, KeepFine: []bool{true, true}, Tau: 0.04, TauRatio: 2, Layers: 4}
	r := find(t, ungridded(t, cart), Options{Time: 400 * time.Millisecond, Given: &given})
	if len(r.tries) < 2 || r.best == nil || !reflect.DeepEqual(r.best.Grid, given) {
		t.Errorf("the best of %d tries is %+v", len(r.tries), r.best)
	}
}

func TestEndsInTimeWhereNothingWins(t *testing.T) {
	system := ungridded(t, strings.Replace(cart, `rate = "u"`, `rate = "u + 2"`, 1))
	for limit := time.Microsecond; limit < time.Second/2; limit *= 3 {
		r, spent := find(t, system, Options{Time: limit}), time.Duration(0)
		for _, try := range r.tries[:len(r.tries)-1] {
			spent += try.Took
		}
		if r.best != nil || r.ending != OutOfTime || spent > limit {
			t.Errorf("in %v: %s, with %+v, and the last try began after %v", limit, r.ending, r.best, spent)
		}
	}
}

func TestEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	tries := 0
	_, err := Search(ctx, ungridded(t, cart), Options{Time: time.Hour, Tried: func(Try) { tries++; cancel() }})
	if !errors.Is(err, context.Canceled) || tries != 1 {
		t.Errorf("%v, after %d tries", err, tries)
	}
}

func TestAnAxisThatFeedsAnotherStronglyGetsMoreCells(t *testing.T) {
	m := newProfile(t.Context(), ungridded(t, strings.NewReplacer(`rate = "v"`, `rate = "20 * v"`).Replace(cart)), 0)
	if cells := m.grid(m.shape(12, math.Log2(0.1))).Cells; cells[1] < 2*cells[0] {
		t.Errorf("the cells are %v", cells)
	}
}

func TestExcursions(t *testing.T) {
	// Under u = -1, the cart turns round beyond x = 1 from the states with 0 < v < t/2 and
	// 1 - v²/2 < x < 1, and from as many with t/2 < v < t. That is t³/24 of an area of 4, for two of
	// three inputs. About 0.8 of all holds start and end in the range.
	const hold = 0.4
	want := hold * hold * hold / 24 / 4 * 2 / 3 / 0.8
	m := newProfile(t.Context(), ungridded(t, cart), 0)
	if short, long := m.excursionShare(hold), m.excursionShare(3*hold); short > 4*want || long < 27*want/2 || long > 27*want*4 {
		t.Errorf("%v and %v of the holds stray, want about %v and %v", short, long, want, 27*want)
	}
	if share := newProfile(t.Context(), ungridded(t, cart+"[safe]\nbetween_samples = true\n"), 0).excursionShare(3 * hold); share != 0 {
		t.Errorf("%v of the holds stray, though they are watched", share)
	}
}

func TestAClockNeedsNoFilter(t *testing.T) {
	const clock = 0.07
	system := ungridded(t, cart+"[stay]\nbox = { x = [0.2, 0.8] }\n")
	given := Grid{Cells: []int{64, 64}, KeepFine: []bool{false, false}, Tau: 0.1, TauRatio: 2, Layers: 1}
	r := find(t, system, Options{Time: time.Second / 4, Clock: clock, Given: &given})
	r.confirm(t, system)
	for _, try := range r.tries {
		if ticks := try.Longest() / clock; ticks < 0.5 || math.Abs(ticks-math.Round(ticks)) > 1e-9 {
			t.Errorf("a hold of %v is %v ticks", try.Longest(), ticks)
		}
	}
	if r.best.Range < 0.8 {
		t.Errorf("the best is %+v", r.best)
	}
}

func TestAStartLeavesAFilterItsRoom(t *testing.T) {
	system := ungridded(t, cart+"[start]\nbox = { x = [-0.1, 0.1], v = [0, 0] }\n[filter]\nclock = 0.05\n")
	r := find(t, system, Options{Time: time.Minute})
	r.confirm(t, system)
	if r.ending != StartWon || r.best.Range < 0.8 {
		t.Errorf("it has ended as %s with %+v", r.ending, r.best)
	}
}

func TestATargetAloneIsNoWin(t *testing.T) {
	system := ungridded(t, strings.Replace(cart, "[-1, 0, 1]", "[0]", 1)+"[reach]\nbox = { v = [0.5, 1] }\n")
	if r := find(t, system, Options{Time: time.Second / 8}); r.best != nil {
		t.Errorf("a cart with no engine wins with %+v", r.best)
	}
}

func TestNoGridWinsAGoalThroughAWall(t *testing.T) {
	system := ungridded(t, `
state = [{ name = "x", range = [0, 10], rate = "u" }, { name = "y", range = [0, 10], rate = "v" }]
input = [{ name = "u", values = [-1, 0, 1] }, { name = "v", values = [-1, 0, 1] }]
avoid = [{ where = "abs(x - 5 - sin(y)) <= 0.2" }]
reach = { box = { x = [8, 9], y = [4, 6] } }
`)
	// The user's own grid wins both sides.
	given := Grid{Cells: []int{64, 64}, KeepFine: []bool{false, false}, Layers: 1, Tau: 1.5, TauRatio: 1}
	r := find(t, system, Options{Time: time.Second / 2, Given: &given})
	r.confirm(t, system)
	if r.tries[0].Outcome != Crosses {
		t.Errorf("the given grid ends as %+v", r.tries[0])
	}
	// The target's side of the wall is 4.8 - (1 - cos 10) / 10 wide on average.
	if side := 0.48 - (1-math.Cos(10))/100; r.best.Range > side || r.best.Range < 0.9*side {
		t.Errorf("%+v should win a little less than %v", r.best, side)
	}
}

func TestAFactoredProblemGetsCellsByTheCostOfItsFactors(t *testing.T) {
	testkit.Slow(t)
	p := testkit.Chain(t, "")
	system := testkit.System(t, p)
	r := find(t, system, Options{Time: time.Second})
	r.confirm(t, system)
	if cells := r.best.Cells; slices.Min(cells) < 20 || slices.Min(cells) != slices.Max(cells) || r.best.Layers != 1 {
		t.Errorf("the best is %+v", r.best)
	}
}
