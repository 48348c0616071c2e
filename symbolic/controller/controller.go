// Package controller holds the result of a synthesis: a multi-layered
// controller that can be looked up, saved and loaded without the solver.
package controller

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/internal/spec"
)

// A Solution is what a solver found, and all that a controller file stores.
// Its diagrams use the variables that docs/reference/controller-file.md describes. If they have an
// order of their own, the Problem carries it: see [Controller.AsStored].
type Solution struct {
	// Problem has its defaults filled in.
	Problem   *abstraction.Problem
	Algorithm string
	// Engine is what computed the predecessors: "relation" or "witness". [New] takes none for "witness".
	Engine     string
	Iterations int
	// Stage is 0 unless a run of refine was cut short. The solution is then safe all the same,
	// but was found with only so many layers, from the coarsest.
	Stage int
	// Partial says that a run for a goal was cut short. The solution meets the goal all the same,
	// but a whole run may win more cells.
	Partial bool
	// Safe is the safe cells of the finest layer.
	Safe bdd.Diagram
	// Start is the finest cells that have to win for the problem's Start to be won.
	Start bdd.Diagram
	// Layers start with the finest.
	Layers []Layer
	// For a goal, Layers, Target and Steps are the [Leg] to its first target. Later has those to
	// the others of a patrol.
	Target, Steps bdd.Diagram
	Later         []Leg
	// Passes is the table of the filter, if the problem asks for one: pairs of an input
	// and a winning finest cell, from which one tick under any value of the input's
	// span ends in winning cells.
	Passes bdd.Diagram
	Effort Effort
	// Guarantee is empty if none was recorded, as in a file of the first release.
	Guarantee Guarantee
	// Assumptions say in words what was not proved. Only a solution that is
	// [Assumed] has any.
	Assumptions []string
}

// A Layer is one layer's part of a [Solution].
type Layer struct {
	// Explored is the cells whose successors were computed.
	Explored bdd.Diagram
	// Pairs is the cells where this is the coarsest layer that wins, each with
	// every input that is safe. For a goal it is the cells that this layer has won, each with
	// every input that made progress then.
	Pairs bdd.Diagram
	// Unbounded counts the explored pairs that are blocked because their step
	// has no finite enclosure.
	Unbounded uint64
}

// Effort is what a synthesis took. Unlike the rest of a [Solution], it differs
// from run to run.
type Effort struct {
	Abstraction, Synthesis, Total time.Duration
	// Filter is the part of Abstraction that went into the filter's table.
	Filter time.Duration
	// PeakNodes is the most nodes that the BDD table held.
	PeakNodes int
}

// A Controller maps states to the inputs that keep the system safe, and take it to its goal
// if it has one. It is immutable, and safe for use by many goroutines.
type Controller struct {
	solution *Solution
	layout   *search.Layout
	winning  bdd.Diagram
	startWon bdd.Diagram
	// byState has the controller for each state of the goal's automaton, of which this is one.
	byState []*Controller
	leg     leg
	// standard is nil unless the controller hands out translations of the diagrams above.
	standard *standardView
}

// layer is what is derived from a [Layer].
type layer struct {
	encoding encoding.Encoding
	domain   bdd.Diagram
}

// New returns the controller of a solution, which the caller must not change
// afterwards. It checks that the diagrams fit the problem's grids, not that
// the controller is safe.
func New(s Solution) (*Controller, error) {
	p := s.Problem
	if len(s.Layers) != p.Layers || p.Layers < 1 {
		return nil, fmt.Errorf("the problem has %d layers and the solution %d", p.Layers, len(s.Layers))
	}
	if s.Stage < 0 || s.Stage >= p.Layers {
		return nil, fmt.Errorf("the solution is of stage %d, which is not before the last of %d", s.Stage, p.Layers)
	}
	if err := checkGuarantee(s.Guarantee, s.Assumptions); err != nil {
		return nil, err
	}
	if err := checkOrder(p); err != nil {
		return nil, err
	}
	s.Engine = cmp.Or(s.Engine, defaultEngine)
	t := frozen.NewTable()
	finest := newSpace(t, p, 1)
	if _, err := finest.addCells(s.Safe); err != nil {
		return nil, fmt.Errorf("the safe set %w", err)
	}
	automaton := spec.Of(p)
	if 1+len(s.Later) != len(automaton) {
		return nil, fmt.Errorf("the problem has %d targets to patrol, and the solution %d legs", len(p.Patrol), 1+len(s.Later))
	}
	layout := search.NewLayout(finest.encoding)
	var byState []*Controller
	var winning bdd.Ref
	for i, stored := range s.legs() {
		c := &Controller{solution: &s, layout: layout, leg: leg{Leg: stored, state: automaton[i]}}
		won, err := c.leg.addLayers(t, p)
		if err == nil {
			won, err = c.leg.addRanks(finest, automaton, won)
		}
		if err != nil {
			return nil, err
		}
		if i > 0 && won != winning {
			return nil, fmt.Errorf("the legs to targets 1 and %d win different cells", i+1)
		}
		byState, winning = append(byState, c), won
	}
	if p.Filter == nil && s.Passes.Root() != bdd.Empty {
		return nil, errors.New("the solution has a filter's table, but the problem has no filter")
	}
	if _, err := finest.addDomain(s.Passes); err != nil {
		return nil, fmt.Errorf("the filter's table %w", err)
	}
	start, err := finest.addCells(s.Start)
	if err != nil {
		return nil, fmt.Errorf("the start %w", err)
	}
	won, startWon := t.Diagram(winning), t.Diagram(t.And(start, winning))
	for _, c := range byState {
		c.winning, c.startWon, c.byState = won, startWon, byState
	}
	if translates(byState[0]) {
		byState = inStandardOrder(byState)
	}
	return byState[0], nil
}

