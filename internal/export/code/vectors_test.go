package code

import (
	"encoding/binary"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var scale = flag.Int("scale", 1, "try the exports on `N` times as many controllers")

const (
	// runLength is the most ticks from one reset of the filter to the next.
	runLength = 20
	// untouched stands in an answer for what is not written outside the domain.
	untouched = -7
)

// A tick is one question to a controller and its filter.
type tick struct {
	reset     bool
	x, wanted []float64
}

// A vector is a controller and the questions to it.
type vector struct {
	c     *controller.Controller
	ticks []tick
}

// vectors returns what every language has to answer as Go does.
var vectors = sync.OnceValue(func() (all []vector) {
	for _, c := range assorted() {
		all = append(all, newVector(c, 40))
	}
	return all
})

func newVector(c *controller.Controller, runs int) vector {
	v, random := vector{c: c}, rand.New(rand.NewPCG(3, 4))
	for i := range runs * runLength {
		t := tick{reset: i%runLength == 0 || random.IntN(30) == 0, x: testkit.HardState(random, c.Problem())}
		for axis := range c.Problem().Inputs {
			t.wanted = append(t.wanted, hardInput(random, c.Problem(), axis))
		}
		v.ticks = append(v.ticks, t)
	}
	return v
}

// hardInput returns a wanted value that is listed, within a span, on or next to the end
// of one, halfway between two values, out of range or no number.
func hardInput(random *rand.Rand, p *abstraction.Problem, axis int) float64 {
	values := p.Inputs[axis].Values
	i := random.IntN(len(values))
	span, other := p.Span(axis, i), values[(i+1)%len(values)]
	v := []float64{span.Lo, span.Hi, values[i]/2 + other/2}[random.IntN(3)]
	switch kind := random.IntN(10); {
	case kind < 3:
		return values[i]
	case kind < 5:
		share := random.Float64()
		return share*values[i] + (1-share)*other
	case kind < 7:
		return math.Nextafter(v, math.Inf(random.IntN(2)-1))
	case kind < 8:
		return []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), 1e300, -400, 0, math.Copysign(0, -1), 5e-324, -1e-200}[random.IntN(10)]
	}
	return v
}

// shortened returns the first runs of some vectors.
func shortened(all []vector, runs int) (short []vector) {
	for _, v := range all {
		short = append(short, vector{v.c, v.ticks[:runs*runLength]})
	}
	return short
}

func number(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// questions returns, for each vector, the number of its ticks and then those, as doubles.
func questions(all []vector) []byte {
	var numbers []float64
	for _, v := range all {
		numbers = append(numbers, float64(len(v.ticks)))
		for _, t := range v.ticks {
			numbers = append(append(append(numbers, number(t.reset)), t.x...), t.wanted...)
		}
	}
	data, _ := binary.Append(nil, binary.NativeEndian, numbers)
	return data
}

// lookUp returns the layer, the time and the input.
func lookUp(c *controller.Controller, x []float64) []float64 {
	answer := slices.Repeat([]float64{untouched}, 2+len(c.Problem().Inputs))
	answer[0] = 0
	if a, ok := c.Lookup(x); ok {
		answer[0], answer[1] = float64(a.Layer), a.Tau
		a.Input(answer[2:])
	}
	return answer
}

// pursue returns the steps to go, or -1, and for a patrol its next target and the lookup there.
func pursue(c *controller.Controller, target *int, x []float64) []float64 {
	steps, ok := c.StepsToGo(x)
	switch {
	case c.Problem().Goal() == abstraction.Safety:
		return nil
	case !ok:
		steps = -1
	}
	if c.Problem().Goal() != abstraction.Patrol {
		return []float64{float64(steps)}
	}
	*target = c.NextTarget(*target, x)
	return append([]float64{float64(steps), float64(*target)}, lookUp(c.Toward(*target), x)...)
}

// maskOf returns the action mask as numbers, or nothing if the inputs are too many.
func maskOf(c *controller.Controller, f *controller.Filter, x []float64) (numbers []float64) {
	if c.Problem().InputCount() > limits.Inputs {
		return nil
	}
	mask := make([]bool, c.Problem().InputCount())
	f.Allowed(x, mask)
	for _, allowed := range mask {
		numbers = append(numbers, number(allowed))
	}
	return numbers
}

// answers returns Go's for each tick: the lookup's, that of pursue, and with a filter its status, the
// applied input and the mask before the step.
func (v vector) answers() (all [][]float64) {
	f, err := v.c.NewFilter()
	target := 1
	for _, t := range v.ticks {
		if t.reset {
			target = 1
		}
		answer := append(lookUp(v.c, t.x), pursue(v.c, &target, t.x)...)
		if err == nil {
			if t.reset {
				f.Reset()
			}
			mask, u := maskOf(v.c, f, t.x), slices.Clone(t.wanted)
			status := f.Step(t.x, u)
			answer = slices.Concat(answer, []float64{float64(status)}, u, mask)
		}
		all = append(all, answer)
	}
	return all
}

// A reply is the doubles that a program has written.
type reply []byte

// next takes the first n.
func (r *reply) next(t testing.TB, n int) []float64 {
	t.Helper()
	numbers := make([]float64, n)
	size, err := binary.Decode(*r, binary.NativeEndian, numbers)
	check(t, err)
	*r = (*r)[size:]
	return numbers
}

func identical(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

// agree checks a program's answers against Go's, bit for bit. Unlike Go, each program puts a
// false hold into its filter's memory before every state in the domain.
func agree(t *testing.T, all []vector, r reply) {
	t.Helper()
	for i, v := range all {
		for k, want := range v.answers() {
			if got := r.next(t, len(want)); !identical(got, want) {
				t.Fatalf("controller %d, tick %d, %+v:\n got %v\nwant %v", i, k, v.ticks[k], got, want)
			}
		}
	}
	if len(r) > 0 {
		t.Errorf("%d bytes are left over", len(r))
	}
}

// Even the slowest language gets these few runs.
const fewRuns = 2

func TestTheVectorsReachEveryCase(t *testing.T) {
	seen := map[string]int{}
	for _, v := range shortened(vectors(), fewRuns) {
		p := v.c.Problem()
		if p.Filter == nil {
			continue
		}
		for _, answer := range v.answers() {
			m := len(p.Inputs)
			status, applied := controller.Status(answer[2+m]), answer[3+m:3+2*m]
			seen[status.String()]++
			seen["held outside the domain"] += int(number(answer[0] == 0 && status != controller.NoGuarantee))
			seen["passed between values"] += int(number(status == controller.Passed && m > 0 && !slices.Contains(p.Inputs[0].Values, applied[0])))
		}
	}
	for kind, n := range seen {
		if n < 3 || len(seen) != 5 {
			t.Errorf("%s: too few, in %v", kind, seen)
		}
	}
}
