package advice

import (
	"context"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func square(lo, hi float64) abstraction.Region {
	return abstraction.Region{Box: map[string]abstraction.Interval{"x": {Lo: lo, Hi: hi}, "y": {Lo: lo, Hi: hi}}}
}

// corners has the cart patrol two squares, with steps of 3.5 cells.
func corners(p *abstraction.Problem) {
	p.Tau, p.Patrol = 0.175, []abstraction.Region{square(-0.9, -0.4), square(0.4, 0.9)}
}

func TestAGoalThatFailsThoughEachStepLooksFine(t *testing.T) {
	// The last corner is cut off, and has no room for more than the target.
	corner := func(p *abstraction.Problem) {
		target := square(0.4, 1)
		p.Tau, p.Reach, p.Avoid = 0.175, &target, []abstraction.Region{{Where: []string{"min(x, y) >= -0.1", "min(x, y) <= 0.39"}}}
	}
	for name, test := range map[string]struct {
		edits []edit
		want  string
	}{
		"a wall between the targets": {[]edit{corners, avoidStrip(-0.25, 0.25)}, "the obstacles leave no way, or only gaps that are too narrow for this grid: without them it wins all of"},
		"a wall around the target":   {[]edit{corner}, "the obstacles leave no way"},
		"a drift":                    {[]edit{corners, rateOfY("v + 2")}, "no state can be kept safe for ever, even without the targets"},
	} {
		t.Run(name, func(t *testing.T) {
			s, c := testkit.Solve(t, *cart(t, test.edits...).Problem())
			if _, isTiny := Tiny(c); !isTiny {
				t.Fatalf("it wins %v cells", c.Summary().WinningCells)
			}
			why := Goal(t.Context(), s, c)
			if text := why.Cause + "\n" + strings.Join(why.Facts, "\n"); !strings.Contains(text, test.want) {
				t.Errorf("got %+v, want %q", why, test.want)
			}
		})
	}
}

func TestAPatrolNamesTheWayThatIsMissing(t *testing.T) {
	// In the middle of the range, y can move only one way.
	for rate, want := range map[string]string{
		"v + 2 * clamp(1 - 4 * abs(y), 0, 1)": "no way leads from target 2 to target 1 on this grid",
		"v - 2 * clamp(1 - 4 * abs(y), 0, 1)": "no way leads from target 1 to target 2 on this grid",
		"v":                                   "",
	} {
		got := ""
		s := cart(t, corners, rateOfY(rate))
		for _, f := range newSampler(model.Of(s), s.Problem(), bdd.Diagram{}).unreachableTarget(t.Context()) {
			got += f.text
		}
		if got != want {
			t.Errorf("with the rate %s: got %q, want %q", rate, got, want)
		}
	}
}

func TestNoEasierProblemIsBlamedUnlessItWasSolved(t *testing.T) {
	s, c := testkit.Solve(t, *cart(t, corners, avoidStrip(-0.25, 0.25)).Problem())
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if why := Goal(ctx, s, c); why.Cause != "" || len(why.Facts) > 0 {
		t.Errorf("got %+v", why)
	}
}

// wavyWall parts the cart from its target by a wall that only a slanted step can clear.
func wavyWall(tau float64) edit {
	return func(p *abstraction.Problem) {
		p.States[0].Cells, p.States[1].Cells, p.Inputs[0].Values, p.Inputs[1].Values = 100, 100, []float64{-1, 0, 1}, []float64{-1, 0, 1}
		p.Tau, p.Reach = tau, &abstraction.Region{Box: map[string]abstraction.Interval{"x": {Lo: 0.6, Hi: 0.8}, "y": {Lo: -0.2, Hi: 0.2}}}
		p.Avoid = []abstraction.Region{square(-1, -0.9), {Where: []string{"abs(x - 0.2 * sin(5 * y + 5)) <= 0.04"}}}
	}
}

func TestAWayThroughAnObstacleGetsAWarning(t *testing.T) {
	between := func(p *abstraction.Problem) { p.BetweenSamples = true }
	for name, test := range map[string]struct {
		edits  []edit
		passes bool
	}{
		"long steps":        {[]edit{wavyWall(0.13)}, true},
		"short steps":       {[]edit{wavyWall(0.05)}, false},
		"safe at all times": {[]edit{wavyWall(0.13), between}, false},
	} {
		t.Run(name, func(t *testing.T) {
			s, c := testkit.Solve(t, *cart(t, test.edits...).Problem())
			if _, wins := c.StepsToGo([]float64{-0.7, 0}); wins != test.passes || c.Empty() {
				t.Fatalf("the far side wins: %v", wins)
			}
			warning := Crossing(t.Context(), s, c)
			if (warning != nil) != test.passes || test.passes && (warning.Key != "avoid[1]" || !strings.Contains(warning.Message, "between_samples")) {
				t.Errorf("got %v", warning)
			}
		})
	}
}

func TestNoTipLeadsThroughAnObstacle(t *testing.T) {
	s := cart(t, wavyWall(0.005))
	v := newSampler(model.Of(s), s.Problem(), bdd.Diagram{})
	if tip := v.newTipChecker().tip(t.Context(), v.scaledTaus(10)); tip == "" {
		t.Error("short steps should win the near side")
	}
	if tip := v.newTipChecker().tip(t.Context(), v.scaledTaus(26)); tip != "" {
		t.Errorf("got the tip %q", tip)
	}
}
