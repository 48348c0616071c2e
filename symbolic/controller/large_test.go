package controller_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// sameFilters runs two filters side by side, and counts the statuses.
func sameFilters(t rapid.TB, got, want *controller.Controller, state func(*rand.Rand) []float64, seen map[controller.Status]int) {
	t.Helper()
	p, random := want.Problem(), rand.New(rand.NewPCG(1, 2))
	f, g := newFilter(t, got), newFilter(t, want)
	for range 100 {
		x, wanted := state(random), testkit.WantedInput(random, p)
		if !slices.Equal(maskAt(f, p, x), maskAt(g, p, x)) {
			t.Fatalf("at %v the mask is %v, want %v", x, maskAt(f, p, x), maskAt(g, p, x))
		}
		var marked [][]float64
		for input, allowed := range maskAt(g, p, x) {
			if allowed {
				marked = append(marked, make([]float64, len(p.Inputs)))
				p.InputAt(input, marked[len(marked)-1])
			}
		}
		for _, filter := range []*controller.Filter{f, g} {
			if inputs, count := filter.AllowedInputs(x); !reflect.DeepEqual(slices.Collect(inputs), marked) || count.Int64() != int64(len(marked)) {
				t.Fatalf("at %v the %v allowed inputs are %v, want %v", x, count, slices.Collect(inputs), marked)
			}
		}
		u, v := slices.Clone(wanted), slices.Clone(wanted)
		status := g.Step(x, v)
		if f.Step(x, u) != status || !slices.Equal(u, v) {
			t.Fatalf("at %v, %v becomes %v, want %v with the same status", x, wanted, u, v)
		}
		seen[status]++
	}
}

func TestAFilterIsTheSameInAnyOrder(t *testing.T) {
	seen := map[controller.Status]int{}
	testkit.Check(t, func(t *rapid.T) {
		c := drawFiltered(t)
		state := func(random *rand.Rand) []float64 { return testkit.HardState(random, c.Problem()) }
		sameFilters(t, testkit.InRandomOrder(c, rapid.IntRange(0, 999).Draw(t, "order")), c, state, seen)
	})
	// With three inputs or more, a sum of costs depends on its order.
	for seed := range 10 {
		row := testkit.Row(4, abstraction.Safety, seed)
		state := func(random *rand.Rand) []float64 { return testkit.RowState(random, 4, 0.3) }
		sameFilters(t, row, testkit.InOrder(row, nil), state, seen)
	}
	if len(seen) != 3 {
		t.Errorf("the draws are one-sided: %v", seen)
	}
}

func TestARowAnswersAsInTheStandardOrder(t *testing.T) {
	for seed, goal := range append(testkit.Goals, abstraction.Safety) {
		row, random := testkit.Row(4, goal, seed), rand.New(rand.NewPCG(1, 2))
		standard := testkit.InOrder(row, nil)
		for range 300 {
			x := testkit.RowState(random, 4, 0.7)
			want := ask(standard, x)
			if got := ask(row, x); !reflect.DeepEqual(got, want) {
				t.Fatalf("%s: %v gives %v, want %v", goal, x, got, want)
			}
			for _, c := range []*controller.Controller{row, standard} {
				if a, ok := c.Lookup(x); ok && a.InputCount().Int64() != int64(len(want.Inputs)) {
					t.Fatalf("%s: %v has %v inputs, want %d", goal, x, a.InputCount(), len(want.Inputs))
				}
			}
		}
	}
}

// holds reads a diagram as the manual describes it.
func holds(variables []controller.Variable, d bdd.Diagram, cell, choice []int) bool {
	ref := d.Root()
	for ref > bdd.Full {
		node := d.At(ref)
		v, indices := variables[node.Var], cell
		if v.Input {
			indices = choice
		}
		ref = node.Low
		if indices[v.Axis]&v.Weight != 0 {
			ref = node.High
		}
	}
	return ref == bdd.Full
}

