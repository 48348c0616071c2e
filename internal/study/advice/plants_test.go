package advice

import (
	"regexp"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
)

// maps puts the cart in discrete time.
func maps(x, y string) edit {
	return func(p *abstraction.Problem) {
		p.Tau, p.States[0].Rate, p.States[1].Rate, p.States[0].Next, p.States[1].Next = 1, "", "", x, y
	}
}

func open(axis int, edges abstraction.Edges) edit {
	return func(p *abstraction.Problem) { p.States[axis].Open = edges }
}

func unknown(name string, lo, hi float64) edit {
	return func(p *abstraction.Problem) {
		p.Disturbances = append(p.Disturbances, abstraction.Disturbance{Name: name, Range: abstraction.Interval{Lo: lo, Hi: hi}})
	}
}

func TestEmptyAnswersBlameTheirCause(t *testing.T) {
	rateOfX := func(rate string) edit { return func(p *abstraction.Problem) { p.States[0].Rate = rate } }
	oneSided := func(lo, hi float64) edit {
		return func(p *abstraction.Problem) { p.States[1].DisturbanceRange = abstraction.Interval{Lo: lo, Hi: hi} }
	}
	for name, test := range map[string]struct {
		edits       []edit
		want, never string // patterns
	}{
		"short steps": {[]edit{maps("x + y / 100", "y + v / 100")}, `cells of x and y are too wide for one step: .*\nadd --`, `tiny`},
		"long steps":  {[]edit{maps("x + 3 * u", "y")}, `no input that stays safe for even one step`, `tau|along y|moves y`},
		"long holds":  {[]edit{maps("x + u / 2", "y"), func(p *abstraction.Problem) { p.Tau = 6 }}, `add --tau [12],`, `wider`},
		"no next":     {[]edit{maps("x", "sqrt(-1 - x^2)")}, `a next value blows up`, `tau`},

		"drift":             {[]edit{rateOfY("v - 1.5")}, `if it is safe to leave there, give y open = "below"`, `above|range =|wider|periodic`},
		"drift, half open":  {[]edit{rateOfY("v + 1.5"), open(1, abstraction.Below)}, `upper edge\n.*open = "both"`, `lower`},
		"drift into a wall": {[]edit{rateOfX("u + 1.5"), avoidStrip(0.2, 1), open(0, abstraction.Both)}, `moves x back from the upper edge of the safe set`, `open =|along x|range of x`},
		"open edge":         {[]edit{rateOfX("u / 100 - y / 10"), rateOfY("v - 1.5"), open(0, abstraction.Both)}, `along y`, `(along|moves|of) x`},
		"standing still":    {[]edit{rateOfX("0"), rateOfY("v - 1.5")}, `along y`, `(along|moves|of) x`},

		"one-sided":      {[]edit{oneSided(0, 1.2)}, `y is pushed over its upper edge by its disturbance \[0, 1.2\]`, `lower|open =`},
		"harmless added": {[]edit{oneSided(0, 0.1), rateOfY("v + 1.5")}, `no sampled input moves y back`, `disturbance`},
		"unknown": {
			[]edit{unknown("draught", -0.1, 0.1), unknown("load", 0, 2.4), rateOfY("v - load + draught")},
			`y is pushed over its lower edge by the disturbance load .* with load = 0\n`, `draught|open =`,
		},
		"wide unknown": {[]edit{unknown("wind", -1.5, 1.5), rateOfY("v + wind")}, `y is pushed over its lower edge by the disturbance wind`, `along x`},
		"unknown in a speed": {
			[]edit{unknown("wind", -1.5, 1.5), rateOfY("v + wind"), func(p *abstraction.Problem) { p.States[1].Periodic = true }, avoid("y^2 <= 0.01")}, `outruns the input along y: .*\n.*less of the disturbance wind`, `input along x`,
		},
		"many unknowns": {
			[]edit{unknown("a", -0.6, 0.6), unknown("b", -0.6, 0.6), unknown("c", -0.6, 0.6), rateOfY("v + a + b + c")},
			`less of the named disturbances`, `the disturbance [abc]`,
		},
		"harmless unknown": {[]edit{unknown("wind", -0.1, 0.1), rateOfY("v + wind - 1.5")}, `no sampled input moves y back`, `wind`},
	} {
		text := explained(t, cart(t, test.edits...))
		if !regexp.MustCompile(test.want).MatchString(text) || regexp.MustCompile(test.never).MatchString(text) {
			t.Errorf("%s: the explanation is\n%s\nwant %s and never %s", name, text, test.want, test.never)
		}
	}
}

func TestAdvisedOpenEdgeGivesAController(t *testing.T) {
	drift := rateOfY("v + 1.5")
	match := regexp.MustCompile(`open = "(\w+)"`).FindStringSubmatch(explained(t, cart(t, drift)))
	if match == nil {
		t.Fatal("no open edge is advised")
	}
	if text := explained(t, cart(t, drift, open(1, abstraction.Edges(match[1])))); text != "" {
		t.Errorf("with %s: %s", match[0], text)
	}
}
