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

// An Erosion is what was left after some rounds of a fixed point, evenly spaced and no more
// than a picture has shades for. The zero value has seen no round.
type Erosion struct {
	// left[i] is what remains after round (i+1)·stride.
	left   []bdd.Diagram
	stride int
}

// Record takes each round in turn, and asks for what it leaves if that is needed. Round 1
// starts anew.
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

// coats returns the safe cells of c by when they were lost, each set within the one before.
func (e *Erosion) coats(c *controller.Controller) (coats []coat) {
	last := c.Solution().Iterations
	if !c.Empty() {
		last-- // it lost nothing
	}
	for i, cells := range append([]bdd.Diagram{c.Solution().Safe}, e.left...) {
		from, to := i*e.stride+1, min((i+1)*e.stride, last)
		if label := fmt.Sprintf("lost in rounds %d to %d", from, to); from < to {
			coats = append(coats, coat{key{label: label}, cells})
		} else if from == to {
			coats = append(coats, coat{key{label: fmt.Sprintf("lost in round %d", from)}, cells})
		}
	}
	for i := range coats {
		coats[i].colour = ramp(i, len(coats))
	}
	if !c.Empty() {
		coats = append(coats, coat{key{"winning", lightGrey}, c.Winning()})
	}
	return coats
}

// Draw colours the safe cells by the round that lost them, on the way to c. The default slice
// meets those that lasted longest.
func (e *Erosion) Draw(ctx context.Context, w io.Writer, c *controller.Controller, options Options) error {
	coats, focus := e.coats(c), bdd.Diagram{}
	for _, coat := range coats {
		if coat.cells.Root() != bdd.Empty {
			focus = coat.cells
		}
	}
	f, err := newFrame(spaceOf(c.Problem()), focus, options)
	if err != nil {
		return err
	}
	fig := figure{subject: "when each cell was lost", panels: []panel{coatedPanel("", coats)}}
	// A state on a face lasts as long as either side does.
	for _, coat := range slices.Backward(coats) {
		fig.preferred = append(fig.preferred, coat.cells)
	}
	return writeOnGround(ctx, w, c, f, fig)
}