// 3^11 inputs are just too many to list, and just few enough for this test to go through.
func TestBeyondTheListedInputsTheFilterAddsRoundedCosts(t *testing.T) {
	const states, inputs = 11, 177147
	c, random := testkit.Row(states, abstraction.Safety, 1), rand.New(rand.NewPCG(3, 4))
	p, f, variables, passes := c.Problem(), newFilter(t, c), c.Variables(), c.Solution().Passes
	for corrected := 0; corrected < 8; {
		x, wanted := testkit.RowState(random, states, 0), testkit.WantedInput(random, p)
		var cell []int
		var offers, costs [states][3]float64
		for axis := range states {
			cell = append(cell, int(x[axis]))
			for i := range 3 {
				aim := min(wanted[axis], 1)
				offers[axis][i] = min(max(aim, p.Span(axis, i).Lo), p.Span(axis, i).Hi)
				gap := offers[axis][i] - aim
				costs[axis][i] = math.Ceil(float64(gap*gap) * (1 << 46))
			}
		}
		var want []float64
		choice, least := make([]int, states), math.Inf(1)
		for input := range inputs {
			cost := 0.0
			for axis := range choice {
				choice[axis], input = input%3, input/3
				cost += costs[axis][choice[axis]]
			}
			if cost < least && holds(variables, passes, cell, choice) {
				least, want = cost, nil
				for axis, i := range choice {
					want = append(want, offers[axis][i])
				}
			}
		}
		if want == nil {
			continue
		}
		got := slices.Clone(wanted)
		if f.Step(x, got) == controller.Corrected {
			corrected++
		}
		if !slices.Equal(got, want) {
			t.Fatalf("at %v, %v becomes %v, want %v", x, wanted, got, want)
		}
	}
}

func TestFortyFacesAndMoreInputsThanAnIntCounts(t *testing.T) {
	const states = 40
	for seed, goal := range []abstraction.Goal{abstraction.Safety, abstraction.Stay} {
		c := decode(t, encode(t, testkit.Row(states, goal, seed)))
		x := slices.Repeat([]float64{2}, states)
		a, ok := c.Lookup(x)
		if !ok || a.InputCount().Cmp(big.NewInt(1e12)) < 0 {
			t.Fatalf("%s: the state has no action, or too few inputs", goal)
		}
		var listed [][]float64
		for u := range a.Inputs() {
			slices.Reverse(u)
			if listed = append(listed, u); len(listed) == 500 {
				break
			}
		}
		first := make([]float64, states)
		a.Input(first)
		slices.Reverse(first)
		if !slices.Equal(first, listed[0]) || !slices.IsSortedFunc(listed, slices.Compare) || len(slices.CompactFunc(listed, slices.Equal)) != 500 {
			t.Errorf("%s: the inputs are not in order, from the first", goal)
		}
	}

	f := newFilter(t, testkit.Row(states, abstraction.Safety, 0))
	x, u := slices.Repeat([]float64{2}, states), make([]float64, states)
	if f.Step(x, u) == controller.NoGuarantee || f.Step(x, u) != controller.Passed {
		t.Errorf("the filter does not pass its own input %v", u)
	}
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "the problem has 12157665459056928801") {
			t.Errorf("Allowed panics with %q", message)
		}
	}()
	f.Allowed(x, nil)
}

func TestASearchAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the short tests are those of the race detector, under which a sync.Pool drops what it is given")
	}
	c, random := testkit.Row(20, abstraction.Safety, 0), rand.New(rand.NewPCG(1, 2))
	f, x, u := newFilter(t, c), testkit.RowState(random, 20, 0.8), make([]float64, 20)
	var status controller.Status
	allocations := testing.AllocsPerRun(20, func() {
		if a, ok := c.Lookup(x); ok {
			a.Input(u)
		}
		for i := range u {
			u[i] = 0.3
		}
		status = f.Step(x, u)
	})
	if allocations != 0 || status != controller.Corrected {
		t.Errorf("%v allocations and the status %v, want none and corrected", allocations, status)
	}
}

func BenchmarkFortyStates(b *testing.B) {
	c, u := testkit.Row(40, abstraction.Safety, 0), make([]float64, 40)
	f := newFilter(b, c)
	for name, x := range map[string][]float64{"cell": slices.Repeat([]float64{2.5}, 40), "corner": slices.Repeat([]float64{2}, 40)} {
		b.Run("lookup/"+name, func(b *testing.B) {
			for b.Loop() {
				if a, ok := c.Lookup(x); ok {
					a.Input(u)
				}
			}
		})
		b.Run("filter/"+name, func(b *testing.B) {
			for b.Loop() {
				clear(u)
				u[1] = 0.3
				f.Step(x, u)
			}
		})
	}
}
