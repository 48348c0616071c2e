package explicit

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
)

// A Game solves a goal by iterating its fixed-point formula literally, on sets of finest cells.
type Game struct {
	Layers []*Layer
	Safe   []bool
	// Targets has the safe cells of each target.
	Targets [][]bool
	goal    abstraction.Goal
}

// NewGame returns the game of a system with a goal.
func NewGame(s *abstraction.System) (*Game, error) {
	g := &Game{goal: s.Problem().Goal()}
	g.Layers, g.Safe = setUp(s)
	for _, target := range s.Problem().Targets() {
		p := *s.Problem()
		p.Safe, p.Reach, p.Stay, p.Patrol = target, nil, nil, nil
		within, err := abstraction.New(p)
		if err != nil {
			return nil, err
		}
		g.Targets = append(g.Targets, and(g.Safe, SafeCells(within)))
	}
	return g, nil
}

func and(a, b []bool) []bool {
	c := slices.Clone(a)
	for i := range c {
		c[i] = a[i] && b[i]
	}
	return c
}

func or(a, b []bool) []bool {
	c := slices.Clone(a)
	for i := range c {
		c[i] = a[i] || b[i]
	}
	return c
}

// Pre returns the finest cells that lie in a cell of any layer which is within a region, and
// has an input with every successor in a set.
func (g *Game) Pre(region, set []bool) []bool {
	pre, finest := make([]bool, len(set)), g.Layers[0]
	for _, l := range g.Layers {
		target := l.inner(set, finest)
		for n, inside := range l.inner(region, finest) {
			if !inside {
				continue
			}
			l.explore(n)
			if len(l.safeInputs(n, target)) > 0 {
				l.add(pre, n, finest)
			}
		}
	}
	return pre
}

// Into returns the function that gives the inputs which take cell n of a layer, from 1, into a set.
func (g *Game) Into(layer int, set []bool) func(n int) []int {
	l := g.Layers[layer-1]
	target := l.inner(set, g.Layers[0])
	return func(n int) []int {
		l.explore(n)
		return l.safeInputs(n, target)
	}
}

func (g *Game) noCells() []bool  { return make([]bool, len(g.Safe)) }
func (g *Game) allCells() []bool { return slices.Repeat([]bool{true}, len(g.Safe)) }

func (g *Game) reach(target []bool) []bool {
	return fixedPoint(g.noCells(), func(z []bool) []bool { return or(target, g.Pre(g.Safe, z)) })
}

// Winning returns the winning set.
func (g *Game) Winning() []bool {
	switch g.goal {
	case abstraction.Reach:
		return g.reach(g.Targets[0])
	case abstraction.Stay:
		return fixedPoint(g.noCells(), func(x []bool) []bool {
			nearer := g.Pre(g.Safe, x)
			return fixedPoint(g.allCells(), func(y []bool) []bool { return or(g.Pre(g.Targets[0], y), nearer) })
		})
	}
	return fixedPoint(g.allCells(), func(y []bool) []bool {
		all, goesOn := g.Safe, g.Pre(g.Safe, y)
		for _, target := range g.Targets {
			all = and(all, g.reach(and(target, goesOn)))
		}
		return all
	})
}

// RandomGoal draws a [RandomProblem], and gives it a goal.
func RandomGoal(t *rapid.T, goal abstraction.Goal) abstraction.Problem {
	p, g := RandomProblem(t), generator{t: t}
	target := func() abstraction.Region {
		middle, radius := g.pick("target", 0, 0.1, -0.15, 0.3), g.pick("radius", 0.4, 0.25, 0.6)
		region := abstraction.Region{Box: map[string]abstraction.Interval{"x0": {Lo: middle - radius, Hi: middle + radius}}}
		if len(p.States) > 1 && g.sometimes("round target") {
			region.Where = []string{"x0^2 + x1^2 <= 0.7"}
		}
		return region
	}
	switch goal {
	case abstraction.Reach:
		p.Reach = new(target())
	case abstraction.Stay:
		p.Stay = new(target())
	default:
		for range rapid.IntRange(1, 3).Draw(t, "targets") {
			p.Patrol = append(p.Patrol, target())
		}
	}
	return p
}
