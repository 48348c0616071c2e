package model_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
)

type sides = map[string]abstraction.Interval

// resting returns a problem at rest, whose axes x, y, z and w have cells of
// width 1 from 0 on.
func resting(cells ...int) abstraction.Problem {
	p := abstraction.Problem{Tau: 1}
	for i, n := range cells {
		p.States = append(p.States, abstraction.State{Name: "xyzw"[i : i+1], Range: abstraction.Interval{Hi: float64(n)}, Cells: n, Rate: "0"})
	}
	return p
}

func safeOf(t rapid.TB, s *abstraction.System) bdd.Diagram {
	t.Helper()
	safe, err := model.Of(s).SafeCells(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return safe
}

func TestSafeCellsOfOneAxis(t *testing.T) {
	box := func(lo, hi float64) abstraction.Region { return abstraction.Region{Box: sides{"x": {Lo: lo, Hi: hi}}} }
	where := func(conditions ...string) abstraction.Region { return abstraction.Region{Where: conditions} }
	for _, test := range []struct {
		want                string // # for a safe cell
		safe, avoid         abstraction.Region
		periodic, imprecise bool
	}{
		{want: "##########"},
		{want: ".########.", imprecise: true},
		{want: "##########", imprecise: true, periodic: true},
		{want: "..###.....", safe: box(2, 5)},
		{want: "..###.....", safe: box(2+5e-10, 5-5e-10)},
		{want: "...#......", safe: box(2+2e-9, 5-2e-9)},
		{want: "...#......", safe: box(2, 5), imprecise: true},
		{want: "..........", safe: box(2.2, 2.9)},
		{want: "..........", safe: box(1e300, 2e300)},
		{want: "#.....####", avoid: box(2, 5)},
		{want: "#.....####", avoid: box(2+5e-10, 5-5e-10)},
		{want: "##...#####", avoid: box(2+2e-9, 5-2e-9)},
		{want: ".....####.", avoid: box(2.1, 3.9), imprecise: true},
		{want: "#########.", avoid: box(10, math.Inf(1))},
		{want: "##......##", safe: box(8, 2), periodic: true},
		{want: "##......##", safe: box(-22, -18), periodic: true},
		{want: "##########", safe: box(0, 10), periodic: true, imprecise: true},
		{want: "..######..", avoid: box(8.5, 1.5), periodic: true},
		{want: "..######..", avoid: box(8.5, 11.5), periodic: true},
		{want: "..#######.", avoid: box(0, 1.5), periodic: true},
		{want: "..........", avoid: box(3, 14), periodic: true},
		{want: "..###.....", safe: where("x >= 2", "x <= 5")},
		{want: "#.....####", avoid: where("x >= 2", "x <= 5")},
		{want: "##.....###", safe: where("x <= 2 or x >= 7")},
		{want: "...####...", safe: where("sqrt(x - 3) <= 2")},
		{want: "........##", avoid: where("sqrt(x - 3) <= 2")},
		{want: "..########", avoid: where("sqrt(x) <= 1")},
		{want: "###.....##", avoid: where("x > 3.5 and sqrt(x - 2) <= 2.3")},
		{want: ".#######..", avoid: where("x >= 8.5"), periodic: true},
		{want: ".######...", safe: where("x <= 8"), periodic: true, imprecise: true},
		{want: "#####..###", avoid: abstraction.Region{Box: sides{"x": {Lo: 2, Hi: 6.5}}, Where: []string{"x >= 5.5"}}},
	} {
		p := resting(10)
		p.Safe, p.States[0].Periodic = test.safe, test.periodic
		if test.imprecise {
			p.States[0].MeasurementError = 0.25
		}
		if test.avoid.Box != nil || test.avoid.Where != nil {
			p.Avoid = []abstraction.Region{test.avoid}
		}
		safe, e, got := safeOf(t, testkit.System(t, p)), encoding.New(&p, 1), []byte("..........")
		for cell := range e.Cells(safe, safe.Root()) {
			got[cell[0]] = '#'
		}
		if string(got) != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func drawRegion(t *rapid.T, p *abstraction.Problem) (r abstraction.Region) {
	number := func() float64 { return float64(rapid.IntRange(-8, 48).Draw(t, "quarters")) / 4 }
	name := func() string { return rapid.SampledFrom(p.States).Draw(t, "state").Name }
	if rapid.Bool().Draw(t, "boxed") {
		lo := number()
		r.Box = sides{name(): {Lo: lo, Hi: lo + math.Abs(number())}}
	}
	if r.Box == nil || rapid.Bool().Draw(t, "curved") {
		shapes := []string{"(%s - %v)^2 + (%s - 4)^2 <= 9", "%s - %v <= 0.5 * %s", "sin(%s + %v) * %s <= 1", "log(%s + %v) > %s / 4"}
		r.Where = []string{fmt.Sprintf(rapid.SampledFrom(shapes).Draw(t, "shape"), name(), number(), name())}
	}
	return r
}

func TestSafeCellsHoldOnlySafeStates(t *testing.T) {
	counted := map[bool]int{}
	testkit.Check(t, func(t *rapid.T) {
		p := resting(rapid.SliceOfN(rapid.IntRange(1, 9), 1, 3).Draw(t, "cells")...)
		for i := range p.States {
			p.States[i].Periodic = rapid.Bool().Draw(t, "periodic")
			p.States[i].MeasurementError = rapid.SampledFrom([]float64{0, 0.25}).Draw(t, "measurement error")
		}
		if rapid.Bool().Draw(t, "confined") {
			p.Safe = drawRegion(t, &p)
		}
		for range rapid.IntRange(0, 2).Draw(t, "obstacles") {
			p.Avoid = append(p.Avoid, drawRegion(t, &p))
		}
		s, e := testkit.System(t, p), encoding.New(&p, 1)
		safe, finest := safeOf(t, s), explicit.NewLayer(s, 1)
		for n, want := range explicit.SafeCells(s) {
			cell := finest.Cell(n)
			if has := e.Has(safe, safe.Root(), cell); has != want {
				t.Fatalf("cell %v is in the set: %v, but alone it is safe: %v", cell, has, want)
			}
			counted[want]++
			if want {
				requireSafeStates(t, s, cell)
			}
		}
	})
	if counted[true] == 0 || counted[false] == 0 {
		t.Errorf("the cells were %v", counted)
	}
}

// requireSafeStates tests the corners of a widened cell, and the points between.
func requireSafeStates(t *rapid.T, s *abstraction.System, cell grid.Cell) {
	x := make([]float64, len(cell))
	for k := range int(math.Pow(3, float64(len(cell)))) {
		for i, state := range s.Problem().States {
			x[i] = float64(cell[i]) + 0.5 + float64(k%3-1)*(0.5+state.MeasurementError)
			k /= 3
		}
		if !s.IsSafe(x) {
			t.Fatalf("cell %v is safe, but the state %v is not", cell, x)
		}
	}
}

func TestCellsOfADiscAreExact(t *testing.T) {
	const n, radius = 200, 80.3
	p := resting(n, n)
	p.Safe.Where = []string{fmt.Sprintf("(x - 100)^2 + (y - 100)^2 <= %v^2", radius)}
	safe, e := safeOf(t, testkit.System(t, p)), encoding.New(&p, 1)
	for k := range n * n {
		cell := grid.Cell{k / n, k % n}
		farthest := math.Hypot(math.Abs(float64(cell[0])-99.5)+0.5, math.Abs(float64(cell[1])-99.5)+0.5)
		if e.Has(safe, safe.Root(), cell) != (farthest <= radius) {
			t.Fatalf("cell %v reaches %v from the centre", cell, farthest)
		}
	}
}

func TestCellsOfASlantedEllipseAreNearlyExact(t *testing.T) {
	const n = 100
	p := resting(n, n)
	p.Safe.Where = []string{"(x - 50)^2 + (x - 50) * (y - 50) + (y - 50)^2 <= 40^2"}
	safe, e := safeOf(t, testkit.System(t, p)), encoding.New(&p, 1)
	for k := range n * n {
		cell, farthest := grid.Cell{k / n, k % n}, 0.0
		for corner := range 4 {
			x, y := float64(cell[0]+corner%2-50), float64(cell[1]+corner/2-50)
			farthest = max(farthest, math.Sqrt(x*x+x*y+y*y))
		}
		if has := e.Has(safe, safe.Root(), cell); has && farthest > 40 || !has && farthest < 39.8 {
			t.Fatalf("cell %v reaches the level %v, and safe is %v", cell, farthest, has)
		}
	}
}

// This could not finish if the cost followed the cells.
func TestSafeCellsOfAHugeGrid(t *testing.T) {
	const n = 1 << 20
	p := resting(n, n, n, n)
	p.Safe.Where = []string{"z >= 2"}
	p.Avoid = []abstraction.Region{{Box: sides{"x": {Lo: 0.5, Hi: 2.5}, "y": {Lo: 1000.5, Hi: 1004.5}}}}
	want := new(big.Int).Mul(big.NewInt(n*n-3*5), big.NewInt((n-2)*n))
	if got := safeOf(t, testkit.System(t, p)).Count(encoding.New(&p, 1).CellVars()); got.Cmp(want) != 0 {
		t.Errorf("%v cells are safe, want %v", got, want)
	}
}

func TestSafeCellsStopWithTheContext(t *testing.T) {
	p := resting(slices.Repeat([]int{1 << 20}, 3)...)
	p.Safe.Where = []string{"x + y + z <= 1e6"}
	ctx, cancel := context.WithCancelCause(context.Background())
	enough := errors.New("enough")
	cancel(enough)
	if _, err := model.Of(testkit.System(t, p)).SafeCells(ctx); !errors.Is(err, enough) {
		t.Errorf("the error is %v", err)
	}
}
