package code

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An axis is an input's values, and its range if it is continuous.
type axis struct {
	values []float64
	whole  abstraction.Interval
}

func listed(values ...float64) axis { return axis{values: values} }

func ranged(lo, hi float64, n int) axis {
	a := axis{whole: abstraction.Interval{Lo: lo, Hi: hi}}
	for i := range n {
		a.values = append(a.values, min(lo+(hi-lo)*float64(i)/float64(n-1), hi))
	}
	return a
}

// inputKinds has the kinds of input set that a filter has to deal with. Floats can
// hold all but the last.
var inputKinds = [][]axis{
	{{ranged(-0.3, 0.3, 4).values, abstraction.Interval{Lo: -0.3, Hi: 2.3}}, listed(2, 0.1, -1.0/3)},
	{listed(-1, math.Copysign(0, -1), 1)},
	{ranged(-1, 1, 6), ranged(280, 320, 5), ranged(0, 0.7, 3)},
	{ranged(-2, 2, 70)},
	{listed(0, 1), listed(5), listed(0, 1), listed(1, 0)},
	{},
	{ranged(-1, 1, 9), ranged(-1, 1, 9)},
	{listed(-1.7e308, 1, 1+1e-12, 1.7e308), listed(0, 1e-9, 1e21)},
}

// unitLine returns a problem with one state, and no input.
func unitLine(cells int) *abstraction.Problem {
	return &abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: 0, Hi: 1}, Cells: cells}},
		Tau:    1, TauRatio: 2, Layers: 1, Substeps: 5,
	}
}

func segment(input, lo, hi int) testkit.Patch {
	return testkit.Patch{Layer: 1, Input: input, Box: grid.Box{Lo: []int{lo}, Hi: []int{hi}}}
}

// drawn returns a problem with random grids, and random patches on it.
func drawn(seed int) (p *abstraction.Problem, patches []testkit.Patch) {
	rapid.Custom(func(t *rapid.T) bool {
		p, patches = testkit.DrawPatches(t)
		return true
	}).Example(seed)
	for i := range p.States {
		// Some get the functions for cells, and some those for floats too.
		p.States[i].MeasurementError = []float64{1e-4, 0, 1e-9}[seed%3]
	}
	return p, patches
}

// filtered gives a problem some inputs and a filter, and returns a random controller.
// It is well formed, but keeps nothing safe.
func filtered(p *abstraction.Problem, inputs []axis, seed int) *controller.Controller {
	p.Inputs, p.TauRatio, p.Filter = nil, 2, &abstraction.Filter{Clock: p.Tau / float64(1+(seed+1)%3), Ranges: map[string]abstraction.Interval{}}
	for i, a := range inputs {
		p.Inputs = append(p.Inputs, abstraction.Input{Name: fmt.Sprint("u", i), Values: a.values})
		p.Filter.Ranges[p.Inputs[i].Name] = a.whole
	}
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	// some returns the patches of a box, with a run of inputs or with scattered ones.
	some := func(layer int) (patches []testkit.Patch) {
		var box grid.Box
		for _, axis := range p.Grid(layer).Axes {
			ends := []int{random.IntN(axis.Cells), random.IntN(axis.Cells), random.IntN(axis.Cells)}
			box.Lo, box.Hi = append(box.Lo, slices.Min(ends)), append(box.Hi, slices.Max(ends))
		}
		from, share := random.IntN(p.InputCount()), []float64{1, 0.7, 0.2}[random.IntN(3)]
		for input := range 1 + random.IntN(p.InputCount()) {
			if input == 0 || random.Float64() < share {
				patches = append(patches, testkit.Patch{Layer: layer, Input: (from + input) % p.InputCount(), Box: box})
			}
		}
		return patches
	}
	var holds, passes []testkit.Patch
	for i := range 4 * len(p.States) {
		holds = append(holds, some(1+i%p.Layers)...)
	}
	for range 1 + len(p.States) {
		passes = append(passes, some(1)...)
	}
	return withPasses(testkit.Controller(p, holds...), passes...)
}

// withPasses returns c with a filter's table: some patches of the finest layer, as far
// as they are in the domain.
func withPasses(c *controller.Controller, passes ...testkit.Patch) *controller.Controller {
	p := c.Problem()
	s, m := c.Solution(), bdd.New(encoding.New(p, 1).Vars, 1<<10)
	s.Passes = m.Freeze(m.And(m.Thaw(testkit.Controller(p, passes...).Solution().Layers[0].Pairs, nil), m.Thaw(c.Winning(), nil)))
	c, err := controller.New(s)
	if err != nil {
		panic(err)
	}
	return c
}

// awkward returns a problem with what rounding finds hardest: a range far from zero,
// and a periodic one. Its measurement errors cover floats.
func awkward() *abstraction.Problem {
	p := unitLine(200)
	p.States[0].Range, p.States[0].MeasurementError = abstraction.Interval{Lo: 101300.3, Hi: 101301.3}, 0.01
	p.States = append(p.States, abstraction.State{Name: "a", Range: abstraction.Interval{Lo: -math.Pi, Hi: math.Pi}, Cells: 12, Periodic: true, MeasurementError: 1e-5})
	p.Tau, p.Layers = 0.1, 2
	return p
}

// assorted returns the controllers that every language is tried on. The first is of an
// awkward problem.
var assorted = sync.OnceValue(func() []*controller.Controller {
	all := []*controller.Controller{filtered(awkward(), inputKinds[0], 0)}
	for i := 1; i < len(inputKinds)**scale; i++ {
		p, _ := drawn(i)
		if i%4 == 2 {
			p.Tau = 6
			for k := range p.States {
				p.States[k].Rate, p.States[k].Next = "", "0"
			}
		}
		all = append(all, filtered(p, inputKinds[i%len(inputKinds)], i))
	}
	for seed := range 3 * *scale {
		p, patches := drawn(100 + seed)
		all = append(all, testkit.Controller(p, patches...))
	}
	for seed := range 5 * *scale {
		p, patches := drawn(200 + seed)
		all = append(all, testkit.GoalController(p, testkit.Goals[min(seed%5, 2)], seed, patches...))
	}
	return append(all,
		testkit.GoalController(unitLine(5), abstraction.Reach, 0),
		testkit.Controller(unitLine(5)),
		testkit.Controller(unitLine(1), segment(0, 0, 0)),
		testkit.Controller(unitLine(1<<28), segment(0, 12345, 1<<27+1)))
})

// line returns the controller that testdata/manners.py describes.
func line() *controller.Controller {
	p := unitLine(10)
	p.Inputs, p.Units = []abstraction.Input{{Name: "u", Values: []float64{0.1, 0.7}}}, map[string]string{"u": "V"}
	p.Filter = &abstraction.Filter{Clock: 0.5, Ranges: map[string]abstraction.Interval{"u": {Lo: 0.1, Hi: 0.7}}}
	return withPasses(testkit.Controller(p, segment(1, 0, 5)), segment(0, 0, 2), segment(1, 0, 2))
}
