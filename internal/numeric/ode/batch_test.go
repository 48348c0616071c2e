package ode_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// randomRates draws rates that use every operation, and share subexpressions.
func randomRates(t *rapid.T, dim int) (*expr.Graph, []expr.Ref) {
	g := new(expr.Graph)
	refs := []expr.Ref{g.Const(2), g.Const(-0.3), g.Input(0)}
	for i := range dim {
		refs = append(refs, g.State(i))
	}
	pick := func() expr.Ref { return refs[len(refs)-1-rapid.IntRange(0, len(refs)-1).Draw(t, "operand")] }
	for range rapid.IntRange(0, 20).Draw(t, "nodes") {
		op := expr.Op(rapid.IntRange(int(expr.Neg), int(expr.IfElse)).Draw(t, "op"))
		args := []expr.Ref{pick(), pick(), pick()}
		refs = append(refs, g.Apply(op, args[:op.Arity()]...))
		if op == expr.Sin || op == expr.Cos {
			refs = append(refs, g.Apply(expr.Add, refs[len(refs)-1], g.Apply(expr.Sin+expr.Cos-op, args[0])))
		}
	}
	rates := make([]expr.Ref, dim)
	for i := range rates {
		rates[i] = pick()
	}
	return g, rates
}

func TestBatchesEqualScalarIntegrationBitForBit(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		dim, substeps := rapid.IntRange(1, 3).Draw(t, "dim"), rapid.IntRange(1, 3).Draw(t, "substeps")
		g, rates := randomRates(t, dim)
		f := g.Scalar(rates).Eval
		starts := make([]float64, dim*rapid.SampledFrom([]int{1, 64, 150}).Draw(t, "points"))
		for i := range starts {
			starts[i] = 3 * math.Sin(float64(i*i))
		}
		for _, m := range []*ode.Batch{ode.BatchOf(g, rates), ode.BatchOfFunc(f, dim)} {
			for _, u := range [][]float64{{0.7}, {0}} {
				got, want := slices.Clone(starts), slices.Clone(starts)
				m.Advance(got, u, 0.3, substeps)
				for x := range slices.Chunk(want, dim) {
					ode.NewRK4(f, dim).Advance(x, u, 0.3, substeps)
				}
				if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
					t.Fatalf("got %v, want %v", got, want)
				}
			}
		}
	})
}

// One step of RK4 on ẋ = x is the Taylor polynomial of degree four.
func TestTheMethodIsRungeKutta(t *testing.T) {
	x := []float64{1}
	ode.BatchOfFunc(func(dx, x, _ []float64) { dx[0] = x[0] }, 1).Advance(x, nil, 1, 1)
	if want := 1 + 1 + 1.0/2 + 1.0/6 + 1.0/24; math.Abs(x[0]-want) > 1e-15 {
		t.Errorf("got %v, want %v", x[0], want)
	}
}

func BenchmarkPendulum(b *testing.B) {
	g := new(expr.Graph)
	angle, speed := g.State(0), g.State(1)
	gravity := g.Apply(expr.Mul, g.Const(19.62), g.Apply(expr.Sin, angle))
	motor := g.Apply(expr.Mul, g.Input(0), g.Apply(expr.Cos, angle))
	m := ode.BatchOf(g, []expr.Ref{speed, g.Apply(expr.Add, gravity, motor)})
	points := make([]float64, 2*1024)
	for b.Loop() {
		for i := range points {
			points[i] = float64(i) / 2048
		}
		m.Advance(points, []float64{5}, 0.01, 5)
	}
}
