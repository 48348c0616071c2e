package export

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/study/compare"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// fataler is a test or a property.
type fataler interface{ Fatal(args ...any) }

func check(t fataler, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

// randomProblem draws grids and inputs that every format can hold.
func randomProblem(t *rapid.T) *abstraction.Problem {
	p := &abstraction.Problem{Name: "random", Tau: 0.1, TauRatio: 3, Layers: rapid.IntRange(1, 3).Draw(t, "layers")}
	multiples := func(least, most int) (first, step float64, n int) {
		step = rapid.SampledFrom([]float64{0.1, 1, math.Pi / 7, 1e-3}).Draw(t, "step")
		return float64(rapid.IntRange(-12, 12).Draw(t, "first")) * step, step, rapid.IntRange(least, most).Draw(t, "points")
	}
	for i := range rapid.IntRange(1, 3).Draw(t, "states") {
		s := abstraction.State{Name: fmt.Sprint("θ", i), KeepFine: rapid.Bool().Draw(t, "fine")}
		least := 1 << (p.Layers - 1)
		if s.KeepFine {
			least = 1
		}
		first, eta, n := multiples(least, 9-2*i)
		s.Cells, s.Range = n, abstraction.Interval{Lo: first - eta/2, Hi: first + (float64(n)-0.5)*eta}
		p.States = append(p.States, s)
	}
	for i := range rapid.IntRange(1, 2).Draw(t, "inputs") {
		first, step, n := multiples(1, 3)
		values := make([]float64, n)
		for k := range values {
			values[k] = first + float64(k)*step
		}
		p.Inputs = append(p.Inputs, abstraction.Input{Name: fmt.Sprint("u", i), Values: rapid.Permutation(values).Draw(t, "values")})
	}
	return p
}

// controllerOf returns the controller with the pairs that pass a test, where no
// coarser layer has the cell.
func controllerOf(t fataler, p *abstraction.Problem, has func() bool) *controller.Controller {
	m := bdd.New(encoding.New(p, 1).Vars, 0)
	s := controller.Solution{Problem: p, Layers: make([]controller.Layer, p.Layers)}
	taken := bdd.False
	for layer := p.Layers; layer >= 1; layer-- {
		e, pairs := encoding.New(p, layer), bdd.False
		free := m.Freeze(m.Minus(e.Box(m, e.Whole()), taken))
		for cell := range e.Cells(free, free.Root()) {
			for input := range p.InputCount() {
				if has() {
					pairs = m.Or(pairs, m.And(m.Range(e.Inputs, input, input), e.Box(m, grid.Box{Lo: cell, Hi: cell})))
				}
			}
		}
		s.Layers[layer-1].Pairs, taken = m.Freeze(pairs), m.Or(taken, m.Exists(pairs, m.Cube(e.Inputs)))
	}
	c, err := controller.New(s)
	check(t, err)
	return c
}

func randomController(t *rapid.T) *controller.Controller {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	density := rapid.SampledFrom([]float64{0.1, 0.4, 1, 0}).Draw(t, "density")
	c := controllerOf(t, randomProblem(t), func() bool { return random.Float64() < density })
	if rapid.Bool().Draw(t, "own order") {
		return testkit.InRandomOrder(c, random.IntN(1000))
	}
	return c
}

func always() bool { return true }

// emptyController takes no time, however large the grid.
func emptyController(t fataler, p *abstraction.Problem) *controller.Controller {
	c, err := controller.New(controller.Solution{Problem: p, Layers: make([]controller.Layer, p.Layers)})
	check(t, err)
	return c
}

// render returns the content of an export's files, by path.
func render(c *controller.Controller, format Format, path string) (map[string]string, error) {
	files, err := Plan(context.Background(), c, Options{Format: format, Path: path})
	contents := map[string]string{}
	for _, f := range files {
		var content bytes.Buffer
		err = errors.Join(err, f.Write(&content))
		contents[f.Path] = content.String()
	}
	return contents, err
}

func roundTrip(t fataler, c *controller.Controller, format Format, dir string) *gridset.Set {
	dir, err := os.MkdirTemp(dir, "")
	check(t, err)
	path := filepath.Join(dir, "out")
	contents, err := render(c, format, path)
	check(t, err)
	for name, content := range contents {
		check(t, os.WriteFile(name, []byte(content), 0o666))
	}
	f, err := foreign.Load(context.Background(), path)
	check(t, err)
	if Format(f.Format) != format {
		t.Fatal("the export as ", format, " reads as ", f.Format)
	}
	return f.Set
}

// answers reports whether the controller itself permits u at x, on a layer with the given tau.
func answers(c *controller.Controller, x, u []float64, tau float64) bool {
	action, ok := c.Lookup(x)
	return ok && action.Tau == tau && slices.ContainsFunc(slices.Collect(action.Inputs()), func(v []float64) bool {
		return slices.EqualFunc(u, v, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 })
	})
}

