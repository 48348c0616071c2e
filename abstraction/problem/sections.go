package problem

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/unicode/norm"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

func (r *reader) problem(root *node, options Options) abstraction.Problem {
	top := r.table(field{node: root, at: nowhere}, "")
	p := abstraction.Problem{Name: r.text(top.child("name"))}
	states, inputs := r.tables(top.child("state")), r.tables(top.child("input"))
	p.States, p.Inputs = make([]abstraction.State, len(states)), make([]abstraction.Input, len(inputs))
	unknowns := r.unknowns(top.child("disturbance"))
	p.Disturbances = slices.Grow(p.Disturbances, len(unknowns))[:len(unknowns)]
	p.Defines = r.defines(r.table(top.child("define"), "define"), options.Set)
	if len(states) > limits.States || len(inputs) > limits.InputAxes || len(unknowns) > limits.Disturbances || len(p.Defines) > limits.Defines {
		return p // for New to refuse
	}

	if r.file.anyGrid {
		r.ignoreGrid(states)
	}

	// All names are known before the first number is read. New reports the bad ones.
	for i, f := range states {
		p.States[i].Name = r.name(f)
		_ = r.scope.AddState(p.States[i].Name, i)
	}
	for i, f := range inputs {
		p.Inputs[i].Name = r.name(f)
		_ = r.scope.AddInput(p.Inputs[i].Name, i)
	}
	for i, f := range unknowns {
		p.Disturbances[i].Name = r.name(f)
		_ = r.scope.AddUnknown(p.Disturbances[i].Name, len(states)+i)
	}
	for _, d := range p.Defines {
		_ = r.scope.AddDefine(d.Name, d.Expr)
	}

	cells := r.cellOverrides(states, p.States, options.Cells)
	for i, f := range states {
		r.state(f, cells[i], &p.States[i])
		r.unit(f, p.States[i].Name, &p)
	}
	ranges := map[string]abstraction.Interval{}
	for i, f := range inputs {
		values, whole := r.inputValues(f)
		p.Inputs[i].Values = values
		if whole.Lo < whole.Hi {
			ranges[p.Inputs[i].Name] = whole
		}
		r.unit(f, p.Inputs[i].Name, &p)
	}
	for i, f := range unknowns {
		p.Disturbances[i].Range = r.interval(r.require(f.child("range"), "[-1, 1]"))
		r.unit(f, p.Disturbances[i].Name, &p)
	}
	r.sampling(r.table(top.child("abstraction"), "abstraction"), options, &p)
	p.Growth = r.growth(r.table(top.child("growth"), "growth"))
	safe := r.table(top.child("safe"), "safe")
	p.Safe, p.BetweenSamples = r.region(safe), r.boolean(safe.child("between_samples"), false)
	for _, f := range r.tables(top.child("avoid")) {
		p.Avoid = append(p.Avoid, r.region(f))
	}
	r.filter(r.table(top.child("filter"), "filter"), ranges, &p)
	p.Reach, p.Stay, p.Start = r.regionIn(top, "reach"), r.regionIn(top, "stay"), r.regionIn(top, "start")
	for _, f := range r.tables(top.child("patrol")) {
		p.Patrol = append(p.Patrol, r.region(f))
	}
	if patrol := top.child("patrol"); patrol.is(unstable.Array) && len(p.Patrol) == 0 {
		r.fail(patrol, "patrol has no target; give each under [[patrol]], or remove it")
	}
	if r.file.anyGrid {
		setPlaceholderGrid(&p)
	} else {
		r.misplacedKeys(top.child("define"), &p)
	}
	return p
}

// unknowns returns the tables of the named disturbances. A number in their place is a state's key "disturbance"
// that was written outside its [[state]].
func (r *reader) unknowns(f field) []field {
	if f.is(unstable.Integer) || f.is(unstable.Float) || f.is(unstable.String) {
		r.fail(f, "disturbance belongs under [[state]]; a named one needs a table under [[disturbance]]")
		return nil
	}
	return r.tables(f)
}

