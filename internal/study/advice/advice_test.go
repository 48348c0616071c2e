package advice

import (
	"context"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func builtIn(t testing.TB, name string) *abstraction.System {
	t.Helper()
	return testkit.System(t, testkit.Problem(t, name))
}

// An edit changes a problem.
type edit = func(p *abstraction.Problem)

// cart returns the system ẋ = u, ẏ = v on [-1, 1]², whose steps are 4 cells long.
func cart(t *testing.T, edits ...edit) *abstraction.System {
	t.Helper()
	span, values := abstraction.Interval{Lo: -1, Hi: 1}, []float64{-1, 1}
	p := abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: span, Cells: 40, Rate: "u"}, {Name: "y", Range: span, Cells: 40, Rate: "v"}},
		Inputs: []abstraction.Input{{Name: "u", Values: values}, {Name: "v", Values: values}},
		Tau:    0.2,
	}
	for _, change := range edits {
		change(&p)
	}
	s, err := abstraction.New(p)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func avoid(conditions ...string) edit {
	return func(p *abstraction.Problem) { p.Avoid = []abstraction.Region{{Where: conditions}} }
}

func avoidStrip(lo, hi float64) edit {
	return func(p *abstraction.Problem) {
		p.Avoid = []abstraction.Region{{Box: map[string]abstraction.Interval{"x": {Lo: lo, Hi: hi}}}}
	}
}

func rateOfY(rate string) edit { return func(p *abstraction.Problem) { p.States[1].Rate = rate } }

// braking makes y the speed of x.
func braking(p *abstraction.Problem) { p.States[0].Rate = "y" }

func layers(n int) edit { return func(p *abstraction.Problem) { p.Layers, p.TauRatio = n, 2.5 } }

func warned(t *testing.T, s *abstraction.System) (text string) {
	t.Helper()
	_, c := testkit.Solve(t, *s.Problem())
	for _, warning := range []*abstraction.FieldError{IntegrationError(s), Crossing(t.Context(), s, c)} {
		if warning != nil {
			text += warning.Error() + "\n"
		}
	}
	return text
}

// advised returns the number that follows a phrase.
func advised(t *testing.T, text, phrase string) float64 {
	t.Helper()
	match := regexp.MustCompile(phrase + `([\d.]*\d)`).FindStringSubmatch(text)
	if match == nil {
		t.Fatalf("%q does not say %q", text, phrase)
	}
	number, err := strconv.ParseFloat(match[1], 64)
	if err != nil {
		t.Fatal(err)
	}
	return number
}

func TestBuiltInProblemsGetNoWarning(t *testing.T) {
	for _, name := range problems.Names() {
		s := builtIn(t, name)
		// Without a matrix the error is bounded, and synth does not ask.
		if warning := IntegrationError(s); warning != nil && s.Problem().Growth != nil {
			t.Errorf("%s: %v", name, warning)
		}
	}
}