var readable = []Format{DDDMP, Sparse, Symbolic, V01}

func TestExportsReadBackEqual(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, func(t *rapid.T) {
		c := randomController(t)
		p, summary := c.Problem(), c.Summary()
		formats := readable
		if testing.Short() {
			formats = []Format{rapid.SampledFrom(readable).Draw(t, "format")}
		}
		for _, format := range formats {
			set := roundTrip(t, c, format, dir)
			r, err := compare.Compare(context.Background(), compare.Operand{Set: gridset.FromController(c)}, compare.Operand{Set: set}, compare.Options{})
			check(t, err)
			if !r.Equal() || r.Both().Cmp(summary.WinningCells) != 0 || r.Notes != nil || len(set.Layers) != p.Layers {
				t.Fatalf("%s: %d layers, %+v", format, len(set.Layers), r)
			}

			// The comparison shares code with the export, and the lookup does not.
			for i, l := range set.Layers {
				want := summary.Layers[i].Pairs.Int64()
				for axis, a := range p.Grid(i + 1).Axes {
					want *= int64(math.Round(a.Eta / l.Axes[axis].Eta))
				}
				for tuple := range l.All() {
					point := make([]float64, len(tuple))
					for axis, index := range tuple {
						point[axis] = l.Axes[axis].Point(index)
					}
					want--
					if !answers(c, point[:set.States], point[set.States:], l.Tau) {
						t.Fatalf("%s: layer %d has %v", format, i+1, point)
					}
				}
				if want != 0 {
					t.Fatalf("%s: layer %d lacks %d pairs", format, i+1, want)
				}
			}
		}
	})
}

func TestCSVHasEachPairOnce(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		c := randomController(t)
		p := c.Problem()
		contents, err := render(c, CSV, "f")
		check(t, err)
		rows, err := csv.NewReader(strings.NewReader(contents["f"])).ReadAll()
		check(t, err)
		seen, perLayer := map[string]bool{}, make([]int64, p.Layers)
		for _, row := range rows[1:] {
			numbers := make([]float64, len(row))
			for i, field := range row {
				numbers[i], err = strconv.ParseFloat(field, 64)
				check(t, err)
			}
			layer := int(numbers[0])
			var x []float64
			for i, a := range p.Grid(layer).Axes {
				lo, hi := numbers[2+2*i], numbers[3+2*i]
				index := int(math.Round((lo - a.Lo) / a.Eta))
				if end := p.States[i].Range.Hi; lo != a.Face(index) || hi > end || hi != a.Face(index+1) && hi != end {
					t.Fatalf("%v does not have the exact faces", row)
				}
				x = append(x, lo+(hi-lo)/3)
			}
			if key := fmt.Sprint(row); seen[key] || !answers(c, x, numbers[2+2*len(x):], numbers[1]) {
				t.Fatalf("%v is wrong or repeated", row)
			}
			seen[fmt.Sprint(row)] = true
			perLayer[layer-1]++
		}
		for i, l := range c.Summary().Layers {
			if l.Pairs.Int64() != perLayer[i] {
				t.Fatalf("layer %d has %d rows for %v pairs", i+1, perLayer[i], l.Pairs)
			}
		}
	})
}

