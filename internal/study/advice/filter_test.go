package advice

import (
	"regexp"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
)

func clocked(tau, clock float64) edit {
	return func(p *abstraction.Problem) { p.Tau, p.Filter = tau, &abstraction.Filter{Clock: clock} }
}

func TestOnlyATickCanCrossWithAFilter(t *testing.T) {
	for name, test := range map[string]struct {
		edits []edit
		want  string
	}{
		"long holds": {[]edit{avoidStrip(0.01, 0.19), layers(3), clocked(0.2, 0.05)}, `^$`},
		"fast clock": {[]edit{avoidStrip(0.01, 0.02), clocked(0.2, 0.02)}, `^$`},
		"slow clock": {[]edit{avoidStrip(0.01, 0.02), clocked(0.4, 0.2)}, `between two ticks: .* in the time 0.2; .*faster clock\n$`},
	} {
		if text := warned(t, cart(t, test.edits...)); !regexp.MustCompile(test.want).MatchString(text) {
			t.Errorf("%s: the warnings are %q, want %s", name, text, test.want)
		}
	}
}

func TestEmptyAnswersWithAFilter(t *testing.T) {
	for name, test := range map[string]struct {
		edits []edit
		want  string
	}{
		"one long tick": {[]edit{clocked(3, 3)}, `set clock = (1.5|0.75) and add --tau (1.5|0.75),`},
		"a long hold":   {[]edit{clocked(3, 0.3)}, `\nadd --tau 0.[369],`},
		"fenced in":     {[]edit{avoid("cos(20 * x) >= 0.9"), clocked(0.32, 0.04)}, `may leave the safe set at a tick of the filter's clock`},
	} {
		if text := explained(t, cart(t, test.edits...)); !regexp.MustCompile(test.want).MatchString(text) {
			t.Errorf("%s: the explanation is\n%s\nwant %s", name, text, test.want)
		}
	}
}

func TestAdvisedTauIsWholeTicks(t *testing.T) {
	const clock = 1.0 / 730
	tau := advised(t, explained(t, cart(t, braking, clocked(3*clock, clock))), "add --tau ")
	if text := explained(t, cart(t, braking, clocked(tau, clock))); text != "" {
		t.Errorf("with tau = %v: %s", tau, text)
	}
}