func TestWarnings(t *testing.T) {
	for name, test := range map[string]struct {
		edits []edit
		want  string // a pattern for all that is said
	}{
		"thick wall":           {[]edit{avoidStrip(0.01, 0.19)}, `^$`},
		"thin wall":            {[]edit{avoidStrip(0.01, 0.02)}, `^avoid\[0\]: a step of layer 1 can cross .*between_samples = true.*shorten tau\n$`},
		"long steps":           {[]edit{avoidStrip(0.01, 0.19), layers(3)}, `^avoid\[0\]: a step of layers 2 and 3 can cross .*layers = 1\n$`},
		"wall at the edge":     {[]edit{avoidStrip(0.99, 1)}, `^$`},
		"wall at an open edge": {[]edit{avoidStrip(0.99, 1), open(0, abstraction.Above)}, `^avoid\[0\]: a step of layer 1 can cross`},
		"option is set":        {[]edit{avoidStrip(0.01, 0.02), func(p *abstraction.Problem) { p.BetweenSamples = true }}, `^$`},
		"large disc":           {[]edit{avoid("(x - 0.1)^2 + y^2 <= 0.3^2")}, `^$`},
		"small disc":           {[]edit{avoid("(x - 0.32)^2 + (y + 0.53)^2 <= 0.01^2")}, `^avoid\[0\]: a step of layer 1 can cross`},
		"slanted wall":         {[]edit{avoid("abs(x + 0.3 * y) <= 0.001")}, `^avoid\[0\]: a step of layer 1 can cross`},
		"safe disc":            {[]edit{func(p *abstraction.Problem) { p.Safe.Where = []string{"x^2 + y^2 <= 0.8"} }}, `^$`},
		"hole in the safe set": {
			[]edit{func(p *abstraction.Problem) { p.Safe.Where = []string{"x^2 + y^2 >= 0.01^2"} }}, `^safe.where\[0\]: a step of layer 1 can cross`,
		},
		"wall on the seam": {
			[]edit{avoidStrip(0.99, -0.99), func(p *abstraction.Problem) { p.States[0].Periodic = true }}, `^avoid\[0\]: a step of layer 1 can cross`,
		},
		"error on a coarse layer":        {[]edit{rateOfY("3 * cos(12 * x) * y"), layers(3)}, `^abstraction.substeps: .* on layer 3 that .* of y on layer 3`},
		"unstable":                       {[]edit{rateOfY("v - 500 * y")}, `^abstraction.substeps: .*more than the range`},
		"error only where it is blocked": {[]edit{rateOfY("50 + 40 * y")}, `^$`},
	} {
		if text := warned(t, cart(t, test.edits...)); !regexp.MustCompile(test.want).MatchString(text) {
			t.Errorf("%s: the warnings are %q, want %s", name, text, test.want)
		}
	}
}

func TestAdvisedSubstepsDo(t *testing.T) {
	for _, rate := range []string{"v - 500 * y", "9 * sin(90 * x)"} {
		substeps := advised(t, warned(t, cart(t, rateOfY(rate))), "; substeps = ")
		if text := warned(t, cart(t, rateOfY(rate), func(p *abstraction.Problem) { p.Substeps = int(substeps) })); text != "" {
			t.Errorf("%s: with %v substeps: %s", rate, substeps, text)
		}
	}
}