var (
	dotNode = regexp.MustCompile(`(?m)^  (n\d+) \[label="(.*)\.(\d+)"\];$`)
	dotEdge = regexp.MustCompile(`(?m)^  (\w+) -> (n\d+)( \[style=dashed\])?;$`)
)

// The graph, followed as its legend says, leads to "safe" for exactly the controller's pairs.
func TestDOTIsTheController(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		c := randomController(t)
		p := c.Problem()
		contents, err := render(c, DOT, "f")
		check(t, err)
		tests, edges := map[string][]string{}, map[string]string{}
		for _, node := range dotNode.FindAllStringSubmatch(contents["f"], -1) {
			tests[node[1]] = node[2:]
		}
		for _, edge := range dotEdge.FindAllStringSubmatch(contents["f"], -1) {
			edges[edge[1]+edge[3]] = edge[2]
		}

		index := map[string]int{}
		var x, u []float64
		for i, a := range p.Grid(1).Axes {
			index[p.States[i].Name] = rapid.IntRange(0, a.Cells-1).Draw(t, "cell")
			x = append(x, a.Centre(index[p.States[i].Name]))
		}
		for _, input := range p.Inputs {
			index[input.Name] = rapid.IntRange(0, len(input.Values)-1).Draw(t, "input")
			u = append(u, slices.Sorted(slices.Values(input.Values))[index[input.Name]])
		}
		for layer := 1; layer <= p.Layers; layer++ {
			at := edges[fmt.Sprint("layer", layer)]
			for tests[at] != nil {
				place, err := strconv.Atoi(tests[at][1])
				check(t, err)
				if index[tests[at][0]]>>place&1 == 0 {
					at += " [style=dashed]"
				}
				at = edges[at]
			}
			if want := answers(c, x, u, p.Grid(layer).Tau); (at == "n1") != want {
				t.Fatalf("layer %d leads to %q for %v, %v", layer, at, x, u)
			}
		}
	})
}

// line returns a problem with one state and one input.
func line(lo, hi float64, cells int, values ...float64) *abstraction.Problem {
	return &abstraction.Problem{Tau: 1, Layers: 1,
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: lo, Hi: hi}, Cells: cells}},
		Inputs: []abstraction.Input{{Name: "u", Values: values}}}
}

