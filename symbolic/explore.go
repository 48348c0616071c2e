package symbolic

import (
	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/relation"
)

// An exploration is one call of Explore. It cuts a frontier into surveys for
// the crew, and adds their results to the layer's relation wave by wave.
type exploration struct {
	*layer
	frontier, goal bdd.Diagram
	// Surveys hold 2^height cells, or a little more.
	height int

	first   abstraction.Cell // of the block being visited
	filling *survey
	filled  int     // its cells
	waves   []*wave // under way, oldest first
	err     error
}

// minSurveyHeight keeps the batches of a survey worth it when there are many inputs.
const minSurveyHeight = 4

// explore starts to compute the transitions of cells that have none yet. They
// are in the relation once the exploration is finished.
func (l *layer) explore(cells bdd.Node) *exploration {
	e := &exploration{layer: l}
	if cells == bdd.False {
		return e
	}
	defer l.meter.abstracting()()
	l.explored = l.m.Or(l.explored, cells)
	e.frontier, e.goal = l.m.Freeze(cells), l.m.Freeze(l.target)
	e.height = max(l.tuning.surveyHeight-len(l.space.Inputs), minSurveyHeight)
	e.first = make(abstraction.Cell, len(l.space.Grid.Axes))
	e.visit(e.frontier.Root(), 0)
	e.handOut()
	return e
}

// visit adds the frontier's cells in one block to the surveys.
func (e *exploration) visit(ref bdd.Ref, depth int) {
	height := e.space.Depth() - depth
	switch {
	case ref == bdd.Empty || e.err != nil:
	case ref == bdd.Full && height <= e.height:
		if e.filling == nil {
			e.filling = &survey{layer: e.layer, cells: blocks{dim: len(e.first)}, target: e.goal}
		}
		e.filling.cells.add(e.first, depth)
		if e.filled += 1 << height; e.filled >= 1<<e.height {
			e.handOut()
		}
	default:
		b := &e.space.Bits[depth]
		low, high := e.frontier.Split(ref, b.Var)
		e.visit(low, depth+1)
		e.first[b.Axis] += b.Weight
		e.visit(high, depth+1)
		e.first[b.Axis] -= b.Weight
	}
}

// handOut gives the survey being filled to the crew.
func (e *exploration) handOut() {
	if e.filling == nil || e.err != nil {
		return
	}
	if n := len(e.waves); n == 0 || len(e.waves[n-1].surveys) == e.crew.waveSize() {
		if n > wavesAhead {
			if e.collect(); e.err != nil {
				return
			}
		}
		e.waves = append(e.waves, e.crew.newWave())
	}
	e.crew.start(e.waves[len(e.waves)-1], e.filling)
	e.filling, e.filled = nil, 0
}

// collect adds the oldest wave's transitions to the relation.
func (e *exploration) collect() {
	w := e.waves[0]
	e.waves = e.waves[1:]
	if e.err = e.crew.await(w); e.err != nil {
		return
	}
	sketches := make([]relation.Sketch, len(w.surveys))
	for i, s := range w.surveys {
		sketches[i] = s.sketch
		e.unbounded += s.unbounded
	}
	transitions, pairs := e.builder.Build(sketches)
	e.transitions, e.live = e.m.Or(e.transitions, transitions), e.m.Or(e.live, pairs)
	e.report()
}

func (e *exploration) finish() error {
	defer e.meter.abstracting()()
	for len(e.waves) > 0 && e.err == nil {
		e.collect()
	}
	return e.err
}
