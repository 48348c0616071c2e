package plot

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An Erosion holds the safe cells that remained after evenly spaced rounds of a fixed point. It keeps
// no more rounds than a picture has shades. The zero value has seen no round.
type Erosion struct {
	// left[i] is what remains after round (i+1)·stride.
	left   []bdd.Diagram
	stride int
}

// Record must be called for each round in turn. It calls remaining only for the rounds that it keeps.
// Round 1 starts a new record.
func (e *Erosion) Record(round int, remaining func() bdd.Diagram) {
	if round == 1 {
		*e = Erosion{stride: 1}
	}
	if round%e.stride != 0 {
		return
	}
	if e.left = append(e.left, remaining()); len(e.left) == mostShades+1 {
		for i := range len(e.left) / 2 {
			e.left[i] = e.left[2*i+1]
		}
		e.left, e.stride = slices.Delete(e.left, len(e.left)/2, len(e.left)), 2*e.stride
	}
}

// CheckView reports, before there is anything to draw, whether the options suit a problem.
func CheckView(p *abstraction.Problem, options Options) error {
	_, err := newFrame(spaceOf(p), bdd.Diagram{}, options)
	return err
}

// sets returns the safe cells of c by when they were lost, each set within the one before.
func (e *Erosion) sets(c *controller.Controller) (sets []Set) {
	last := c.Solution().Iterations
	if !c.Empty() {
		last-- // the last round lost nothing
	}
	for i, cells := range append([]bdd.Diagram{c.Solution().Safe}, e.left...) {
		from, to := i*e.stride+1, min((i+1)*e.stride, last)
		if from < to {
			sets = append(sets, Set{Label: fmt.Sprintf("lost in rounds %d to %d", from, to), Cells: cells})
		} else if from == to {
			sets = append(sets, Set{Label: fmt.Sprintf("lost in round %d", from), Cells: cells})
		}
	}
	for i := range sets {
		sets[i].colour = ramp(i, len(sets))
	}
	if !c.Empty() {
		sets = append(sets, Set{"winning", c.Winning(), lightGrey})
	}
	return sets
}

// Draw colours the safe cells by the round in which the synthesis of c lost them. The default slice
// meets the cells that lasted longest.
func (e *Erosion) Draw(ctx context.Context, w io.Writer, c *controller.Controller, options Options) error {
	c = c.AsStored()
	sets := e.sets(c)
	f, err := newFrame(solvedSpace(c), focusOf(sets), options)
	if err != nil {
		return err
	}
	fig := figure{subject: "when each cell was lost", panels: []panel{setsPanel("", sets)}}
	// A state on a face lasts as long as either side does.
	for _, set := range slices.Backward(sets) {
		fig.preferred = append(fig.preferred, set.Cells)
	}
	f.answerAs(c, fig.preferred)
	return writeOnBackground(ctx, w, c, f, fig)
}