func TestWhatSCOTSWouldMisreadIsRefused(t *testing.T) {
	cube := func(states, cells int) *abstraction.Problem {
		p := line(-0.5, float64(cells)-0.5, cells, 1, 2)
		p.States = slices.Repeat(p.States, states)
		return p
	}
	turn := line(0, 8, 8, 1)
	turn.States[0].Periodic = true
	for name, c := range map[string]struct {
		problem *abstraction.Problem
		refused []Format
		want    string
	}{
		"centred":         {line(1.1475, 1.5475, 80, 2, 1), nil, ""},
		"one input":       {line(-1, 1, 3, 0.7), nil, ""},
		"on faces":        {line(1.15, 1.55, 800, 1, 2), []Format{Sparse, Symbolic}, "range = [1.15025, 1.54975] with cells = 799 would fit"},
		"barely shifted":  {line(-0.499999, 9.500001, 10, 1), []Format{Sparse, Symbolic}, "--format scots-v01"},
		"periodic":        {turn, []Format{Sparse, Symbolic}, "range = [0.5, 8.5] with cells = 8 would fit"},
		"shifted inputs":  {line(-1, 1, 3, -1.5, -0.5, 0.5, 1.5), []Format{Sparse, Symbolic}, "input u: SCOTS v0.2 would change the values -1.5, -0.5, 0.5, 1.5, which are not multiples of their step 1; range = [-1.5, 1.5] with step = 0.5 would fit"},
		"odd inputs":      {line(-1, 1, 3, 0.123, 1.123), []Format{Sparse, Symbolic}, "range = [0, 1] with step = 1 would fit"},
		"no inputs":       {&abstraction.Problem{Layers: 1, States: line(-1, 1, 3).States}, []Format{Sparse, Symbolic}, "has no inputs"},
		"uneven inputs":   {line(-1, 1, 3, 0, 1, 3), []Format{Sparse, Symbolic, V01}, "evenly spaced inputs, and 0, 1, 3 are not"},
		"past 32 bits":    {cube(2, 1<<16), []Format{Sparse}, "use --format scots-bdd"},
		"past 64 bits":    {cube(4, 1<<16), []Format{Sparse, Symbolic}, "use --format dddmp"},
		"long v0.1 lines": {cube(8, 1<<20), []Format{Sparse, Symbolic, V01}, "use --format dddmp"},
	} {
		for _, format := range readable {
			_, err := render(emptyController(t, c.problem), format, "f")
			if refused := slices.Contains(c.refused, format); refused != (err != nil) || refused && !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s as %s: got %v", name, format, err)
			}
		}
	}
}

var suggested = regexp.MustCompile(`range = \[(\S+), (\S+)\] with cells = (\d+)`)

func TestTheSuggestedRangeFits(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		lo := rapid.Float64Range(-1000, 1000).Draw(t, "lo")
		hi := lo + rapid.Float64Range(0.01, 100).Draw(t, "length")
		_, err := render(emptyController(t, line(lo, hi, rapid.IntRange(2, 1<<20).Draw(t, "cells"), 1)), Symbolic, "f")
		if err == nil {
			t.Skip("it fits already")
		}
		var from, to float64
		var cells int
		_, err = fmt.Sscan(strings.Join(suggested.FindStringSubmatch(err.Error())[1:], " "), &from, &to, &cells)
		check(t, err)
		if _, err := render(emptyController(t, line(from, to, cells, 1)), Symbolic, "f"); err != nil || from < lo-1e-8 || to > hi+1e-8 {
			t.Fatalf("[%v, %v] is suggested for [%v, %v]: %v", from, to, lo, hi, err)
		}
	})
}

