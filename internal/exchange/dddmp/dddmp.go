// Package dddmp reads and writes BDDs in DDDMP, the file format of the CUDD
// library, in its text and its binary mode.
//
// A file numbers its nodes from 1, children first. Its one terminal is true; an
// else edge or a root may be complemented, which is written as a negative
// number. A [bdd.Diagram] has two terminals and no such edges.
package dddmp

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/lines"
)

// A File is the content of a DDDMP file.
type File struct {
	// Comments are the lines of the header that start with "#". [Write] ignores them.
	Comments []lines.Line
	Binary   bool
	// Vars are the variables that the file lists, indexed by [bdd.Var].
	Vars  []Variable
	Roots []Root
}

// A Variable is a variable as CUDD knows it.
type Variable struct {
	// ID is its index, which reordering does not change.
	ID int
	// Level is its place in the order, among all of the writer's variables.
	// [Write] ignores it.
	Level int
	// Name is one word, or empty in all variables.
	Name string
}

// A Root is one function of a file.
type Root struct {
	// Name is one word, or empty in all roots.
	Name    string
	Diagram bdd.Diagram
}

// An edge is the number of a node, negative where it is complemented.
type edge int32

func (e edge) node() int { return int(max(e, -e)) }

// node is a node of the file. Its variable is an index into the listed variables. The terminal's
// variable is one past the last.
type node struct {
	v         bdd.Var
	then, els edge
}

func (n node) terminal() bool { return n.then == 0 }

// The codes by which binary mode gives the variable and the two children of a node.
const (
	codeTerminal = iota
	codeAbsolute
	codeRelative
	codePrevious // relative, by 1
)

// A node's first byte in binary mode holds those codes at these shifts, and a flag.
const (
	varShift       = 5
	thenShift      = 3
	complementFlag = 1 << 2
)

// escaped are the bytes that binary mode writes as a zero and their place in
// this string, so that a change of line ends does the nodes no harm.
const escaped = "\x00\n\r\x1a"
