package controller

import (
	"fmt"
	"math/big"
	"sync"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// AsStored returns the same controller with its diagrams in the order of variables that they were
// found and saved in, which [Controller.Variables] describes. Its methods never translate a diagram.
//
// A large problem may have been solved in an order of its own. If it has at most 16 states, 65,536
// inputs and 2^32 controlled cells, [New], [Read] and [Load] still return a controller that hands out
// diagrams in the standard order. It translates each on first use, which can take far more time
// and memory than the synthesis did. Any other controller is as stored already.
func (c *Controller) AsStored() *Controller {
	if c.standard != nil {
		return c.standard.stored
	}
	return c
}

// A Variable says what one variable of a controller's diagrams is a bit of: the index of a finest
// cell along a state's axis, or the index of a value along an input's axis.
type Variable struct {
	Input bool
	// Axis is a position in the problem's States or Inputs. It is -1 for the input variables of the
	// standard order, which number the members of the whole input set.
	Axis int
	// Weight is the power of two that the bit adds to the index.
	Weight int
}

// Variables describes the variables of the diagrams that the controller hands out, from variable 0.
// In [Leg.Steps], the 30 bits of the number of steps follow them, from the least significant.
func (c *Controller) Variables() []Variable {
	e := encoding.New(c.Problem(), 1)
	variables := make([]Variable, e.Vars)
	for _, b := range e.Bits {
		variables[b.Var] = Variable{Axis: b.Axis, Weight: b.Weight}
	}
	for axis, field := range e.Fields {
		if e.Standard {
			axis = -1
		}
		for i, v := range field.Vars {
			variables[v] = Variable{Input: true, Axis: axis, Weight: 1 << (len(field.Vars) - 1 - i)}
		}
	}
	return variables
}

// checkOrder returns an error unless the variables of a problem can be numbered as it says.
func checkOrder(p *abstraction.Problem) error {
	if own := encoding.OrderOf(p); own != nil {
		return encoding.CheckOrder(p, own)
	}
	if p.InputCount() > limits.Inputs {
		return fmt.Errorf("the problem has %v inputs, and the standard order of variables numbers at most %d", encoding.InputTotal(p), limits.Inputs)
	}
	return nil
}

// The largest problem whose diagrams are handed out in the standard order, however they are stored.
const (
	standardStates   = 16
	standardCellBits = 32
)

// translates reports whether the diagrams of a controller must be translated before they are handed out.
func translates(c *Controller) bool {
	p := c.solution.Problem
	if encoding.OrderOf(p) == nil || len(p.States) > standardStates || p.InputCount() > limits.Inputs {
		return false
	}
	controlled := new(big.Int)
	for _, l := range c.leg.layers {
		controlled.Add(controlled, l.domain.Count(l.encoding.CellVars()))
	}
	return controlled.Cmp(big.NewInt(1<<standardCellBits)) <= 0
}

// A standardView has, in the standard order, what a controller in another order hands out. Each
// function translates on its first call.
type standardView struct {
	stored   *Controller
	problem  *abstraction.Problem
	solution func() *Solution
	winning  func() bdd.Diagram
	leg      func() Leg
	domains  []func() bdd.Diagram
}

// inStandardOrder takes the controllers for all states of an automaton, and returns those that
// hand out their diagrams in the standard order.
func inStandardOrder(stored []*Controller) []*Controller {
	own := stored[0].solution.Problem
	standard := encoding.InOrder(own, nil)
	cells := func(d bdd.Diagram) func() bdd.Diagram {
		return sync.OnceValue(func() bdd.Diagram { return encoding.NewTranslator(own, standard).Cells(d) })
	}
	solution := sync.OnceValue(func() *Solution { return translate(*stored[0].solution, standard) })
	winning := cells(stored[0].winning)

	byState := make([]*Controller, len(stored))
	for i, c := range stored {
		view := &standardView{stored: c, problem: standard, solution: solution, winning: winning}
		view.leg = func() Leg { return solution().legs()[i] }
		for _, l := range c.leg.layers {
			view.domains = append(view.domains, cells(l.domain))
		}
		byState[i] = new(*c)
		byState[i].standard, byState[i].byState = view, byState
	}
	return byState
}

// translate rewrites a solution into the order of another copy of its problem.
func translate(s Solution, to *abstraction.Problem) *Solution {
	t := encoding.NewTranslator(s.Problem, to)
	var later []Leg
	for i, from := range s.legs() {
		leg := Leg{Target: t.Cells(from.Target), Steps: t.Cells(from.Steps)}
		for _, l := range from.Layers {
			leg.Layers = append(leg.Layers, Layer{Explored: t.Cells(l.Explored), Pairs: t.Pairs(l.Pairs), Unbounded: l.Unbounded})
		}
		if i == 0 {
			s.Layers, s.Target, s.Steps = leg.Layers, leg.Target, leg.Steps
		} else {
			later = append(later, leg)
		}
	}
	s.Problem, s.Later = to, later
	s.Safe, s.Start, s.Passes = t.Cells(s.Safe), t.Cells(s.Start), t.Pairs(s.Passes)
	return &s
}
