package problem

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/lazysafe/lazysafe/abstraction"
)

// placeholderCells is the number of cells of each axis under the option AnyGrid.
const placeholderCells = 16

// ignoreGrid suppresses all messages about the keys of the grid.
func (r *reader) ignoreGrid(states []field) {
	for _, state := range states {
		if state.child("cells").given() && state.child("eta").given() {
			continue // only the user knows which to keep
		}
		for _, key := range []string{"cells", "eta", "coarsen"} {
			r.failed[state.child(key).key] = true
		}
	}
	for _, key := range []string{"tau", "layers", "tau_ratio"} {
		r.failed["abstraction."+key] = true
	}
}

// setPlaceholderGrid gives a problem a grid that is sure to be valid.
func setPlaceholderGrid(p *abstraction.Problem) {
	p.Tau, p.TauRatio, p.Layers = 1, 0, 1
	if p.Filter != nil && isPositive(p.Filter.Clock) {
		p.Tau = p.Filter.Clock
	}
	for i := range p.States {
		p.States[i].Cells, p.States[i].KeepFine = placeholderCells, false
	}
}

// WithGrid returns the file's text in UTF-8, with the grid of p in place of its own: the keys
// cells, coarsen, tau, layers and tau_ratio. All else stays as it was written. The problem must
// be that of the file but for its grid, with its defaults filled in.
func (f fileInside) WithGrid(p *abstraction.Problem) []byte {
	e := editor{source: f.source, root: f.root, current: f.System.Problem(), anyGrid: f.anyGrid}
	states := f.root.byName["state"]
	tables := states.items
	if states.kind == unstable.Table {
		tables = []*node{states}
	}
	for i, table := range tables {
		was, is := e.current.States[i], p.States[i]
		cells := strconv.Itoa(is.Cells)
		if eta := table.byName["eta"]; eta == nil {
			e.set(table, "state", "range", setting{"cells", cells, is.Cells == was.Cells, false})
		} else if f.anyGrid || is.Cells != was.Cells {
			e.replace(eta.keyAt, eta.end, "cells = "+cells)
		}
		e.set(table, "state", "range", setting{"coarsen", strconv.FormatBool(!is.KeepFine), is.KeepFine == was.KeepFine, !is.KeepFine})
	}

	defaultRatio := (&abstraction.Problem{States: p.States, Tau: 1}).Grid(2).Tau
	settings := []setting{
		{"tau", tauText(p), p.Tau == e.current.Tau, p.Discrete() && p.Tau == 1},
		{"layers", strconv.Itoa(p.Layers), p.Layers == e.current.Layers, p.Layers == 1 && !f.anyGrid},
		{"tau_ratio", formatNumber(p.TauRatio), p.TauRatio == e.current.TauRatio, p.TauRatio == defaultRatio},
	}
	if table := f.root.byName["abstraction"]; table != nil {
		e.set(table, "abstraction", "", settings...)
	} else if slices.ContainsFunc(settings, func(s setting) bool { return !s.isDefault }) {
		e.appendTable("abstraction", settings)
	}
	e.commentOutUnused(f.root.byName["define"])
	text := e.apply()
	if f.crlf {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return []byte(text)
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func tauText(p *abstraction.Problem) string {
	if p.Discrete() {
		return strconv.Itoa(int(p.Tau))
	}
	return formatNumber(p.Tau)
}

// A setting is a key and its new value, which may be unchanged and may be the default.
type setting struct {
	key, value           string
	unchanged, isDefault bool
}

// An editor collects changes to the text of a file as it was written.
type editor struct {
	*source
	root    *node
	current *abstraction.Problem
	// anyGrid says that the current grid is a placeholder, and not the file's.
	anyGrid bool
	edits   []change
	// replaced has the values that were replaced.
	replaced []string
}

// A change puts text in place of the written bytes from one offset to another.
type change struct {
	from, to int
	text     string
}

// after converts the end of some normalised text to the offset at which it ends in the written text.
func (e *editor) after(end int) int {
	_, size := utf8.DecodeLastRuneInString(e.text[:end])
	last := int(e.origin[end-size])
	_, size = utf8.DecodeRuneInString(e.written[last:])
	return last + size
}

func (e *editor) replace(from, to int, text string) {
	e.edits = append(e.edits, change{int(e.origin[from]), e.after(to), text})
}

// set writes settings into a table. A key that the table lacks is added after the key anchor, or after the table's
// last key if it has no such anchor.
func (e *editor) set(table *node, section, anchor string, settings ...setting) {
	before := table.byName[anchor]
	if before == nil && len(table.items) > 0 {
		before = table.items[len(table.items)-1]
	}
	first := before == nil
	for _, s := range settings {
		old, line := table.byName[s.key], s.key+" = "+s.value
		switch inline := table.declared && e.text[table.at] == '{'; {
		case old != nil && s.unchanged && !e.anyGrid, old == nil && s.isDefault:
		case old != nil:
			e.replace(old.at, old.end, s.value)
			e.replaced = append(e.replaced, old.text)
		case inline && before == nil:
			if !first {
				line = ", " + line
			}
			e.insert(e.after(table.at+1), line)
			first = false
		case inline:
			e.insert(e.after(before.end), ", "+line)
		case before == nil:
			e.insertLine(table.at+1, table.at, line)
		case table.declared:
			e.insertLine(before.end, before.keyAt, line)
		default:
			e.insertLine(before.end, before.keyAt, section+"."+line)
		}
	}
}

func (e *editor) insert(at int, text string) { e.edits = append(e.edits, change{at, at, text}) }

// insertLine adds a line below the one that holds the offset end. It copies the indent of the line that holds the
// offset like. Both are offsets in the normalised text.
func (e *editor) insertLine(end, like int, line string) {
	model := e.written[strings.LastIndexByte(e.written[:e.origin[like]], '\n')+1:]
	indent := model[:len(model)-len(strings.TrimLeft(model, " \t"))]
	e.insert(lineEnd(e.written, e.after(end)), "\n"+indent+line)
}

func (e *editor) appendTable(section string, settings []setting) {
	text := "\n[" + section + "]\n"
	if !strings.HasSuffix(e.written, "\n") {
		text = "\n" + text
	}
	for _, s := range settings {
		if !s.isDefault {
			text += s.key + " = " + s.value + "\n"
		}
	}
	e.insert(len(e.written), text)
}

// commentOutUnused turns a define into a comment if it is named like an optional key and only a replaced value
// used it. Left unused, it would be reported by [reader.misplacedKeys].
func (e *editor) commentOutUnused(defines *node) {
	if defines == nil || !defines.declared || e.text[defines.at] == '{' {
		return
	}
	for _, d := range defines.items {
		uses := func(text string) bool { return strings.Contains(text, d.name) }
		if slices.Contains(optional, d.name) && slices.ContainsFunc(e.replaced, uses) && !e.usedElsewhere(d) {
			e.insert(int(e.origin[d.keyAt]), "# ")
		}
	}
}

// usedElsewhere reports whether a define's name occurs in any string besides those that were replaced.
func (e *editor) usedElsewhere(define *node) bool {
	count := 0
	for _, text := range e.replaced {
		count -= strings.Count(text, define.name)
	}
	var visit func(n *node)
	visit = func(n *node) {
		if n.kind == unstable.String && n.name != "name" && n.name != "unit" {
			count += strings.Count(n.text, define.name)
		}
		for _, item := range n.items {
			visit(item)
		}
	}
	visit(e.root)
	return count > 0
}

func (e *editor) apply() string {
	slices.SortStableFunc(e.edits, func(a, b change) int { return cmp.Compare(a.from, b.from) })
	var text strings.Builder
	done := 0
	for _, c := range e.edits {
		text.WriteString(e.written[done:c.from] + c.text)
		done = c.to
	}
	return text.String() + e.written[done:]
}