func TestCSVColumnsHaveDistinctNames(t *testing.T) {
	for inputs, want := range map[string]string{
		"u,v":        "u,v",
		"tau,layer":  "tau_,layer_",
		"x_lo":       "x_lo_",
		"tau,tau_,u": "tau__,tau_,u",
	} {
		p := abstraction.Problem{States: []abstraction.State{{Name: "x"}}}
		for name := range strings.SplitSeq(inputs, ",") {
			p.Inputs = append(p.Inputs, abstraction.Input{Name: name})
		}
		if got := strings.Join(csvHeader(&p), ","); got != "layer,tau,x_lo,x_hi,"+want {
			t.Errorf("inputs %s: the header is %s, and should end in %s", inputs, got, want)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	p := line(-1, 1, 3, 1, 2)
	p.Name = "Δ \"a\" \\N <b> &lt; */ 50%\n#VECTOR:ETA\r\n#scots dimension: 9\n.nodes\x1b[2J"
	p.States[0].Name, p.Inputs[0].Name = "=θ(1), \"x\"", " @u\n;#END"
	c := controllerOf(t, p, always)
	for _, format := range readable {
		set := roundTrip(t, c, format, t.TempDir())
		if axes := set.Layers[0].Axes; set.Problem != p.Name || axes[0].Name != p.States[0].Name || axes[1].Name != p.Inputs[0].Name {
			t.Errorf("%s: the names come back as %q, %q, %q", format, set.Problem, axes[0].Name, axes[1].Name)
		}
	}
	for format, want := range map[Format]string{
		CSV: `layer,tau,"'=θ(1), ""x""_lo","'=θ(1), ""x""_hi",' @u ;#END` + "\n",
		DOT: `label="Δ \"a\" \\N <b> &amp;lt; */ 50% #VECTOR:ETA  #scots dimension: 9 .nodes [2J\n`,
	} {
		if contents, err := render(c, format, "f"); err != nil || !strings.Contains(contents["f"], want) {
			t.Errorf("%s: got %s, %v", format, contents["f"], err)
		}
	}

	// SCOTS finds its keys anywhere in a line, and CUDD has a buffer of 500 bytes.
	p.Name += strings.Repeat("#é", 1000)
	for _, format := range readable {
		contents, err := render(c, format, "f")
		check(t, err)
		for content := range maps.Values(contents) {
			for text := range strings.Lines(content) {
				if strings.HasPrefix(text, gridset.Mark) && (len(text) > 499 || strings.Count(text, "#") > 1) {
					t.Errorf("%s has the comment %q", format, text)
				}
			}
		}
	}
}

func TestTheCSVHasTheSameRowsInAnyOrder(t *testing.T) {
	for seed, goal := range append(testkit.Goals, abstraction.Safety) {
		own := testkit.Row(3, goal, seed)
		want, err := render(testkit.InOrder(own, nil), CSV, "f")
		check(t, err)
		translated, err := render(own, CSV, "f")
		check(t, err)
		if translated["f"] != want["f"] {
			t.Errorf("%s: the files differ", goal)
		}
		// This is how a controller with many more cells is written.
		var stored strings.Builder
		check(t, writeCSV(t.Context(), &stored, own))
		if !slices.Equal(slices.Sorted(strings.Lines(stored.String())), slices.Sorted(strings.Lines(want["f"]))) {
			t.Errorf("%s: the rows differ", goal)
		}
	}
}

func TestFortyStatesGoOnlyIntoDiagrams(t *testing.T) {
	c := testkit.Row(40, abstraction.Safety, 0)
	layers := c.Summary().Layers
	for format, want := range map[Format]string{CSV: new(big.Int).Add(layers[0].Pairs, layers[1].Pairs).String() + " pairs", V01: "too many axes"} {
		if _, err := render(c, format, "f"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", format, err, want)
		}
	}
	for i, l := range roundTrip(t, c, DDDMP, t.TempDir()).Layers {
		if l.Elements().Cmp(layers[i].Pairs) != 0 {
			t.Errorf("layer %d reads back with %v pairs, want %v", i+1, l.Elements(), layers[i].Pairs)
		}
	}
}

// fullDisk takes some bytes, and then fails.
type fullDisk struct{ room int }

func (d *fullDisk) Write(data []byte) (int, error) {
	d.room -= len(data)
	if d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(data), nil
}

// Two thousand million rows are written as they are found, so a failure or Ctrl-C ends them.
func TestRowsAreStreamed(t *testing.T) {
	p := line(-0.5, 1<<15-0.5, 1<<15, 1, 2)
	p.States = slices.Repeat(p.States, 2)
	everything, err := bdd.NewDiagram(nil, bdd.Full)
	check(t, err)
	c, err := controller.New(controller.Solution{Problem: p, Layers: []controller.Layer{{Pairs: everything}}})
	check(t, err)
	for _, format := range []Format{CSV, Sparse} {
		ctx, cancel := context.WithCancel(t.Context())
		files, err := Plan(ctx, c, Options{Format: format, Path: "f"})
		check(t, err)
		if err := files[0].Write(&fullDisk{100_000}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s on a full disk: got %v", format, err)
		}
		cancel()
		if err := files[0].Write(io.Discard); !errors.Is(err, context.Canceled) {
			t.Errorf("%s after Ctrl-C: got %v", format, err)
		}
	}
}
