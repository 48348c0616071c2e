package attack_test

import (
	"errors"
	"os"
	"testing"

	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
)

func TestAdversaryBreaksATrustedWrongMatrix(t *testing.T) {
	text, err := os.ReadFile("testdata/stiff/matrix-peak.toml")
	if err != nil {
		t.Fatal(err)
	}
	system, c := testkit.Solve(t, testkit.Problem(t, string(text)))
	plant := &attack.Plant{Problem: system.Problem(), Rates: model.Of(system).Post.Rates.NewFuncOfUnknowns()}
	wantEscape(t, attack.NewAdversary(plant, 1).Controller(c, 60))
}

// The plant differs from the problem by a small share of a cell in each step.
func TestAdversarySeesASlightlyWrongBox(t *testing.T) {
	for name, c := range map[string]struct {
		dynamics string
		truth    func(x float64) float64
		jumps    bool
	}{
		"flow": {dynamics: "rate = '-x'", truth: func(x float64) float64 { return 1e-4 - x }},
		"map":  {dynamics: "next = 'x / 2'", truth: func(x float64) float64 { return x/2 + 1e-9 }},
		"slide": {dynamics: "rate = '-2 * sign(x)'", jumps: true, truth: func(x float64) float64 {
			if x > 0.05 {
				return -2
			}
			return 2
		}},
	} {
		t.Run(name, func(t *testing.T) {
			system := testkit.System(t, testkit.Problem(t, "[[state]]\nname = 'x'\nrange = [-1, 1]\ncells = 20\n"+c.dynamics+"\n[abstraction]\ntau = 1"))
			plant := &attack.Plant{Problem: system.Problem(), Jumps: c.jumps, Rates: func(dx, x, _, _ []float64) { dx[0] = c.truth(x[0]) }}
			wantEscape(t, attack.NewAdversary(plant, 1).Boxes(system, 16))
		})
	}
}

func wantEscape(t *testing.T, err error) {
	t.Helper()
	if _, ok := errors.AsType[*attack.Escape](err); !ok {
		t.Errorf("got %v, want an escape", err)
	}
}
