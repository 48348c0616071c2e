package code

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// padded returns a controller in an order of its own with so many more states, of one cell each, that
// its code has to search.
func padded(c *controller.Controller) *controller.Controller {
	s := c.Solution()
	s.Problem = new(*s.Problem)
	s.Problem.States = slices.Clone(s.Problem.States)
	for len(s.Problem.States) <= mostStatesForLeaves {
		state := abstraction.State{Name: fmt.Sprint("pad", len(s.Problem.States)), Range: abstraction.Interval{Hi: 1}, Cells: 1, KeepFine: true, MeasurementError: 0.01}
		state.Rate, state.Next = s.Problem.States[0].Rate, s.Problem.States[0].Next
		s.Problem.States = append(s.Problem.States, state)
	}
	c, err := controller.New(s)
	if err != nil {
		panic(err)
	}
	return c.AsStored()
}

// rowVector asks a row about states on many faces, and for inputs whose distances tie or nearly do.
func rowVector(c *controller.Controller, runs int) vector {
	v, random := newVector(c, runs), rand.New(rand.NewPCG(5, 6))
	for i := range v.ticks {
		if i%4 != 0 {
			v.ticks[i].x = testkit.RowState(random, len(c.Problem().States), []float64{0, 0.3, 1}[i%3])
			v.ticks[i].wanted = testkit.WantedInput(random, c.Problem())
		}
	}
	return v
}

// orderedVectors are of controllers in orders of their own. The code of the first three searches: they
// have a filter with too many inputs to list, one with few, and a patrol.
var orderedVectors = sync.OnceValue(func() []vector {
	all := []vector{
		rowVector(testkit.Row(11, abstraction.Safety, 1), 10),
		rowVector(padded(testkit.Row(4, abstraction.Safety, 2)), 20),
		rowVector(testkit.Row(11, abstraction.Patrol, 3), 10),
		rowVector(testkit.Row(11, abstraction.Reach, 4), 10),
		rowVector(testkit.Row(4, abstraction.Safety, 5), 10),
	}
	for i, c := range assorted() {
		own := testkit.InRandomOrder(c, i/2)
		if i%2 == 0 || *scale > 1 {
			all = append(all, newVector(padded(own), 10))
		}
		if i%2 == 1 || *scale > 1 {
			all = append(all, newVector(own, 10))
		}
	}
	return all
})

func TestTheOrderedVectorsHaveBothKindsOfTable(t *testing.T) {
	searches := map[bool]int{}
	for i, v := range orderedVectors() {
		table, err := newTable(t.Context(), v.c)
		check(t, err)
		searches[table.Search != nil]++
		if i < 3 && table.Search == nil {
			t.Errorf("the code of controller %d does not search", i)
		}
	}
	if searches[false] < 8 || searches[true] < 8 {
		t.Errorf("whether the code searches: %v", searches)
	}
}

func TestCodeAgreesWithGoInAnyOrder(t *testing.T) {
	t.Parallel()
	all := orderedVectors()[:8]
	if os.Getenv(toolsVariable) == "require" {
		// This row has more axes than a digit of the MATLAB holds, and more inputs than a long long counts.
		all = append(slices.Clone(orderedVectors()), rowVector(testkit.Row(42, abstraction.Safety, 6), 2))
	}
	for name, agrees := range map[string]func(*testing.T){
		"C": func(t *testing.T) {
			agreeInC(t, all, "gcc", strict+" -fsanitize=bounds -fsanitize-undefined-trap-on-error")
		},
		"Python": func(t *testing.T) { agreeInPython(t, all, python(t)) },
		"NumPy": func(t *testing.T) {
			agreeInPython(t, shortened(all, fewRuns), pythonWithNumPy(t), strconv.Itoa(runLength))
		},
		"Octave": func(t *testing.T) { agreeInOctave(t, shortened(all, min(*scale, fewRuns))) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			agrees(t)
		})
	}
}

// The rows of the test before are random. These are what the relation engine makes.
func TestLargeExamplesAgreeWithGo(t *testing.T) {
	slow(t)
	t.Parallel()
	var all []vector
	for _, name := range []string{"corridor-40", "corridor-16", "drone-3d", "drone-2d"} {
		p := testkit.Problem(t, name)
		p.Filter = &abstraction.Filter{Clock: 1}
		_, c := testkit.Solve(t, p)
		all = append(all, innerVector(c.AsStored(), 10))
	}
	agreeInC(t, all, "gcc", strict+" -O1 -fsanitize=bounds -fsanitize-undefined-trap-on-error")
	agreeInPython(t, all, python(t))
	agreeInPython(t, all, pythonWithNumPy(t), strconv.Itoa(runLength))
	agreeInOctave(t, shortened(all, 1))
}

// innerVector has most of its states near the middle of the range, where a real controller wins.
func innerVector(c *controller.Controller, runs int) vector {
	v, random := newVector(c, runs), rand.New(rand.NewPCG(5, 6))
	for i, tick := range v.ticks {
		for a, axis := range c.Problem().Grid(1).Axes {
			reach := axis.Cells * (1 + i%4) / 8
			tick.x[a] = axis.Face(axis.Cells/2+random.IntN(2*reach)-reach) + float64(random.IntN(1+i%3))*axis.Eta/3
		}
		if i%2 == 0 {
			v.ticks[i].wanted = testkit.WantedInput(random, c.Problem())
		}
	}
	return v
}

func TestAnOptimisedSearchCallsNoCLibrary(t *testing.T) {
	slow(t)
	t.Parallel()
	f := newFolder(t)
	for _, v := range orderedVectors()[:3] {
		f.write("c.c", text(C(t.Context(), v.c, "c")))
		f.compile(armCC, "-O2 -S c.c")
		if assembly, err := os.ReadFile(filepath.Join(f.path, "c.s")); err != nil || regexp.MustCompile(`mem(set|cpy|move)`).Match(assembly) {
			t.Errorf("the C calls the library, or is unreadable: %v", err)
		}
	}
}

func TestCodeSaysThatTooManyInputsHaveNoMask(t *testing.T) {
	t.Parallel()
	c, f := orderedVectors()[0].c, newFolder(t)
	f.write("c.h", text(CHeader(c, "c")))
	f.write("user.c", "#include \"c.h\"\nc_memory m; double x[1];\nint main(void) { return c_allowed(&m, x, 0); }\n")
	f.refuse("gcc", "-fsyntax-only user.c", "too_many_inputs_to_list_or_to_mask")

	f.write("c.py", text(Python(t.Context(), c)))
	f.write("c.m", text(MATLAB(t.Context(), c, "c.m")))
	for _, command := range [][]string{
		{python(t), "-c", "import c; c.Filter().allowed([0] * 11)"},
		{tool(t, "octave-cli"), "--norc", "--no-history", "--eval", "c('allowed', zeros(11, 1), [])"},
	} {
		if _, messages, err := f.try(nil, command[0], command[1:]...); err == nil || !strings.Contains(messages, noMask) {
			t.Errorf("%s: %v, with the message %s", command[0], err, messages)
		}
	}
}
