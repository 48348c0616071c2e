package controller

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
)

// A space is the cells and the pairs that exist in one layer. It checks diagrams against them.
type space struct {
	table        *frozen.Table
	encoding     encoding.Encoding
	cells, pairs bdd.Ref
}

func newSpace(t *frozen.Table, p *abstraction.Problem, layer int) space {
	s := space{table: t, encoding: encoding.New(p, layer)}
	s.cells, s.pairs = t.Existing(s.encoding)
	return s
}

// addCells adds a diagram to the table, if it is a set of the layer's cells.
func (s space) addCells(d bdd.Diagram) (bdd.Ref, error) {
	if err := testsOnly(d, s.encoding.CellVars()); err != nil {
		return bdd.Empty, err
	}
	cells := s.table.Add(d)
	return cells, s.checkExists(cells, s.cells)
}

// addDomain adds the cells of a diagram to the table, if it is a set of the layer's pairs.
func (s space) addDomain(d bdd.Diagram) (bdd.Ref, error) {
	e := &s.encoding
	if err := testsOnly(d, e.PairVars()); err != nil {
		return bdd.Empty, err
	}
	if err := s.checkExists(s.table.AddExists(d, e.CellVars()), s.table.Exists(s.pairs, e.CellVars())); err != nil {
		return bdd.Empty, err
	}
	cells := s.table.AddExists(d, e.Inputs)
	return cells, s.checkExists(cells, s.cells)
}

func (s space) checkExists(set, existing bdd.Ref) error {
	if s.table.Minus(set, existing) != bdd.Empty {
		return errors.New("holds a cell or an input that does not exist")
	}
	return nil
}

func testsOnly(d bdd.Diagram, vars []bdd.Var) error {
	var own []bool
	if len(vars) > 0 {
		own = make([]bool, slices.Max(vars)+1)
	}
	for _, v := range vars {
		own[v] = true
	}
	for _, b := range d.All() {
		if int(b.Var) >= len(own) || !own[b.Var] {
			return fmt.Errorf("tests variable %d, which is none of its own", b.Var)
		}
	}
	return nil
}