func tidyName(name string) string { return norm.NFC.String(strings.TrimSpace(textin.Plain(name))) }

func (r *reader) name(table field) string {
	return tidyName(r.text(r.require(table.child("name"), `"x"`)))
}

// entries returns the fields of a table whose keys are the user's own names.
func entries(table field) (names []string, fields []field) {
	if !table.is(unstable.Table) {
		return nil, nil
	}
	for _, n := range table.node.items {
		f, name := table.child(n.name), tidyName(n.name)
		f.key = table.key + "." + name
		names, fields = append(names, name), append(fields, f)
	}
	return names, fields
}

func (r *reader) defines(table field, set map[string]string) []abstraction.Define {
	names, fields := entries(table)
	for _, target := range slices.Sorted(maps.Keys(set)) {
		if i := indexOfName(names, target); i >= 0 {
			fields[i] = override(fields[i], "--set", unstable.String, set[target])
		} else {
			r.mistakes = append(r.mistakes, mistake{nowhere, "--set: " + textin.Quote(target) + " is not in [define]" + adviseOnSet(target, names)})
		}
	}
	var defines []abstraction.Define
	for i, f := range fields {
		defines = append(defines, abstraction.Define{Name: names[i], Expr: r.expression(f)})
	}
	return defines
}

func adviseOnSet(target string, names []string) string {
	const shown = 20
	if target == "layers" || len(names) == 0 && (target == "tau" || target == "cells") {
		return "; use --" + target
	}
	if hint := suggest.Hint(target, names); hint != "" {
		return hint
	}
	if len(names) == 0 || len(names) > shown {
		return "; add it there, and use it where the number stands"
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = textin.QuoteOdd(name)
	}
	if target == "tau" || target == "cells" {
		return ", which has " + strings.Join(quoted, ", ") + "; use --" + target
	}
	return ", which has " + strings.Join(quoted, ", ")
}

func (r *reader) state(table, cells field, s *abstraction.State) {
	s.Range = r.interval(r.require(table.child("range"), "[0, 1]"))
	if cells.given() {
		s.Cells = r.count(cells, limits.CellsPerAxis)
	} else {
		s.Cells = r.cells(table, s.Range)
	}
	s.Rate = r.expression(table.child("rate"))
	s.Next = r.expression(table.child("next"))
	if next := table.child("next"); next.is(unstable.String) && s.Next == "" {
		r.fail(next, "next is empty; give the value after one step")
		r.failed[table.child("rate").key], s.Next = true, "0"
	}
	if w := table.child("disturbance"); w.is(unstable.Array) {
		s.DisturbanceRange = r.interval(w)
	} else {
		s.Disturbance = r.number(w)
	}
	s.Open = r.edges(table.child("open"))
	s.MeasurementError = r.number(table.child("measurement_error"))
	s.Periodic = r.boolean(table.child("periodic"), false)
	s.KeepFine = !r.boolean(table.child("coarsen"), true)
}

// unit gives a name the unit in its table, if there is one.
func (r *reader) unit(table field, name string, p *abstraction.Problem) {
	if unit := r.text(table.child("unit")); unit != "" {
		if p.Units == nil {
			p.Units = map[string]string{}
		}
		p.Units[name] = unit
	}
}

// edges returns the word in f, for New to check.
func (r *reader) edges(f field) abstraction.Edges {
	if !r.has(f, `"above", "below" or "both"`, unstable.String) {
		return ""
	}
	word := strings.ToLower(expr.Canonical(f.node.text))
	if word == "" {
		r.fail(f, `open must be "above", "below" or "both"; leave it out for neither`)
	}
	return abstraction.Edges(word)
}

