package dddmp

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
)

// LongestComment is the longest line of comment, in bytes, that CUDD reads whole.
const LongestComment = 499

// Write writes f, whose variables must have the IDs from 0 up, in any order.
// Comments may be written before it.
//
// Every variable is listed, whether a root tests it or not, and loading the
// file creates them all in CUDD's manager.
func Write(w io.Writer, f *File) error {
	t := newCanonical(len(f.Vars))
	var roots []string
	for _, root := range f.Roots {
		roots = append(roots, strconv.Itoa(int(t.diagram(root.Diagram))))
	}
	// CUDD creates variables up to the highest ID that a node tests, and SCOTS
	// v0.1 reads past an array for any other.
	last := bdd.Var(slices.IndexFunc(f.Vars, func(v Variable) bool { return v.ID == len(f.Vars)-1 }))
	if last >= 0 && !slices.ContainsFunc(t.nodes[1:], func(n node) bool { return n.v == last }) {
		t.branch(node{last, 1, -1})
	}

	out := appendHeader(nil, f, len(t.nodes)-1, roots)
	buffered := bufio.NewWriter(w)
	for number := 1; number < len(t.nodes); number++ {
		if f.Binary {
			out = t.appendCoded(out, number)
		} else {
			out = t.appendLine(out, number, f.Vars)
		}
		if _, err := buffered.Write(out); err != nil {
			return err
		}
		out = out[:0]
	}
	if _, err := buffered.WriteString(".end\n"); err != nil {
		return err
	}
	return buffered.Flush()
}

func appendHeader(out []byte, f *File, nodes int, roots []string) []byte {
	entry := func(key string, values ...string) {
		out = fmt.Appendln(out, strings.Join(append([]string{key}, values...), " "))
	}
	var ids, levels, names, ordered, rootNames []string
	for _, v := range f.Vars {
		ordered = append(ordered, v.Name)
	}
	byID := slices.Clone(f.Vars)
	for level := range byID {
		byID[level].Level = level
	}
	slices.SortFunc(byID, func(a, b Variable) int { return cmp.Compare(a.ID, b.ID) })
	for _, v := range byID {
		ids, levels, names = append(ids, strconv.Itoa(v.ID)), append(levels, strconv.Itoa(v.Level)), append(names, v.Name)
	}
	for _, root := range f.Roots {
		rootNames = append(rootNames, root.Name)
	}
	named := len(f.Vars) > 0 && f.Vars[0].Name != ""

	entry(".ver", "DDDMP-2.0")
	switch {
	case f.Binary:
		entry(".mode", "B")
	case named:
		entry(".mode", "A")
		entry(".varinfo", "3") // nodes are labelled with names
	default:
		entry(".mode", "A")
		entry(".varinfo", "0") // nodes are labelled with IDs
	}
	entry(".nnodes", strconv.Itoa(nodes))
	entry(".nvars", strconv.Itoa(len(f.Vars)))
	entry(".nsuppvars", strconv.Itoa(len(f.Vars)))
	if named {
		entry(".suppvarnames", names...)
		entry(".orderedvarnames", ordered...)
	}
	entry(".ids", ids...)
	entry(".permids", levels...)
	entry(".nroots", strconv.Itoa(len(roots)))
	entry(".rootids", roots...)
	if f.Roots[0].Name != "" {
		entry(".rootnames", rootNames...)
	}
	entry(".nodes")
	return out
}

// canonical is a table as CUDD keeps it: no node twice, and no complemented
// then edge.
type canonical struct {
	table
	numbers map[node]edge
}

func newCanonical(vars int) *canonical {
	t := &canonical{table{nodes: []node{{}}, vars: bdd.Var(vars)}, map[node]edge{}}
	t.addTerminal()
	return t
}

func (t *canonical) diagram(d bdd.Diagram) edge {
	edges := map[bdd.Ref]edge{bdd.Full: 1, bdd.Empty: -1}
	for ref, b := range d.All() {
		edges[ref] = t.branch(node{b.Var, edges[b.High], edges[b.Low]})
	}
	return edges[d.Root()]
}

func (t *canonical) branch(n node) edge {
	switch {
	case n.then == n.els:
		return n.then
	case n.then < 0:
		return -t.branch(node{n.v, -n.then, -n.els})
	case t.numbers[n] == 0:
		t.numbers[n] = edge(len(t.nodes))
		t.nodes = append(t.nodes, n)
	}
	return t.numbers[n]
}

func (t *table) appendLine(out []byte, number int, vars []Variable) []byte {
	n := t.nodes[number]
	if n.terminal() {
		return fmt.Appendf(out, "%d T 1 0 0\n", number)
	}
	label := cmp.Or(vars[n.v].Name, strconv.Itoa(vars[n.v].ID))
	return fmt.Appendf(out, "%d %s %d %d %d\n", number, label, n.v, n.then, n.els)
}

func (t *table) appendCoded(out []byte, number int) []byte {
	n := t.nodes[number]
	if n.terminal() {
		return appendByte(out, codeTerminal)
	}
	var operands []byte
	// shortest picks the code for a value that lies some way before base.
	shortest := func(value, base int) byte {
		switch distance := base - value; {
		case distance == 1:
			return codePrevious
		case distance < value:
			operands = appendNumber(operands, distance)
			return codeRelative
		}
		operands = appendNumber(operands, value)
		return codeAbsolute
	}
	child := func(e edge) byte {
		if e.node() == 1 {
			return codeTerminal
		}
		return shortest(e.node(), number)
	}
	code := shortest(int(n.v), int(min(t.nodes[n.then].v, t.nodes[n.els.node()].v))) << varShift
	code |= child(n.then) << thenShift
	code |= child(n.els)
	if n.els < 0 {
		code |= complementFlag
	}
	return append(appendByte(out, code), operands...)
}

func appendByte(out []byte, c byte) []byte {
	if at := strings.IndexByte(escaped, c); at >= 0 {
		return append(out, 0, byte(at))
	}
	return append(out, c)
}

func appendNumber(out []byte, n int) []byte {
	for group := (bits.Len(uint(n)) - 1) / 7; group > 0; group-- {
		out = appendByte(out, byte(n>>(7*group))<<1|1)
	}
	return appendByte(out, byte(n)<<1)
}
