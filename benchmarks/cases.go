package main

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"

	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/testkit/answers"
)

// A benchCase is one run of "lazysafe synth".
type benchCase struct {
	problem string // the file's name, without .toml
	source  []byte
	flags   string
	// series and x place the case in its set's chart.
	series string
	x      float64
}

func (c benchCase) name() string { return strings.TrimSpace(c.problem + " " + c.flags) }

type set struct {
	name, title string
	cases       []benchCase
}

func builtIn(problem, flags string) benchCase {
	source, _ := problems.Source(problem)
	return benchCase{problem: problem, source: source, flags: flags}
}

func setNames() (names []string) {
	for _, s := range allSets() {
		names = append(names, s.name)
	}
	return names
}

func allSets() []set {
	quick := set{name: "quick", title: "The built-in problems"}
	layers := set{name: "layers", title: "The same on one layer"}
	derived := set{name: "derived", title: "The same with a derived growth bound"}
	trusted := set{name: "trusted", title: "The same without the proof"}
	growth := regexp.MustCompile(`(?s)\[growth\].*?(\n\n|\z)`)
	for _, name := range []string{"dcdc", "pendulum", "aircraft", "vehicle", "rooms", "lane"} {
		c := builtIn(name, "")
		quick.cases = append(quick.cases, c)
		layers.cases = append(layers.cases, builtIn(name, "--layers 1"))
		trusted.cases = append(trusted.cases, builtIn(name, "--trust-growth"))
		derived.cases = append(derived.cases, benchCase{problem: name + "-derived", source: growth.ReplaceAll(c.source, nil)})
	}
	large := set{"large", "Large state spaces", []benchCase{
		builtIn("dcdc", "--set n=3200 --layers 8"),
		builtIn("dcdc", "--set n=12800 --layers 10"),
		builtIn("rooms", "--set n=512 --layers 7"),
		builtIn("cartpole", ""),
	}}
	sparse := set{name: "sparse", title: "Many states that each depend on few others"}
	for _, floor := range answers.Large() {
		sparse.cases = append(sparse.cases, builtIn(floor.Name(), ""))
	}
	refine := set{name: "refine", title: "Fine grids with refine"}
	for _, c := range []benchCase{
		builtIn("dcdc", "--set n=12800 --layers 10"),
		builtIn("pendulum", "--set n=4096 --layers 7"),
		builtIn("aircraft", ""),
		builtIn("aircraft", "--set n=256 --layers 4"),
	} {
		refine.cases = append(refine.cases, c, builtIn(c.problem, strings.TrimSpace(c.flags+" --algorithm refine")))
	}
	refine.cases = append(refine.cases, builtIn("dcdc", "--set n=102400 --layers 13 --algorithm refine"))
	goals := set{"goals", "Goals beyond safety", []benchCase{
		builtIn("maze", ""),
		builtIn("maze", "--set refine=2"),
		builtIn("maze", "--set refine=2 --layers 3"),
		builtIn("landing", ""),
		builtIn("dcdc-settle", ""),
		builtIn("dcdc-settle", "--set n=804 --layers 4"),
		builtIn("dcdc-patrol", ""),
	}}
	between := set{"between", "Safety between samples", []benchCase{
		builtIn("maze", ""), betweenSamples(builtIn("maze", "")), scattered(), betweenSamples(scattered()),
	}}
	return []set{quick, large, sparse, refine, goals, between, paperSet(), scalingSet(), layers, derived, trusted}
}

func paperSet() set {
	s := set{name: "paper", title: "The paper's experiment"}
	for _, algorithm := range []string{"lazy", "eager", "ml-safe"} {
		for layers := 1; layers <= 7; layers++ {
			c := builtIn("dcdc", fmt.Sprintf("--layers %d", layers))
			c.series, c.x = algorithm, float64(layers)
			if algorithm != "lazy" {
				c.flags += " --algorithm " + algorithm
			}
			s.cases = append(s.cases, c)
		}
	}
	return s
}