// addLayers checks the layers of a leg, and returns the cells that they control.
func (l *leg) addLayers(t *frozen.Table, p *abstraction.Problem) (controlled bdd.Ref, err error) {
	if len(l.Layers) != p.Layers {
		return bdd.Empty, fmt.Errorf("the problem has %d layers and a leg of the solution %d", p.Layers, len(l.Layers))
	}
	for i, stored := range l.Layers {
		s := newSpace(t, p, i+1)
		if _, err := s.addCells(stored.Explored); err != nil {
			return bdd.Empty, fmt.Errorf("layer %d: the explored set %w", i+1, err)
		}
		domain, err := s.addDomain(stored.Pairs)
		if err != nil {
			return bdd.Empty, fmt.Errorf("layer %d: the set of pairs %w", i+1, err)
		}
		controlled = t.Or(controlled, domain)
		l.layers = append(l.layers, layer{s.encoding, t.Diagram(domain)})
	}
	return controlled, nil
}

// Solution returns what the controller was made from. The caller must not
// change what it refers to.
//
// For a large problem the first call may translate all diagrams, which is costly. To read only
// the other fields, call it on [Controller.AsStored].
func (c *Controller) Solution() Solution {
	if c.standard != nil {
		return *c.standard.solution()
	}
	return *c.solution
}

// Problem returns the problem that the controller solves. The caller must not
// change it.
func (c *Controller) Problem() *abstraction.Problem {
	if c.standard != nil {
		return c.standard.problem
	}
	return c.solution.Problem
}

// Domain returns the cells that a layer controls, where layer 1 is the finest.
func (c *Controller) Domain(layer int) bdd.Diagram {
	if c.standard != nil {
		return c.standard.domains[layer-1]()
	}
	return c.leg.layers[layer-1].domain
}

// Winning returns the finest cells that some layer controls, and those of a target to reach.
func (c *Controller) Winning() bdd.Diagram {
	if c.standard != nil {
		return c.standard.winning()
	}
	return c.winning
}

// Empty reports whether no state wins.
func (c *Controller) Empty() bool { return c.winning.Root() == bdd.Empty }

// StartCells counts the finest cells of the problem's Start: those that win, and all.
// Both are zero without one.
func (c *Controller) StartCells() (winning, all *big.Int) {
	vars := c.leg.layers[0].encoding.CellVars()
	return c.startWon.Count(vars), c.solution.Start.Count(vars)
}

// A Summary counts what a controller holds, in finest cells.
type Summary struct {
	Cells, SafeCells, WinningCells *big.Int
	// Layers start with the finest.
	Layers []LayerSummary
}

// A LayerSummary counts what a layer holds, in its own cells.
type LayerSummary struct {
	Tau                                          float64
	Cells, ExploredCells, ControlledCells, Pairs *big.Int
}

// Summary counts the controller's cells and pairs.
func (c *Controller) Summary() Summary {
	var s Summary
	for i, l := range c.leg.layers {
		stored, vars := c.leg.Layers[i], l.encoding.CellVars()
		s.Layers = append(s.Layers, LayerSummary{
			Tau:             l.encoding.Grid.Tau,
			Cells:           cellCount(l.encoding.Grid),
			ExploredCells:   stored.Explored.Count(vars),
			ControlledCells: l.domain.Count(vars),
			Pairs:           stored.Pairs.Count(l.encoding.PairVars()),
		})
	}
	vars := c.leg.layers[0].encoding.CellVars()
	s.Cells = new(big.Int).Set(s.Layers[0].Cells)
	s.SafeCells, s.WinningCells = c.solution.Safe.Count(vars), c.winning.Count(vars)
	return s
}

func cellCount(g abstraction.Grid) *big.Int {
	cells := big.NewInt(1)
	for _, axis := range g.Axes {
		cells.Mul(cells, big.NewInt(int64(axis.Cells)))
	}
	return cells
}
