package dddmp

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

var (
	binaryMode = regexp.MustCompile(`[\r\n]\.mode[ \t]+B\s`)
	nodesLine  = regexp.MustCompile(`[\r\n]\.nodes[ \t]*[\r\n]+`)
)

// Split parts a file into its text, decoded, and the nodes of binary mode. A
// file of any other kind is all text.
func Split(data []byte) (text string, binary []byte, err error) {
	if bytes.Contains(data, []byte(".nodes")) { // far quicker than the pattern on a large file without it
		if at := nodesLine.FindIndex(data); at != nil && binaryMode.Match(data[:at[1]]) {
			data, binary = data[:at[1]], data[at[1]:]
		}
	}
	text, err = textin.Decode(data)
	return text, binary, err
}

// Read reads the data of the named file.
func Read(name string, data []byte) (*File, error) {
	text, binary, err := Split(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s := lines.NewScanner(name, text)
	h, err := readHeader(s)
	if err != nil {
		return nil, err
	}
	t := &table{nodes: []node{{}}, vars: bdd.Var(len(h.Vars))}
	switch {
	case !h.Binary:
		err = t.readText(s, h.nodes)
	case s.Next():
		err = s.Errorf("the binary nodes were saved again as text, which destroys them; copy the original file")
	default:
		r := binaryReader{data: data, at: len(data) - len(binary)}
		if err = t.readBinary(&r, h.nodes); err != nil {
			err = fmt.Errorf("%s: byte %d: %w", name, r.at, err)
		}
	}
	if err == nil {
		err = t.extract(h)
	}
	if err != nil {
		return nil, err
	}
	return &h.File, nil
}

// table is the nodes that have been read. It grows with the data, whatever the
// header claims.
type table struct {
	nodes []node // by number; entry 0 is unused
	vars  bdd.Var
}

func (t *table) addTerminal() { t.nodes = append(t.nodes, node{v: t.vars}) }

// below returns the first variable of two children, which must exist.
func (t *table) below(then, els edge) (bdd.Var, error) {
	for _, e := range [...]edge{then, els} {
		if e == 0 || e.node() >= len(t.nodes) {
			return 0, fmt.Errorf("it refers to node %d, which does not come before it", e.node())
		}
	}
	return min(t.nodes[then.node()].v, t.nodes[els.node()].v), nil
}

func (t *table) add(n node) error {
	below, err := t.below(n.then, n.els)
	if err != nil {
		return err
	}
	if n.v < 0 || n.v >= below {
		return errors.New("it breaks the variable order")
	}
	t.nodes = append(t.nodes, n)
	return nil
}

func (t *table) readText(s *lines.Scanner, count int) error {
	for len(t.nodes) <= count {
		if !s.Next() || s.Fields[0] == ".end" {
			return s.Errorf("the nodes end after %d of %d; the file is truncated", len(t.nodes)-1, count)
		}
		if err := t.readLine(s.Line); err != nil {
			return err
		}
	}
	if !s.Next() || s.Fields[0] != ".end" {
		return s.Errorf("no .end follows the last of the %d nodes; the file is truncated or damaged", count)
	}
	return nil
}

// readLine reads "number [label] variable then else".
func (t *table) readLine(l lines.Line) error {
	number := len(t.nodes)
	if _, err := l.Int(0, "the number", number, number); err != nil || len(l.Fields) < 4 || len(l.Fields) > 5 {
		return l.Errorf("expected node %d, found %s; the file is truncated or damaged", number, l.Quoted())
	}
	l = l.After(len(l.Fields) - 3)
	if l.Fields[1] == "0" && l.Fields[2] == "0" {
		if l.Fields[0] != "1" {
			return l.Errorf("the terminal is %s, as in an ADD; only BDDs can be read", textin.Quote(l.Fields[0]))
		}
		t.addTerminal()
		return nil
	}
	values, err := l.Ints("a field of the node", -limits.ForeignNodes, limits.ForeignNodes)
	if err != nil {
		return err
	}
	if err := t.add(node{bdd.Var(values[0]), edge(values[1]), edge(values[2])}); err != nil {
		return l.Errorf("node %d is damaged: %w", number, err)
	}
	return nil
}

func (t *table) readBinary(r *binaryReader, count int) error {
	for len(t.nodes) <= count {
		number := len(t.nodes)
		err := t.readCoded(r)
		if errors.Is(r.err, errEnd) {
			return fmt.Errorf("the file ends in node %d of %d; it is truncated", number, count)
		}
		if r.err != nil {
			err = r.err
		}
		if err != nil {
			return fmt.Errorf("node %d of %d is damaged: %w", number, count, err)
		}
	}
	if !bytes.HasPrefix(r.data[r.at:], []byte(".end")) {
		return fmt.Errorf("no .end follows the last of the %d nodes; the file is truncated or damaged", count)
	}
	return nil
}

func (t *table) readCoded(r *binaryReader) error {
	code := r.byte()
	if code == codeTerminal {
		t.addTerminal()
		return nil
	}
	varCode := code >> varShift
	if varCode == codeTerminal || varCode > codePrevious {
		return fmt.Errorf("%#02x is no node's code", code)
	}
	v := bdd.Var(r.operand(varCode))
	n := node{v, r.child(code>>thenShift&3, len(t.nodes)), r.child(code&3, len(t.nodes))}
	if code&complementFlag != 0 {
		n.els = -n.els
	}
	if varCode != codeAbsolute {
		below, err := t.below(n.then, n.els)
		if err != nil {
			return err
		}
		n.v = below - v
	}
	return t.add(n)
}

// binaryReader reads the nodes of binary mode. After an error it reads nothing more.
type binaryReader struct {
	data []byte
	at   int
	err  error
}

var errEnd = errors.New("end of file")

func (r *binaryReader) raw() byte {
	if r.err == nil && r.at == len(r.data) {
		r.err = errEnd
	}
	if r.err != nil {
		return 0
	}
	r.at++
	return r.data[r.at-1]
}

func (r *binaryReader) byte() byte {
	c := r.raw()
	if c == 0 {
		if c = r.raw(); int(c) < len(escaped) {
			return escaped[c]
		}
	} else if strings.IndexByte(escaped, c) < 0 {
		return c
	}
	r.err = fmt.Errorf("the byte %#02x cannot stand here", c)
	return 0
}

// operand reads the number that follows a code, if any does: up to four bytes
// of seven bits each, whose low bit says that another follows.
func (r *binaryReader) operand(code byte) int {
	if code == codeTerminal || code == codePrevious {
		return 1
	}
	n := 0
	for range 4 {
		c := r.byte()
		n = n<<7 | int(c>>1)
		if c&1 == 0 {
			return n
		}
	}
	r.err = errors.New("a number is longer than four bytes")
	return 0
}

// child reads a child of the node with the given number.
func (r *binaryReader) child(code byte, number int) edge {
	n := r.operand(code)
	if code == codeRelative || code == codePrevious {
		n = max(number-n, 0)
	}
	return edge(n)
}

// extract makes the diagram of each root, in which a node that is reached with
// and without a complement becomes two.
func (t *table) extract(h *header) error {
	// An entry of refs that is at most done belongs to an earlier root, so refs needs no clearing.
	refs, done := make([]int32, 2*len(t.nodes)), int32(0)
	for i, root := range h.roots {
		var branches []bdd.Branch
		var visit func(e edge) bdd.Ref
		visit = func(e edge) bdd.Ref {
			n, slot := t.nodes[e.node()], &refs[int(e)+len(t.nodes)]
			switch {
			case n.terminal() && e < 0:
				return bdd.Empty
			case n.terminal():
				return bdd.Full
			case *slot <= done:
				if e < 0 {
					n.then, n.els = -n.then, -n.els
				}
				b := bdd.Branch{Var: n.v, Low: visit(n.els), High: visit(n.then)}
				branches = append(branches, b)
				*slot = done + int32(len(branches))
			}
			return bdd.Full + bdd.Ref(*slot-done)
		}
		top := visit(edge(root))
		done += int32(len(branches))
		if done > 2*limits.ForeignNodes {
			return h.end.Errorf("the roots together reach more than %d nodes", 2*limits.ForeignNodes)
		}
		var err error
		if h.Roots[i].Diagram, err = bdd.NewDiagram(branches, top); err != nil {
			return h.end.Errorf("%w", err)
		}
	}
	return nil
}
