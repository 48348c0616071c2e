package compare

import (
	"io"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/study/plot"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func compareControllers(t *testing.T, a, b *controller.Controller) *Result {
	t.Helper()
	r, err := Compare(t.Context(), Operand{"a", gridset.FromController(a.AsStored())}, Operand{"b", gridset.FromController(b.AsStored())}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *Result) counts() [4]string {
	return [...]string{r.Same.Count.String(), r.InputsDiffer.Count.String(), r.OnlyA.Count.String(), r.OnlyB.Count.String()}
}

func TestCountsAreTheSameInAnyOrders(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		p, patches := testkit.DrawPatches(rt)
		a, b := testkit.Controller(p, patches...), testkit.Controller(p, patches[len(patches)/2:]...)
		order := rapid.IntRange(0, 99)
		otherA, otherB := testkit.InRandomOrder(a, order.Draw(rt, "a")), testkit.InRandomOrder(b, order.Draw(rt, "b"))
		if !compareControllers(t, a, otherA).Equal() {
			rt.Fatal("a controller differs from itself")
		}
		if got, want := compareControllers(t, otherA, otherB).counts(), compareControllers(t, a, b).counts(); got != want {
			rt.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestManyStatesMatchByName(t *testing.T) {
	_, a := testkit.Solve(t, testkit.Chain(t, ""))
	p := testkit.Chain(t, "")
	slices.Reverse(p.States)
	slices.Reverse(p.Inputs)
	_, reversed := testkit.Solve(t, p)
	if r := compareControllers(t, a, reversed); !r.Equal() || r.Both().Cmp(a.Summary().WinningCells) != 0 {
		t.Errorf("the counts are %v", r.counts())
	}

	p.Safe.Box = map[string]abstraction.Interval{"x7": {Lo: 0, Hi: 6}}
	_, narrower := testkit.Solve(t, p)
	r := compareControllers(t, a, narrower)
	lost := new(big.Int).Sub(a.Summary().WinningCells, narrower.Summary().WinningCells)
	if r.OnlyA.Count.Cmp(lost) != 0 || lost.Sign() == 0 || r.OnlyB.Count.Sign() != 0 {
		t.Errorf("the counts are %v, and %v cells are lost", r.counts(), lost)
	}
	if err := r.Draw(t.Context(), io.Discard, "a", "b", plot.Options{Format: plot.SVG, DPI: plot.MinDPI}); err != nil {
		t.Error(err)
	}
}
