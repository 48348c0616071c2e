package problem_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
)

// It has four lines.
const goalless = `define = { near = 0.25 }
state = [{ name = "x", range = [-1, 1], cells = 8, rate = "u" }]
input = [{ name = "u", values = [-1, 1] }]
abstraction = { tau = 0.5 }
`

func TestGoalsAreRead(t *testing.T) {
	const body = "\nbox = { x = ['-near', 0.5] }\nwhere = 'x != 0'\n"
	region := abstraction.Region{Box: map[string]abstraction.Interval{"x": {Lo: -0.25, Hi: 0.5}}, Where: []string{"x != 0"}}
	for text, want := range map[string]struct {
		goal    abstraction.Goal
		targets []abstraction.Region
	}{
		"":                {abstraction.Safety, nil},
		"[reach]" + body:  {abstraction.Reach, []abstraction.Region{region}},
		"[stay]" + body:   {abstraction.Stay, []abstraction.Region{region}},
		"[patrol]" + body: {abstraction.Patrol, []abstraction.Region{region}},
		"[[patrol]]" + body + "[[patrol]]" + body: {abstraction.Patrol, []abstraction.Region{region, region}},
	} {
		if p := parse(t, goalless+text, problem.Options{}).Problem(); p.Goal() != want.goal || !reflect.DeepEqual(p.Targets(), want.targets) {
			t.Errorf("%q gives %s and %+v", text, p.Goal(), p.Targets())
		}
	}
}

func TestMistakesOfAGoal(t *testing.T) {
	const box = "\nbox.x = [0, 1]\n"
	for text, want := range map[string]string{
		"[reach]":                                "g.toml:5:2: reach: a target with neither box nor where",
		"[[patrol]]" + box + "[[patrol]]":        "g.toml:7:3: patrol 2: a target with neither box nor where",
		"patrol = []":                            "g.toml:5:10: patrol has no target",
		"[stay]\nbox.y = [0, 1]":                 `g.toml:6:9: stay: box: y: "y" is not a state`,
		"[stay]\nbox.x = [1, 0]":                 "g.toml:6:9: stay: box: x: [1, 0] must go from the lower",
		"[reach]\nwhere = 'x < u'":               "g.toml:6:14: reach: where: a region is a set of states, but this uses",
		"[reach]\nwere = 'x < 0'":                `g.toml:6:1: reach: unknown key "were"; did you mean "where"?`,
		"[[reach]]" + box:                        "g.toml:5:3: reach must be a table under [reach]",
		"[reech]" + box:                          `g.toml:5:2: unknown key "reech"; did you mean "reach"?`,
		"[reach]" + box + "[stay]" + box:         "g.toml:7:2: stay: a problem has one goal, and this one has reach too",
		"[stay]" + box + "[[patrol]]" + box:      "g.toml:7:3: patrol 1: a problem has one goal, and this one has stay too",
		"[stay]" + box + "[filter]\nclock = 0.5": "g.toml:7:2: filter: a filter cannot go with the goal stay",
		strings.Repeat("[[patrol]]"+box, 101):    "g.toml:205:3: patrol 101: 101 targets are more than the limit of 100",
	} {
		_, err := problem.Parse("g.toml", []byte(goalless+text), problem.Options{})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.60q: the error is %v\nwant one with %s", text, err, want)
		}
	}
}

func TestAGoalTakesCellsOfMoreThan64Bits(t *testing.T) {
	states := numbered(3, "[[state]]\nname = 's@'\nrange = [0, 1]\ncells = 4194304\nrate = 0\n") + "[abstraction]\ntau = 1\n"
	if _, err := problem.Parse("g.toml", []byte(states+"[reach]\nbox.s0 = [0, 0.5]"), problem.Options{}); err != nil {
		t.Error(err)
	}
}
