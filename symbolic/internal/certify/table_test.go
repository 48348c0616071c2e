package certify_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

const swing = `
	state = [
		{ name = "x", range = [-1, 1], cells = 75, rate = "v" },
		{ name = "v", range = [-2, 2], cells = 90, rate = "SPRING + u", disturbance = 0.05 },
	]
	input = { name = "u", range = [-2, 2], step = 2 }
	abstraction = { tau = 0.1, layers = 2 }
	filter = { clock = 0.05 }`

func solved(t *testing.T, spring string) (tick *model.Model, winning bdd.Diagram) {
	t.Helper()
	system, c := testkit.Solve(t, testkit.Problem(t, strings.Replace(swing, "SPRING", spring, 1)))
	return model.Of(system).Tick, c.Winning()
}

func build(t *testing.T, tick *model.Model, winning bdd.Diagram, budget float64, workers int) bdd.Diagram {
	t.Helper()
	d, err := certify.Table(t.Context(), tick, winning, budget, workers)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestTableAgainstSinglePairs(t *testing.T) {
	for _, spring := range []string{"x", "sin(x)"} {
		tick, winning := solved(t, spring)
		p := tick.Problem
		e, prover := encoding.New(p, 1), tick.Post.Proved(1).NewProver(domain.New(p, winning).Holds)
		whole, cheap := build(t, tick, winning, math.Inf(1), 1), build(t, tick, winning, 1000, 1)
		if !reflect.DeepEqual(whole, build(t, tick, winning, math.Inf(1), 3)) || !reflect.DeepEqual(cheap, build(t, tick, winning, 1000, 3)) {
			t.Errorf("%s: the table depends on the workers", spring)
		}
		var counts [2]int64
		for input := range p.InputCount() {
			for cell := range e.Cells(winning, winning.Root()) {
				_, proved := prover.Pair(cell, input)
				for i, d := range [...]bdd.Diagram{whole, cheap} {
					has := e.Has(d, e.WithInput(d, input), cell)
					if has && !proved && prover.Bisect(cell, input) != nil || !has && proved && i == 0 {
						t.Fatalf("%s: input %d at %v is in table %d: %v, and is proved: %v", spring, input, cell, i, has, proved)
					}
					if has {
						counts[i]++
					}
				}
			}
		}
		// So neither has a cell that is not winning.
		if counts[0] != whole.Count(e.PairVars()).Int64() || counts[1] != cheap.Count(e.PairVars()).Int64() || counts[1] == 0 || counts[1] >= counts[0] {
			t.Errorf("%s: the tables have %v pairs of winning cells, of %v and %v", spring, counts, whole.Count(e.PairVars()), cheap.Count(e.PairVars()))
		}
	}
}

func TestBuildEndsWithItsContext(t *testing.T) {
	tick, winning := solved(t, "x")
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("enough")
	cancel(cause)
	if _, err := certify.Table(ctx, tick, winning, math.Inf(1), 2); !errors.Is(err, cause) {
		t.Errorf("the error is %v", err)
	}
}
