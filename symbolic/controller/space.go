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
	return s.addWithin(d, s.encoding.CellVars(), s.cells)
}

// addPairs adds a diagram to the table, if it is a set of the layer's pairs.
func (s space) addPairs(d bdd.Diagram) (bdd.Ref, error) {
	return s.addWithin(d, s.encoding.PairVars(), s.pairs)
}

func (s space) addWithin(d bdd.Diagram, vars []bdd.Var, limit bdd.Ref) (bdd.Ref, error) {
	if err := testsOnly(d, vars); err != nil {
		return bdd.Empty, err
	}
	set := s.table.Add(d)
	if s.table.Minus(set, limit) != bdd.Empty {
		return bdd.Empty, errors.New("holds a cell or an input that does not exist")
	}
	return set, nil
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