// explained returns the cause, the tip and the facts of an empty controller, each on its line, or
// nothing if it is not empty.
func explained(t *testing.T, s *abstraction.System) string {
	t.Helper()
	c, err := symbolic.Synthesize(t.Context(), s, symbolic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !c.Empty() {
		return ""
	}
	e := Empty(t.Context(), s, c.Solution())
	return strings.Join(append([]string{e.Cause, e.Tip}, e.Facts...), "\n")
}

func TestEmptyAnswersAreExplained(t *testing.T) {
	tau := func(tau float64) edit { return func(p *abstraction.Problem) { p.Tau = tau } }
	for name, test := range map[string]struct {
		edits []edit
		want  string // a pattern for all that is said
	}{
		"covered":  {[]edit{avoidStrip(-1, 1)}, `^no cell is safe, because of avoid\[0\] alone`},
		"too thin": {[]edit{func(p *abstraction.Problem) { p.Safe.Where = []string{"x^2 <= 0.0001"} }}, `^no cell is safe: none lies wholly`},
		"drift":    {[]edit{rateOfY("v - 1.5")}, `^no sampled input moves y back from its lower edge\n.*\nmost pairs leave along y: 100% .* lower edge$`},
		"long":     {[]edit{tau(3)}, `^one step is too long.*\nadd --tau 0.\d+, which wins`},
		"tiny":     {[]edit{tau(0.01), braking}, `^a step is tiny against a cell of x and y: it moves at most 0.2 cells.*\nadd --tau`},
		"wide": {
			[]edit{braking, func(p *abstraction.Problem) { p.States[1].Cells = 4 }}, `^a step is tiny against a cell of y.*\nadd (--cells y=\d+|--tau [\d.]+), which`,
		},
		"disturbed": {
			[]edit{func(p *abstraction.Problem) { p.States[1].Disturbance = 1.5 }},
			`^the growth outruns the input along y: .* 6 cells .* by 4\ntry stronger inputs or less disturbance`,
		},
		"mismeasured": {
			[]edit{func(p *abstraction.Problem) { p.States[1].MeasurementError = 0.11 }}, `^the growth outruns the input along y: .*measurement error.*\nadd --tau 0.[3-9]`,
		},
		"half blind": {[]edit{func(p *abstraction.Problem) { p.States[1].MeasurementError = 0.35 }}, `^the growth outruns .*measurement error causes most of that\n\n`},
		"loose matrix": {
			[]edit{func(p *abstraction.Problem) { p.Growth, p.Substeps = [][]string{{"0", "0"}, {"60", "0"}}, 1 }},
			`outruns the input along y: .*\nremove \[growth\]`,
		},
		"weak input": {
			[]edit{func(p *abstraction.Problem) { p.States[0].Rate, p.States[1].Rate, p.Tau = "y", "x + v / 100", 0.4 }},
			`outruns the input along .*the choice of input shifts it`,
		},
		"second obstacle": {
			[]edit{func(p *abstraction.Problem) {
				p.Avoid = []abstraction.Region{{Where: []string{"x > 0.9"}}, {Where: []string{"x < 9"}}}
			}},
			`alone \(obstacle 2\)`,
		},
		"second condition": {[]edit{func(p *abstraction.Problem) { p.Safe.Where = []string{"x < 9", "x > 9"} }}, `alone \(condition 2\)`},
		"blind":            {[]edit{func(p *abstraction.Problem) { p.States[1].MeasurementError = 9 }}, `measurement_error alone \(that of y\)`},
		"undefined":        {[]edit{rateOfY("sqrt(-1 - x^2)")}, `^100% of the sampled pairs have no enclosure.*\ntry a range that keeps clear of that$`},
		"fenced in": {
			[]edit{avoid("cos(20 * x) >= 0.99"), tau(0.31), func(p *abstraction.Problem) { p.BetweenSamples = true }},
			`may leave the safe set between samples\nadd --tau 0.[01]`,
		},
		"rest outside the range": {[]edit{rateOfY("3 + v - y")}, `upper edge\nif that is safe, give y range = \[-1, 3\] and cells = 80, which wins`},
		"angle": {
			[]edit{rateOfY("2 + v"), func(p *abstraction.Problem) { p.States[1].Range = abstraction.Interval{Lo: -math.Pi, Hi: math.Pi} }},
			`upper edge\nif y is an angle, give it periodic = true, which wins`,
		},
	} {
		if text := explained(t, cart(t, test.edits...)); !regexp.MustCompile(test.want).MatchString(text) {
			t.Errorf("%s: the explanation is\n%s\nwant %s", name, text, test.want)
		}
	}
}

func TestNothingIsAdvisedThatThereWasNoTimeToTry(t *testing.T) {
	s, c := testkit.Solve(t, *cart(t, braking, func(p *abstraction.Problem) { p.Tau = 0.004 }).Problem())
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if e := Empty(ctx, s, c.Solution()); e.Tip != "" || !strings.HasPrefix(e.Cause, "a step is tiny") {
		t.Errorf("got %+v", e)
	}
}

func TestBlockedStepsAreACauseThoughFewAreSampled(t *testing.T) {
	s := cart(t)
	_, c := testkit.Solve(t, *s.Problem())
	solution := c.Solution()
	solution.Layers = []controller.Layer{{Unbounded: 3}}
	v := newSampler(model.Of(s), s.Problem(), solution.Safe)
	if found := v.findings(v.sample(anywhere, false), v.edges(), solution); len(found) != 1 || !strings.HasPrefix(found[0].text, "some steps have no enclosure") {
		t.Errorf("got %+v", found)
	}
}

func BenchmarkIntegrationError(b *testing.B) {
	for _, name := range problems.Names() {
		s := builtIn(b, name)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_ = IntegrationError(s)
			}
		})
	}
}
