package growth_test

import (
	"context"
	"flag"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/numeric/sample"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/answers"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var fullSize = flag.Bool("full-size", false, "solve the built-in problems on their own grids, which takes some seconds")

// smaller are the settings that make the larger problems quick.
var smaller = map[string]map[string]string{
	"aircraft": {"n": "32"}, "pendulum": {"n": "128"}, "vehicle": {"n": "48"}, "dcdc": {"n": "256"}, "rooms": {"n": "16"},
}

func builtIn(t testing.TB, name string, set map[string]string) abstraction.Problem {
	t.Helper()
	source, _ := problems.Source(name)
	file, err := problem.Parse(name, source, problem.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return *file.System.Problem()
}

func solve(t testing.TB, p abstraction.Problem) *controller.Controller {
	t.Helper()
	c, err := symbolic.Synthesize(context.Background(), testkit.System(t, p), symbolic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// common counts the finest cells that both controllers win.
func common(a, b *controller.Controller) *big.Int {
	e := encoding.New(a.Problem(), 1)
	m := bdd.New(e.Vars, 1<<12)
	return m.Freeze(m.And(m.Thaw(a.Winning(), nil), m.Thaw(b.Winning(), nil))).Count(e.CellVars())
}

// withMatrix returns the names of the built-in problems that give a growth matrix.
func withMatrix(t testing.TB) []string {
	return slices.DeleteFunc(problems.Names(), func(name string) bool { return builtIn(t, name, nil).Growth == nil })
}

func TestDerivedBoundsWinWhatGivenOnesDo(t *testing.T) {
	if !*fullSize {
		testkit.Slow(t)
	}
	for _, name := range withMatrix(t) {
		t.Run(name, func(t *testing.T) {
			set := smaller[name]
			switch {
			case *fullSize:
				set = nil
			case slices.Contains([]string{"dcdc-scots", "encounter", "lane", "landing"}, name), testing.Short() && !strings.HasSuffix(name, "-small") && name != "spiral":
				t.Skip("slow; use -full-size")
			}
			p := builtIn(t, name, set)
			given := solve(t, p)
			p.Growth = nil
			derived := solve(t, p)
			was, is, kept := given.Summary().WinningCells.Int64(), derived.Summary().WinningCells.Int64(), common(given, derived).Int64()
			t.Logf("given %d, derived %d, both %d", was, is, kept)
			if was == 0 || 1000*kept < 999*was {
				t.Errorf("the derived bound keeps %d of %d cells", kept, was)
			}
			if slices.Contains([]string{"aircraft", "pendulum", "vehicle"}, name) && is <= was {
				t.Errorf("the derived bound wins %d cells, no more than the matrix's %d", is, was)
			}
			mustVerify(t, derived)
		})
	}
}

func TestBuiltInProblemsWithoutAMatrixVerify(t *testing.T) {
	for _, name := range problems.Names() {
		if p := builtIn(t, name, nil); p.Growth == nil && (*fullSize || name != "cartpole" && !answers.IsLarge(name)) {
			t.Run(name, func(t *testing.T) { mustVerify(t, solve(t, p)) })
		}
	}
}

// BenchmarkSynthesis solves each built-in problem that has a matrix, with it and without.
func BenchmarkSynthesis(b *testing.B) {
	for _, name := range withMatrix(b) {
		p := builtIn(b, name, nil)
		for _, bound := range []string{"given", "derived"} {
			if bound == "derived" {
				p.Growth = nil
			}
			b.Run(name+"/"+bound, func(b *testing.B) {
				for b.Loop() {
					solve(b, p)
				}
			})
		}
	}
}

// BenchmarkTiles derives the radius of every tile of every layer, on one core.
func BenchmarkTiles(b *testing.B) {
	for _, name := range []string{"aircraft", "pendulum", "vehicle"} {
		p := builtIn(b, name, nil)
		p.Growth = nil
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s := testkit.System(b, p)
				for layer := 1; layer <= p.Layers; layer++ {
					askEverywhere(s, layer)
				}
			}
		})
	}
}

// askEverywhere asks for more radii than a layer has tiles, spread all over it.
func askEverywhere(s *abstraction.System, layer int) {
	grid := s.Problem().Grid(layer)
	cell := make(abstraction.Cell, len(grid.Axes))
	for k := range 4096 {
		for i, axis := range grid.Axes {
			cell[i] = sample.Index(k, i, axis.Cells)
		}
		for input := range s.Problem().InputCount() {
			s.Radius(layer, cell, input)
		}
	}
}

func BenchmarkCheckGrowth(b *testing.B) {
	for _, name := range withMatrix(b) {
		s := testkit.System(b, builtIn(b, name, nil))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := s.CheckGrowth(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
