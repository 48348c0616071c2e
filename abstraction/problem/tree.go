package problem

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/unicode/norm"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// A node is a TOML value. Its kind is Table for any table, Array for a list in
// brackets, ArrayTable for a list of [[tables]], and Invalid for a value whose
// syntax error has been reported.
type node struct {
	kind      unstable.Kind
	name      string // its key, if it is in a table
	at, keyAt int
	end       int     // of a value that follows a key
	text, raw string  // of a scalar: its value, and its spelling in the file
	items     []*node // of a list or a table, in the order of the file
	byName    map[string]*node
	declared  bool // a table that has had its header, or its braces
}

// A builder assembles the expressions of a TOML parser into a tree. After a
// syntax error it starts the parser again at the next statement.
type builder struct {
	text          string
	base          int // where the parser's input starts
	end           int // of the last token that was read
	root, current *node
	nodes         int
	mistakes      []mistake
	garbled       bool // a mistake hides the file's structure, so the tree is of no use
	stopped       bool
}

// parseTree returns the tree of normalised TOML, or nil if mistakes hide its shape.
func parseTree(text string) (*node, []mistake) {
	b := builder{text: text, root: &node{kind: unstable.Table, at: nowhere}}
	b.current = b.root
	data := []byte(text)
	var parser unstable.Parser
	for b.base < len(text) && !b.stopped {
		parser.Reset(data[b.base:])
		for !b.stopped && parser.NextExpression() {
			b.statement(parser.Expression())
		}
		failure, ok := errors.AsType[*unstable.ParserError](parser.Error())
		if !ok {
			break
		}
		b.recover(min(cap(data)-cap(failure.Highlight), len(text)), failure.Message)
	}
	if b.garbled {
		return nil, b.mistakes
	}
	return b.root, b.mistakes
}

func (b *builder) fail(at int, format string, args ...any) {
	if !b.stopped {
		b.mistakes = append(b.mistakes, mistake{at, fmt.Sprintf(format, args...)})
	}
	if len(b.mistakes) > limits.Mistakes {
		b.stop()
	}
}

func (b *builder) stop() { b.garbled, b.stopped = true, true }

func (b *builder) newNode(kind unstable.Kind, at int) *node {
	b.nodes++
	if b.nodes > limits.ProblemValues {
		b.fail(at, "the file holds more than %d values, which is the limit", limits.ProblemValues)
		b.stop()
	}
	return &node{kind: kind, at: at, keyAt: at}
}

// token returns where a key or a scalar starts, and moves past it.
func (b *builder) token(n *unstable.Node) int {
	at := b.base + int(n.Raw.Offset)
	b.end = at + int(n.Raw.Length)
	return at
}

func (b *builder) statement(n *unstable.Node) {
	if n.Kind == unstable.KeyValue {
		b.keyValue(b.current, n, 0)
	} else {
		b.header(n)
	}
	b.end = lineEnd(b.text, b.end)
}

// lineEnd returns the offset of the end of the line that holds at.
func lineEnd(text string, at int) int {
	line, _, _ := strings.Cut(text[at:], "\n")
	return at + len(line)
}

// descend follows a dotted key from table, and returns the table that holds its last part. If an earlier part
// names a value that is no table, it reports that and returns a table outside the tree.
func (b *builder) descend(table *node, n *unstable.Node) (parent *node, name string, at int) {
	for key, depth := n.Key(), 0; key.Next(); depth++ {
		name, at = norm.NFC.String(string(key.Node().Data)), b.token(key.Node())
		if depth == limits.Nesting {
			b.tooDeep(at)
		}
		if key.IsLast() || b.stopped {
			break
		}
		next := table.byName[name]
		switch {
		case next == nil:
			next = b.newNode(unstable.Table, at)
			table.add(name, at, next)
		case next.kind == unstable.ArrayTable:
			next = next.items[len(next.items)-1]
		case next.kind != unstable.Table:
			b.twice(name, at)
			next = b.newNode(unstable.Table, at)
		}
		table = next
	}
	return table, name, at
}

func (table *node) add(name string, at int, value *node) {
	if table.byName == nil {
		table.byName = map[string]*node{}
	}
	value.name, value.keyAt = name, at
	table.byName[name], table.items = value, append(table.items, value)
}

func (b *builder) twice(name string, at int) {
	b.fail(at, "%s is given twice; remove one, or add the header that is missing between them", textin.QuoteOdd(name))
}

func (b *builder) header(n *unstable.Node) {
	parent, name, at := b.descend(b.root, n)
	table := b.newNode(unstable.Table, at)
	switch old := parent.byName[name]; {
	case old == nil && n.Kind == unstable.Table:
		parent.add(name, at, table)
	case old == nil:
		list := b.newNode(unstable.ArrayTable, at)
		list.items = []*node{table}
		parent.add(name, at, list)
	case old.kind == unstable.ArrayTable && n.Kind == unstable.ArrayTable:
		old.items = append(old.items, table)
	case old.kind == unstable.Table && n.Kind == unstable.Table && !old.declared:
		table = old
	case repeated[name]:
		b.fail(at, "%s is given twice, but not as a list; write [[%[1]s]] above each", name)
		b.garbled = true
	default:
		b.fail(at, "[%s] is given twice; put its keys under one header", textin.QuoteOdd(name))
		b.garbled = true
	}
	table.declared, b.current = true, table
}

func (b *builder) keyValue(table *node, n *unstable.Node, depth int) {
	parent, name, at := b.descend(table, n)
	value := b.value(n.Value(), depth)
	if parent.byName[name] == nil {
		value.end = b.end
		parent.add(name, at, value)
	} else {
		b.twice(name, at)
	}
}

func (b *builder) value(n *unstable.Node, depth int) *node {
	if n.Kind != unstable.Array && n.Kind != unstable.InlineTable {
		v := b.newNode(n.Kind, b.token(n))
		v.text, v.raw = string(n.Data), b.text[v.at:b.end]
		return v
	}
	v := b.newNode(unstable.Array, b.bracket("[{"))
	if n.Kind == unstable.InlineTable {
		v.kind, v.declared = unstable.Table, true
	}
	if depth == limits.Nesting {
		b.tooDeep(v.at)
	}
	for child := n.Children(); !b.stopped && child.Next(); {
		if v.kind == unstable.Table {
			b.keyValue(v, child.Node(), depth+1)
		} else {
			v.items = append(v.items, b.value(child.Node(), depth+1))
		}
	}
	b.bracket("]}")
	return v
}

func (b *builder) tooDeep(at int) {
	b.fail(at, "lists and tables are nested more than %d deep, which is the limit", limits.Nesting)
	b.stop()
}

// bracket finds and moves past the next bracket, since the parser does not say
// where a list is. Only spaces and punctuation can come before it.
func (b *builder) bracket(kinds string) int {
	if b.stopped {
		return b.end
	}
	b.end += strings.IndexAny(b.text[b.end:], kinds) + 1
	return b.end - 1
}
