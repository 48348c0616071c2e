package verify

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// withEveryInput returns a controller whose first leg allows every input in each of its cells.
func withEveryInput(t *testing.T, c *controller.Controller) *controller.Controller {
	s, e := c.Solution(), encoding.New(c.Problem(), 1)
	s.Layers = slices.Clone(s.Layers)
	m := bdd.New(e.Vars, 1<<10)
	for i := range s.Layers {
		s.Layers[i].Pairs = m.Freeze(m.And(m.Thaw(c.Domain(i+1), nil), e.AllInputs(m)))
	}
	forged, err := controller.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return forged.AsStored()
}

func TestRelationsAgreeWithCheckingEachPair(t *testing.T) {
	count, verdicts := 21, map[string]int{}
	if testkit.Thorough() {
		count = 70
	}
	for index := range count {
		draw := attack.DrawSparse(testkit.Seed(t, 1), index)
		if len(draw.Problem.States) > 10 { // too slow
			continue
		}
		system, c := testkit.Solve(t, testkit.Problem(t, draw.Text))
		c = c.AsStored()
		s, err := newScanner(t.Context(), model.Of(system), withEveryInput(t, c), false, Options{Workers: 1})
		if err != nil {
			t.Fatal(err)
		}
		for layer := 1; layer <= len(s.sets) && s.relations != nil; layer++ {
			unproved, err := s.relations.unproved(t.Context(), s, layer)
			if err != nil {
				t.Fatal(err)
			}
			m := bdd.New(encoding.New(c.Problem(), 1).Vars, 1<<10)
			proved := m.Minus(m.Thaw(s.sets[layer-1].Diagram(), nil), m.Thaw(unproved, nil))
			// For safety on one layer, the solver keeps every pair that can be proved.
			if p := c.Problem(); p.Goal() == abstraction.Safety && p.Layers == 1 && proved != m.Thaw(c.Leg().Layers[0].Pairs, nil) {
				t.Errorf("the relations prove other pairs than the solver's:\n%s", draw.Text)
			}
			for want, pairs := range map[bool]bdd.Diagram{true: m.Freeze(proved), false: unproved} {
				for _, p := range onEdges(certify.NewPairSet(c.Problem(), layer, pairs)) {
					s.checkers[0].prover.Target.Select(p)
					reason, _ := s.checkers[0].flaw(p)
					verdicts[reason]++
					if (reason == "") != want {
						t.Fatalf("the relations say %v of %+v, and alone it has the flaw %q:\n%s", want, p, reason, draw.Text)
					}
				}
			}
		}
	}
	t.Log(verdicts)
	if len(verdicts) < 3 {
		t.Error("too few kinds of flaw were put to the test")
	}
}

func onEdges(set *certify.PairSet) (pairs []certify.Pair) {
	for random := rand.New(rand.NewPCG(1, 1)); len(pairs) < 100 && set.Size() > 0; {
		pairs = append(pairs, set.DrawOnEdge(random))
	}
	return pairs
}
