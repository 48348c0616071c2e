// Package model is the compiled form of a problem, as lazysafe's own packages use it: its
// successors, its regions and its automaton. A function that takes a public
// [abstraction.System] unwraps it once, with [Of], and passes the model on.
package model

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/post/legacy"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/spec/region"
)

// A Model is immutable, and safe for use by many goroutines.
type Model struct {
	// System is the public system that the model belongs to.
	System    *abstraction.System
	Problem   *abstraction.Problem
	Automaton spec.Automaton
	Post      *post.System
	Radii     *legacy.Radii
	Safe      *region.Set
	// Start is nil if the problem has none.
	Start *region.Region
	// Tick is the model of one tick of the filter's clock, or nil without a filter. It has one
	// layer, on the finest grid, and the same numbers of inputs. An input that stands for a span
	// of values is the span's middle plus one more named disturbance.
	Tick *Model

	targets []region.Region
	// outer is the model that [Model.Within] made this one from, or nil.
	outer *Model
}

// Of returns the model of a system.
func Of(system *abstraction.System) *Model {
	compiled := inside.Of(system)
	m := &Model{
		System: system, Problem: system.Problem(), Automaton: spec.Of(system.Problem()),
		Post: compiled.Post, Radii: compiled.Radii, Safe: compiled.Safe, Start: compiled.Start, targets: compiled.Targets,
	}
	if compiled.Tick != nil {
		m.Tick = Of(compiled.Tick)
	}
	return m
}

// Within returns the same plant with a target, numbered from 1, for its safe region, and with no
// obstacles. A step that has to be safe between its samples must then keep to both that target and
// the safe set of m. It has to be a target to stay in, since only those count among the [post.Walls].
func (m *Model) Within(target int) *Model {
	within, problem := *m, *m.Problem
	problem.Safe, problem.Avoid = m.Problem.Targets()[target-1], nil
	within.Problem, within.Safe, within.outer = &problem, m.Safe.Within(m.targets[target-1]), m
	return &within
}

// InOrder returns the same model with its sets of cells in some order of the variables.
func (m *Model) InOrder(o order.Order) *Model {
	if m == nil {
		return nil
	}
	ordered := *m
	ordered.Problem, ordered.Tick, ordered.outer = encoding.InOrder(m.Problem, o), m.Tick.InOrder(o), m.outer.InOrder(o)
	return &ordered
}

// Joint returns the same model with all states stepped together, or nil if they are too many.
func (m *Model) Joint() *Model {
	if m == nil || m.Post.Joint() == nil {
		return nil
	}
	joint := *m
	joint.Post, joint.Tick, joint.outer = m.Post.Joint(), m.Tick.Joint(), m.outer.Joint()
	return &joint
}

// NewPathCheck returns the check that the steps of a layer are safe between their samples, for use
// by one goroutine. It is nil if they need be safe only at their ends.
func (m *Model) NewPathCheck(layer int) post.PathCheck {
	if !m.Post.Factored() {
		return m.Post.NewPathCheck(layer, m.Safe.NewBoxTest)
	}
	return m.Post.NewCellPathCheck(layer, func() func(grid.Box) bool {
		cells, _ := m.PathCells(context.Background()) // only a context that ends makes it fail
		return domain.New(m.Problem, cells).Holds
	})
}

// NewExplorer returns an explorer of a layer, for use by one goroutine.
func (m *Model) NewExplorer(layer int) *post.Explorer {
	return m.Post.NewExplorer(layer, m.NewPathCheck(layer))
}