func (r *reader) sampling(table field, options Options, p *abstraction.Problem) {
	tau := table.child("tau")
	if options.Tau != "" {
		tau = override(tau, "--tau", unstable.String, options.Tau)
	}
	switch {
	case p.Discrete():
		p.Tau = r.discreteTime(tau)
	case tau.given() || table.given():
		p.Tau = r.number(r.require(tau, "0.1"))
	default:
		r.fail(tau, "tau is missing; add [abstraction] with a line such as tau = 0.1")
	}
	substeps := table.child("substeps")
	p.Substeps = r.count(substeps, limits.Substeps)
	if substeps.given() && p.Discrete() {
		r.fail(substeps, "substeps has no meaning in discrete time, where nothing is integrated; remove it")
	}

	// A Problem takes zero for the default, which a file must leave out instead.
	ratio := table.child("tau_ratio")
	p.TauRatio = r.number(ratio)
	if ratio.given() && p.TauRatio == 0 {
		r.fail(ratio, "tau_ratio must be positive, not 0")
	}

	f := table.child("layers")
	if options.Layers != 0 {
		f = override(f, "--layers", unstable.Integer, strconv.Itoa(options.Layers))
	}
	p.Layers = r.count(f, limits.Layers)
}

func (r *reader) filter(table field, ranges map[string]abstraction.Interval, p *abstraction.Problem) {
	if !table.is(unstable.Table) {
		return
	}
	p.Filter = &abstraction.Filter{}
	clock := table.child("clock")
	if p.Discrete() {
		p.Filter.Clock = r.discreteTime(clock)
	} else {
		p.Filter.Clock = r.number(r.require(clock, "0.02"))
	}
	if len(ranges) > 0 {
		p.Filter.Ranges = ranges
	}
}

// discreteTime returns a number of steps. It rounds one that is nearly whole, and leaves any other for New to refuse.
func (r *reader) discreteTime(f field) float64 {
	steps := r.number(f)
	if f.given() && steps == 0 {
		r.fail(f, "%s must be at least 1, not 0", f.name)
	}
	if isWhole(steps) && steps > 0.5 {
		return math.Round(steps)
	}
	return steps
}

func (r *reader) growth(table field) [][]string {
	if !table.given() {
		return nil
	}
	f := table.child("matrix")
	if !f.given() {
		r.fail(f, "matrix is missing; give it, or leave out [growth] to have the bound derived")
	}
	matrix := [][]string{}
	for _, row := range r.list(f, "a list of rows such as [[0, 1], [1, 0]]", "row") {
		var entries []string
		for _, entry := range r.list(row, "a list such as [0, 1]", "column") {
			entries = append(entries, r.expression(entry))
		}
		matrix = append(matrix, entries)
	}
	return matrix
}

// regionIn returns the region of a section, or nil if the file has none.
func (r *reader) regionIn(top field, section string) *abstraction.Region {
	if table := r.table(top.child(section), section); table.is(unstable.Table) {
		return new(r.region(table))
	}
	return nil
}

func (r *reader) region(table field) abstraction.Region {
	var region abstraction.Region
	box, where := table.child("box"), table.child("where")
	if r.has(box, "a table such as { x = [0, 1] }", unstable.Table) {
		region.Box = map[string]abstraction.Interval{}
		names, sides := entries(box)
		for i, side := range sides {
			if _, twice := region.Box[names[i]]; twice {
				r.fail(side, "%s is given twice; remove one", side.name)
			}
			region.Box[names[i]] = r.interval(side)
		}
	}
	var conditions []field
	if where.is(unstable.String) {
		r.file.fields[where.key] = where
		where.key += "[0]"
		conditions = []field{where}
	} else {
		conditions = r.list(where, `a list such as ["x^2 + y^2 <= 1"]`, "")
	}
	for _, f := range conditions {
		region.Where = append(region.Where, r.text(f))
	}
	if len(region.Box)+len(region.Where) == 0 && (r.failed[box.key] || r.failed[where.key]) {
		r.failed[table.key] = true // so that it is not also called empty
	}
	return region
}
