package problem_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
)

// store has the keys that the clean file lacks.
const store = `name = "Store"

[define]
most = 3
kept = "share * stock"

[[state]]
name = "stock"
unit = "m³"
range = [0, 10]
cells = 20
next = "clamp(kept + order, 0, 12)"
disturbance = ["-most", 0]
open = "above"

[[state]]
name = "day"
range = [0, 8]
cells = 8
next = "mod(day + 1, 8)"
periodic = true

[[input]]
name = "order"
unit = "m³ / day"
values = [0, 4]

[[disturbance]]
name = "share"
unit = "1"
range = [0.75, 1]

[abstraction]
layers = 2

[safe]
where = "stock >= 1"
`

func storeProblem() *abstraction.Problem {
	return &abstraction.Problem{
		Name:    "Store",
		Defines: []abstraction.Define{{Name: "most", Expr: "3"}, {Name: "kept", Expr: "share * stock"}},
		States: []abstraction.State{
			{
				Name: "stock", Range: abstraction.Interval{Hi: 10}, Cells: 20, Next: "clamp(kept + order, 0, 12)",
				DisturbanceRange: abstraction.Interval{Lo: -3}, Open: abstraction.Above,
			},
			{Name: "day", Range: abstraction.Interval{Hi: 8}, Cells: 8, Next: "mod(day + 1, 8)", Periodic: true},
		},
		Inputs:       []abstraction.Input{{Name: "order", Values: []float64{0, 4}}},
		Disturbances: []abstraction.Disturbance{{Name: "share", Range: abstraction.Interval{Lo: 0.75, Hi: 1}}},
		Units:        map[string]string{"stock": "m³", "order": "m³ / day", "share": "1"},
		Tau:          1, TauRatio: 1, Layers: 2, Substeps: 5,
		Safe: abstraction.Region{Where: []string{"stock >= 1"}},
	}
}

func TestEveryKeyOfADiscretePlantIsRead(t *testing.T) {
	for _, change := range [][2]string{
		{"", ""},
		{`"above"`, `" Above "`},
		{`"above"`, `“above”`},
		{"[[disturbance]]", "[disturbance]"},
		{"layers = 2", "layers = 2\ntau = \"0.3 / 0.1 / 3\"\ntau_ratio = 1"},
		{"periodic = true", "periodic = true\nunit = \"\""},
	} {
		got := parse(t, edit(t, store, change[0], change[1]), problem.Options{}).Problem()
		if want := storeProblem(); !reflect.DeepEqual(got, want) {
			t.Errorf("%q:\n got %+v\nwant %+v", change[1], got, want)
		}
	}
}

var storeSlips = []slip{
	// Discrete time.
	{`next = "mod(day + 1, 8)"`, `rate = "‸1"`, `state "day": rate is for continuous time and next for discrete time`},
	{"periodic = true", "periodic = true\nrate = \"‸1\"", "give every state the same one"},
	{"[[state]]\nname = \"day\"\nrange = [0, 8]\ncells = 8\nnext = \"mod(day + 1, 8)\"", "[[‸state]]\nname = \"day\"\nrange = [0, 8]\ncells = 8", "next is missing"},
	{`"mod(day + 1, 8)"`, `"‸"`, "next is empty"},
	{`next = "mod`, `‸nxet = "mod`, `did you mean "next"?`},
	{"mod(day + 1, 8)", "‸mod(day + 1)", "two arguments, not 1"},
	{"kept + order", "kept + ‸odrer", `next: unknown name "odrer"; did you mean "order"?`},
	{`"mod(day + 1, 8)"`, `"‸day / 2"`, `next is not periodic in "day"`},
	{"layers = 2", "tau = ‸0.1", "how many steps an input is held"},
	{"layers = 2", "tau = ‸0", "at least 1"},
	{"layers = 2", "tau = ‸10001", "the limit of 10000"},
	{"layers = 2", "layers = 2\ntau_ratio = ‸1.5", "tau_ratio gives layer 2 the time 1.5"},
	{"layers = 2", "substeps = ‸5", "no meaning in discrete time"},

	// Disturbances.
	{`["-most", 0]`, "‸[1, 0]", `state "stock": disturbance [1, 0] must be finite, and go from the lower`},
	{`["-most", 0]`, "‸[0, inf]", "must be finite"},
	{`["-most", 0]`, "‸[1]", "must be a pair"},
	{`["-most", 0]`, `["-‸share", 0]`, `the disturbance "share"`},
	{"[0.75, 1]", "‸[1, 0.75]", `disturbance "share": range [1, 0.75] must be finite, and go from the lower`},
	{"[[disturbance]]\nname = \"share\"\nunit = \"1\"\nrange = [0.75, 1]", "[[‸disturbance]]\nname = \"share\"", "range is missing"},
	{"[0.75, 1]", "[0.75, 1]\n‸step = 1", "it belongs under [[input]]"},
	{"[abstraction]", "[[disturbance]]\nname = \"‸order\"\nrange = [0, 1]\n[abstraction]", "both an input and a disturbance"},
	{"stock >= 1", "‸kept >= 1", `a region is a set of states, but this uses the disturbance "share", through "kept"`},
	{"[safe]", "[growth]\nmatrix = ‸[[1, 0], [0, 1]]\n[safe]", `says nothing of the effect of the named disturbance "share"`},

	// Edges and units.
	{`"above"`, `"‸top"`, `open must be "above", "below" or "both", not "top"`},
	{`"above"`, "‸true", `"above", "below" or "both"`},
	{`"above"`, `"‸"`, "leave it out for neither"},
	{"periodic = true", "periodic = true\nopen = \"‸both\"", "no meaning on a periodic axis"},
	{`"m³"`, "‸3", "unit must be"},
	{`"m³"`, `"‸` + strings.Repeat("m", 101) + `"`, "unit is longer than 100 characters"},
	{`unit = "1"`, `‸units = "1"`, `did you mean "unit"?`},
}

func TestOneSlipInADiscretePlantGivesOneMessage(t *testing.T) {
	for _, s := range storeSlips {
		checkSlipsIn(t, store, s)
	}
}

func TestTheNewerWordsStillServeAsNames(t *testing.T) {
	for _, word := range strings.Fields("time sign floor ceil mod clamp hypot log10 asinh acosh atanh next open unit") {
		for _, old := range []string{"push", "force"} {
			s := parse(t, strings.ReplaceAll(clean, old, word), problem.Options{})
			dx := make([]float64, 2)
			s.NewRateFunc()(dx, []float64{0, 1}, []float64{3, 2})
			if dx[1] != 5.5 {
				t.Errorf("with %s for %s, the rate is %v, want 5.5", word, old, dx[1])
			}
		}
	}
}
