package problem_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/internal/model"
)

// The names middle_1 and share_1 are those that the system of a tick would take first.
const filtered = `[[state]]
name = "share_1"
range = [0, 1]
cells = 8
rate = "push * middle_1"

[[input]]
name = "push"
range = [-1, 1.25]
step = 1

[[input]]
name = "middle_1"
values = [2, 1]

[abstraction]
tau = 0.06
layers = 2

[filter]
clock = "1 / 50"
`

func TestFilterIsRead(t *testing.T) {
	file, err := problem.Parse("f.toml", []byte(filtered), problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := file.System.Problem()
	if want := (&abstraction.Filter{Clock: 0.02, Ranges: map[string]abstraction.Interval{"push": {Lo: -1, Hi: 1.25}}}); !reflect.DeepEqual(p.Filter, want) {
		t.Errorf("the filter is %+v", p.Filter)
	}
	spans := []abstraction.Interval{p.Span(0, 0), p.Span(0, 1), p.Span(0, 2), p.Span(1, 0)}
	if want := []abstraction.Interval{{Lo: -1, Hi: -0.5}, {Lo: -0.5, Hi: 0.5}, {Lo: 0.5, Hi: 1.25}, {Lo: 2, Hi: 2}}; !reflect.DeepEqual(spans, want) {
		t.Errorf("the spans are %v", spans)
	}
	if tick := model.Of(file.System).Tick.Problem; p.Ticks(1) != 3 || p.Ticks(2) != 6 || tick.Tau != 0.02 || tick.InputCount() != 6 {
		t.Errorf("the holds have %d and %d ticks of %+v", p.Ticks(1), p.Ticks(2), tick)
	}
}

func TestMistakesOfAFilter(t *testing.T) {
	discrete := []string{"rate", "next", "tau = 0.06", "tau = 4"}
	for _, c := range []struct {
		edits []string
		want  string
	}{
		{[]string{`clock = "1 / 50"`, ""}, "f.toml:20:2: filter: clock is missing"},
		{[]string{`"1 / 50"`, "0"}, "f.toml:21:9: filter: clock must be positive"},
		{[]string{`"1 / 50"`, "nan"}, "f.toml:21:9: filter: clock"},
		{[]string{"clock", "clokc"}, `f.toml:21:1: filter: unknown key "clokc"; did you mean "clock"?`},
		{[]string{"0.06", "0.05"}, "f.toml:17:7: abstraction: tau is 0.05, which is not a whole number of ticks of the filter's clock 0.02; use tau = 0.04 or 0.06"},
		{[]string{"0.06", "0.01"}, "use tau = 0.02 or a multiple"},
		{[]string{"0.06", "0.05", "1 / 50", "1 / 70"}, `use tau = "3 * 0.014285714285714285" or "4 * 0.014285714285714285"`},
		{[]string{"layers = 2", "layers = 2\ntau_ratio = 1.5"}, "f.toml:19:13: abstraction: tau_ratio gives layer 2 the time 0.09, which is 4.5 ticks"},
		{[]string{`"1 / 50"`, "1e-10"}, "layer 2 a hold of 1.2e+09 ticks, and the limit is 1000000000"},
		{append([]string{`"1 / 50"`, "0.5"}, discrete...), "clock is 0.5, but in discrete time it is a whole number of steps"},
		{append([]string{`"1 / 50"`, "0"}, discrete...), "clock must be at least 1"},
		{append([]string{`"1 / 50"`, "3"}, discrete...), "use tau = 3 or 6"},
	} {
		_, err := problem.Parse("f.toml", []byte(strings.NewReplacer(c.edits...).Replace(filtered)), problem.Options{})
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: the error is %v\nwant one with %s", c.edits, err, c.want)
		}
	}
}

func TestMistakesOfAFilterInGo(t *testing.T) {
	for want, change := range map[string]func(*abstraction.Problem){
		`"pull" is not the name of an input`: func(p *abstraction.Problem) { p.Filter.Ranges["pull"] = abstraction.Interval{Hi: 1} },
		"must rise in equal steps":           func(p *abstraction.Problem) { p.Inputs[0].Values[1] = 0.3 },
		"[-1, 0.5] must be finite, and":      func(p *abstraction.Problem) { p.Filter.Ranges["push"] = abstraction.Interval{Lo: -1, Hi: 0.5} },
		"between the Values from RateFunc":   func(p *abstraction.Problem) { p.RateFunc = func(_, _, _ []float64) {} },
		"limited to 64 together": func(p *abstraction.Problem) {
			for i := range 64 {
				p.Disturbances = append(p.Disturbances, abstraction.Disturbance{Name: fmt.Sprint("d", i)})
			}
		},
	} {
		file, err := problem.Parse("f.toml", []byte(filtered), problem.Options{})
		if err != nil {
			t.Fatal(err)
		}
		change(file.System.Problem())
		if _, err := abstraction.New(*file.System.Problem()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v\nwant one with %s", err, want)
		}
	}
}
