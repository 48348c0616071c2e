package plot

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/internal/study/trace"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Show is what a picture of a controller shows.
type Show string

const (
	// Layers colours the domain by the layer that controls it.
	Layers Show = "layers"
	// Explored sets each layer's explored cells against its controlled ones.
	Explored Show = "explored"
	// Inputs shows which inputs are permitted.
	Inputs Show = "inputs"
	// Passes shows what the filter does with [Options.Wanted].
	Passes Show = "passes"
	// Steps colours the domain of a goal by its steps to go.
	Steps Show = "steps"
	// Time draws [Options.Trace], with its signals, against time.
	Time Show = "time"
)

// Controller draws a controller among its obstacles.
func Controller(ctx context.Context, w io.Writer, c *controller.Controller, show Show, options Options) error {
	c = c.AsStored().Toward(max(options.Target, 1))
	if show == Time {
		return writeChart(ctx, w, c, options)
	}
	f, err := newFrame(solvedSpace(c), c.Winning(), options)
	if err != nil {
		return err
	}
	var fig figure
	switch show {
	case Explored:
		fig = exploredFigure(c)
	case Inputs:
		f.answerAs(c, nil)
		fig = inputsFigure(ctx, f, c)
	case Passes:
		if fig, err = passesFigure(c, options.Wanted); err != nil {
			return err
		}
	case Steps:
		if fig, err = stepsFigure(c); err != nil {
			return err
		}
	default:
		fig = layersFigure(c)
	}
	if show != Inputs {
		f.answerAs(c, fig.preferred)
	}
	if len(spec.Of(c.Problem())) > 1 {
		fig.subject += fmt.Sprintf(", on the way to target %d", max(options.Target, 1))
	}
	return writeOnBackground(ctx, w, c, f, fig)
}

// writeOnBackground draws a figure over the unsafe regions of c, and outlines the targets. The
// frame must already answer as c does.
func writeOnBackground(ctx context.Context, w io.Writer, c *controller.Controller, f *frame, fig figure) error {
	background, err := newBackground(c)
	if err != nil {
		return err
	}
	shadowKeys := f.shadowKeys()
	fig.frame, fig.commonKeys = f, slices.Concat(f.targetKeys(c.Problem()), shadowKeys, fig.commonKeys, background.keys())
	if len(f.openSides()) > 0 {
		fig.commonKeys = append(fig.commonKeys, openEdge)
	}
	for i, p := range fig.panels {
		fig.panels[i].paint = func(ctx context.Context, s *sheet) {
			if shadowKeys != nil {
				s.paintShadow(c.Winning(), shadow)
			}
			background.paint(ctx, s)
			p.paint(ctx, s)
			s.outlineTargets(ctx, c)
		}
	}
	return fig.write(ctx, w)
}

// solvedSpace returns the space of a controller, with the sets that guide the choice of a view.
func solvedSpace(c *controller.Controller) Space {
	space := spaceOf(c.Problem())
	space.target = c.Leg().Target
	if space.target.Root() == bdd.Empty {
		space.safe = c.Solution().Safe
	}
	return space
}

func spaceOf(p *abstraction.Problem) Space {
	space := Space{Title: p.Name, Encoding: encoding.New(p, 1), Defines: p.Defines, units: p.Units, discrete: p.Discrete()}
	for _, state := range p.States {
		space.Names, space.open = append(space.Names, state.Name), append(space.open, state.Open)
	}
	space.others = trace.Names(p)[len(p.States):]
	return space
}

var notControlled = key{"not controlled", lightGrey}

func layersFigure(c *controller.Controller) figure {
	p := c.Problem()
	var sets []Set
	for layer := p.Layers; layer >= 1; layer-- {
		label := fmt.Sprintf("layer %d, τ = %s", layer, short(p.Grid(layer).Tau))
		switch {
		case c.Domain(layer).Root() == bdd.Empty:
			label = fmt.Sprintf("layer %d: no cells", layer)
		case p.Discrete() && p.Grid(layer).Tau == 1:
			label += " step"
		case p.Discrete():
			label += " steps"
		}
		sets = append(sets, Set{label, c.Domain(layer), layerColour(layer, p.Layers)})
	}
	if strategy.State(c).Final() {
		sets = append(sets, Set{"arrived", c.Leg().Target, white})
	}
	return figure{
		subject:    fmt.Sprintf("domain by layer (%s)", c.Solution().Algorithm),
		panels:     []panel{setsPanel("", sets)},
		commonKeys: []key{notControlled},
	}
}

func exploredFigure(c *controller.Controller) figure {
	fig := figure{
		subject:    fmt.Sprintf("explored and controlled cells (%s)", c.Solution().Algorithm),
		columns:    int(math.Ceil(math.Sqrt(float64(c.Problem().Layers)))),
		commonKeys: []key{{"not explored", lightGrey}},
	}
	for i, counts := range c.Summary().Layers {
		title := fmt.Sprintf("layer %d: %v explored, %v controlled", i+1, Count(counts.ExploredCells), Count(counts.ControlledCells))
		fig.panels = append(fig.panels, setsPanel(title, []Set{
			{"explored only", c.Leg().Layers[i].Explored, rgb(0xE69F00)},
			{"controlled", c.Domain(i + 1), rgb(0x0072B2)},
		}))
	}
	return fig
}
