package advice

import (
	"regexp"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func TestEmptyAnswersOfManyStatesAreExplained(t *testing.T) {
	for name, test := range map[string]struct {
		change edit
		want   string // a pattern for all that is said
	}{
		"drift": {
			func(p *abstraction.Problem) { p.States[19].Next += " - 9" },
			`^no sampled input moves x20 back from its lower edge\nif it is safe to leave there, give x20 open = "below", which wins .*\nmost pairs leave along x20`,
		},
		"disturbed": {
			func(p *abstraction.Problem) { p.States[16].Disturbance = 5 },
			`outruns the input along x17: .*\ntry stronger inputs or less disturbance`,
		},
		"coarse": {
			func(p *abstraction.Problem) {
				for i := range p.States {
					p.States[i].Cells = 2
				}
			},
			`^the cells of .* too wide.*\nadd --(cells x1=\d+,x2=|tau ).*, which wins`,
		},
	} {
		p := testkit.Chain(t, "")
		test.change(&p)
		if text := explained(t, testkit.System(t, p)); !regexp.MustCompile(test.want).MatchString(text) {
			t.Errorf("%s: the explanation is\n%s\nwant %s", name, text, test.want)
		}
	}
}

// Hardly any of the inputs is right for all states at once, but most cells have one that is.
func TestSamplesOfManyInputsFindASafeOne(t *testing.T) {
	s, c := testkit.Solve(t, testkit.Chain(t, ""))
	v := newSampler(model.Of(s), c.AsStored().Problem(), c.AsStored().Winning())
	for _, steps := range v.sample(anywhere, false) {
		if !slices.ContainsFunc(steps, func(s step) bool { return s.left == 0 }) {
			t.Errorf("every step from the winning cell %v leaves the range", steps[0].cell)
		}
	}
}

func TestABlockingTermAmongManyStates(t *testing.T) {
	p := testkit.Chain(t, "")
	p.States[19].Next += " + sqrt(x19 - 1) / 100"
	s, c := testkit.Solve(t, p)
	terms := BlockingTerms(t.Context(), s, c.AsStored().Solution())
	want := regexp.MustCompile(`^"sqrt\(x19 - 1\)" in the next value of x20 may have no value for x19 in \[0, 1\]; .* from x19 = [\d.]+, x20 = [\d.]+ under u20 = -?\d$`)
	if len(terms) != 1 || !want.MatchString(terms[0].String()) {
		t.Errorf("got %v", terms)
	}
}

func TestKinds(t *testing.T) {
	p := testkit.Problem(t, "drone-3d")
	if got := Kinds(&p); !slices.EqualFunc(got, [][]int{{0, 1, 2}, {3, 4, 5}}, slices.Equal) {
		t.Errorf("the drone has the kinds %v", got)
	}
	p = testkit.Chain(t, "")
	for i := range p.States {
		p.States[i].Range.Hi += float64(i)
	}
	if got := Kinds(&p); len(got) != 1 {
		t.Errorf("states that are numbered through have the kinds %v", got)
	}
}
