package problem

import (
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// sections are the tables of a file, in the order of the manual.
var sections = []string{"define", "state", "input", "disturbance", "abstraction", "growth", "safe", "avoid", "reach", "stay", "patrol", "start", "filter"}

// repeated are the sections that are lists of tables.
var repeated = map[string]bool{"state": true, "input": true, "disturbance": true, "avoid": true, "patrol": true}

// keys are the keys of each section, and under "" those of the top level.
var keys = map[string][]string{
	"":            append([]string{"name"}, sections...),
	"state":       {"name", "range", "cells", "eta", "rate", "next", "disturbance", "measurement_error", "periodic", "open", "coarsen", "unit"},
	"input":       {"name", "values", "range", "step", "unit"},
	"disturbance": {"name", "range", "unit"},
	"abstraction": {"tau", "layers", "tau_ratio", "substeps"},
	"growth":      {"matrix"},
	"safe":        {"box", "where", "between_samples"},
	"avoid":       {"box", "where"},
	"reach":       {"box", "where"},
	"stay":        {"box", "where"},
	"patrol":      {"box", "where"},
	"start":       {"box", "where"},
	"filter":      {"clock"},
}

func headerOf(section string) string {
	if repeated[section] {
		return "[[" + section + "]]"
	}
	return "[" + section + "]"
}

// sectionOf returns the first section that has a key, or "" if none has.
func sectionOf(key string) string {
	for _, section := range sections {
		if slices.Contains(keys[section], key) {
			return section
		}
	}
	return ""
}

// table checks that f is a table with only the keys of a section.
func (r *reader) table(f field, section string) field {
	if !r.has(f, "a table under "+headerOf(section), unstable.Table) || keys[section] == nil {
		return f
	}
	for _, n := range f.node.items {
		if !slices.Contains(keys[section], n.name) {
			message := "unknown key " + textin.Quote(n.name) + r.adviseOn(n, f.node, section)
			r.mistakes = append(r.mistakes, mistake{n.keyAt, join(f.label(), ": ", message)})
		}
	}
	return f
}

// adviseOn returns a hint about the unknown key of n. A misspelt key is from then on read as the right one, so
// that one typo gives one message.
func (r *reader) adviseOn(n, table *node, section string) string {
	if home := sectionOf(n.name); home != "" {
		r.failed[home+"."+n.name] = true
		return "; it belongs under " + headerOf(home)
	}
	if nearest, ok := suggest.Nearest(n.name, keys[section]); ok {
		if table.byName[nearest] == nil {
			table.byName[nearest] = n
		}
		return suggest.Hint(nearest, keys[section])
	}
	return "; the keys here are " + strings.Join(keys[section], ", ")
}

// optional are the keys that have a default, so that nothing reports them missing.
var optional = []string{
	"disturbance", "measurement_error", "periodic", "coarsen", "layers", "tau_ratio", "substeps", "where", "between_samples",
}

// misplacedKeys reports each define that nothing uses and that is named like an
// optional key. Its author believes it to be in effect, and it is not.
func (r *reader) misplacedKeys(defines field, p *abstraction.Problem) {
	names, fields := entries(defines)
	if len(r.mistakes) > 0 || !slices.ContainsFunc(names, func(name string) bool { return slices.Contains(optional, name) }) {
		return
	}
	// The constants have been parsed; these are the other expressions.
	texts := slices.Concat(slices.Concat(p.Growth...), p.Safe.Where)
	for _, s := range p.States {
		texts = append(texts, s.Rate, s.Next)
	}
	for _, region := range slices.Concat(p.Avoid, p.Targets()) {
		texts = append(texts, region.Where...)
	}
	if p.Start != nil {
		texts = append(texts, p.Start.Where...)
	}
	for _, text := range texts {
		_, _ = r.scope.Number(text) // New reports what is wrong with it
	}
	for i, name := range names {
		if slices.Contains(optional, name) && !r.scope.Used(name) {
			r.fail(fields[i], "%s has no effect here, since nothing uses it; the key of that name belongs under %s", name, headerOf(sectionOf(name)))
		}
	}
}

// tables returns the members of a repeated section, of which a single one may
// also be written as [section].
func (r *reader) tables(f field) []field {
	section := f.key
	if !r.has(f, "tables, each under "+headerOf(section), unstable.ArrayTable, unstable.Array, unstable.Table) {
		return nil
	}
	nodes := f.node.items
	if f.is(unstable.Table) {
		nodes = []*node{f.node}
	}
	members := make([]field, len(nodes))
	for i, n := range nodes {
		member := f.element(i, n, "")
		if name := member.child("name"); name.is(unstable.String) {
			member.name = section + " " + textin.Quote(tidyName(name.node.text))
		}
		members[i] = r.table(member, section)
	}
	return members
}
