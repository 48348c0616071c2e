package plot

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// eachCell paints a panel along the one drawn state, and visits the middle of each cell with
// the label that it shows.
func eachCell(t *testing.T, f *frame, p panel, visit func(x []float64, label string)) {
	s := newSheet(f, 3*f.axis(f.drawn[0]).Cells, 1)
	p.paint(t.Context(), s)
	for sample := 1; sample < len(s.samples); sample += 3 {
		label := ""
		if with := s.samples[sample]; with >= firstKey {
			label = p.keys[with-firstKey].label
		}
		visit(s.point(s.value(0, float64(sample)+0.5), 0), label)
	}
}

func TestASliceOnFacesShowsWhatALookupAnswers(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		p, patches := testkit.DrawPatches(rt)
		p.Inputs = []abstraction.Input{{Name: "u", Values: []float64{3, -1, 7, 2, 5}}}
		for i := range patches {
			patches[i].Input = i % p.InputCount()
		}
		c := testkit.Controller(p, patches...)
		if rapid.Bool().Draw(rt, "goal") {
			goal := rapid.SampledFrom(testkit.Goals).Draw(rt, "kind")
			c = testkit.GoalController(p, goal, rapid.IntRange(0, 99).Draw(rt, "seed"), patches...)
		}
		options := Options{At: map[string]float64{}}
		drawn := rapid.IntRange(0, len(p.States)-1).Draw(rt, "drawn")
		for i, axis := range p.Grid(1).Axes {
			if i == drawn {
				continue
			}
			face := axis.Face(rapid.IntRange(0, axis.Cells).Draw(rt, "face"))
			x := face + axis.Eta*rapid.SampledFrom([]float64{0, 0, 1e-11, -1e-11, 1e-8, -1e-8}).Draw(rt, "off")
			options.At[p.States[i].Name] = min(max(x, p.States[i].Range.Lo), p.States[i].Range.Hi)
		}
		f := frameOf(rt, c, options)
		f.answerAs(c, nil)

		for n, panel := range inputsFigure(t.Context(), f, c).panels {
			eachCell(t, f, panel, func(x []float64, got string) {
				want := ""
				if a, ok := c.Lookup(x); ok {
					want = wantedLabel(a, n+1, p.InputCount())
				}
				if got != want {
					rt.Fatalf("panel %d of the inputs shows %q at %v, want %q", n, got, x, want)
				}
			})
		}
		eachCell(t, f, layersFigure(c).panels[0], func(x []float64, got string) {
			want := ""
			if a, ok := c.Lookup(x); ok {
				want = wantedLabel(a, 0, p.InputCount())
			} else if _, ok := c.StepsToGo(x); ok {
				want = "arrived"
			}
			if got != want {
				rt.Fatalf("the layers show %q at %v, want %q", got, x, want)
			}
		})
	})
}

func TestASliceOnAFaceShowsWhatTheFilterDoes(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Problem(t, braking))
	filter, err := c.NewFilter()
	if err != nil {
		t.Fatal(err)
	}
	for _, wanted := range [][]float64{{-1, 0}, {0.25, 0}} {
		fig, err := passesFigure(c, wanted)
		if err != nil {
			t.Fatal(err)
		}
		for face := range 33 {
			f := frameOf(t, c, Options{At: map[string]float64{"v": c.Problem().Grid(1).Axes[1].Face(face)}})
			f.answerAs(c, fig.preferred)
			eachCell(t, f, fig.panels[0], func(x []float64, label string) {
				filter.Reset()
				status := filter.Step(x, slices.Clone(wanted))
				var got string
				_, _ = fmt.Sscanf(label, "%4s", &got)
				if want := map[controller.Status]string{controller.Passed: "pass", controller.Corrected: "corr"}[status]; got != want {
					t.Fatalf("%v at %v is shown as %q, but is %v", wanted, x, label, status)
				}
			})
		}
	}
}