// paperSeconds are the times of Figure 2 of Hsu, Majumdar, Mallik and Schmuck,
// abstraction and synthesis together, from one layer up, on a Core i5-6600.
var paperSeconds = map[string][]float64{
	"lazy":    {439.1, 84.8, 37.1, 20.1, 18.2, 18.5, 18.7},
	"ml-safe": {446.4, 87.6, 79.9, 77.6},
	"SCOTS":   {384.8},
}

const ringSeries = "ring of rooms"

// scalingSet adds a layer with each doubling, which keeps the coarsest grid the same.
func scalingSet() set {
	s := set{name: "scaling", title: "Growth with cells per axis, and with dimension"}
	for _, family := range []struct {
		problem          string
		n, layers, steps int
	}{{"dcdc", 200, 4, 6}, {"pendulum", 128, 2, 5}, {"rooms", 16, 2, 5}} {
		for step := range family.steps {
			c := builtIn(family.problem, fmt.Sprintf("--set n=%d --layers %d", family.n<<step, family.layers+step))
			c.series, c.x = family.problem, float64(family.n<<step)
			s.cases = append(s.cases, c)
		}
	}
	for rooms := 2; rooms <= 6; rooms++ {
		s.cases = append(s.cases, benchCase{
			problem: fmt.Sprintf("ring-%d", rooms), source: ring(rooms), series: ringSeries, x: float64(rooms),
		})
	}
	return s
}

// ring is rooms.toml with another number of rooms. Every other one has a heater.
func ring(rooms int) []byte {
	var text, matrix strings.Builder
	for i := range rooms {
		before, after := (i+rooms-1)%rooms, (i+1)%rooms
		rate := fmt.Sprintf("0.15 * (t%d + t%d - 2 * t%d) + 0.02 * (5 - t%[3]d)", before, after, i)
		row := strings.Split(strings.Repeat("0", rooms), "")
		row[before] += " + 0.15"
		row[after] += " + 0.15"
		row[i] = "-0.32"
		if i%2 == 0 {
			rate += fmt.Sprintf(" + 0.04 * heat%d * (50 - t%[1]d)", i)
			row[i] += fmt.Sprintf(" - 0.04 * heat%d", i)
			fmt.Fprintf(&text, "[[input]]\nname = \"heat%d\"\nvalues = [0, 0.5, 1]\n", i)
		}
		fmt.Fprintf(&text, "[[state]]\nname = \"t%d\"\nrange = [18, 22]\ncells = 32\nrate = %q\ndisturbance = 0.005\n", i, rate)
		fmt.Fprintf(&matrix, "[\"%s\"],\n", strings.Join(row, `", "`))
	}
	return fmt.Appendf(nil, "%s[abstraction]\ntau = 0.5\nlayers = 3\n[growth]\nmatrix = [\n%s]\n", &text, &matrix)
}

// betweenSamples returns a case with that option set. Its problem must have no [safe].
func betweenSamples(c benchCase) benchCase {
	c.problem, c.source = c.problem+"-between", fmt.Appendf(nil, "%s\n[safe]\nbetween_samples = true\n", c.source)
	return c
}

// scattered is a robot that has to reach the middle of a field of small obstacles.
func scattered() benchCase {
	const obstacles, size = 1000, 0.03
	text := []byte(`state = [{ name = "x", range = [0, 10], cells = 128, rate = "u" }, { name = "y", range = [0, 10], cells = 128, rate = "v" }]
input = [{ name = "u", values = [-1, 0, 1] }, { name = "v", values = [-1, 0, 1] }]
abstraction = { tau = 0.16 }
reach = { box = { x = [4, 6], y = [4, 6] } }
`)
	random := rand.New(rand.NewPCG(1, 1))
	for range obstacles {
		x, y := 10*random.Float64(), 10*random.Float64()
		text = fmt.Appendf(text, "[[avoid]]\nbox = { x = [%.3f, %.3f], y = [%.3f, %.3f] }\n", x, x+size, y, y+size)
	}
	return benchCase{problem: "scattered", source: text}
}
