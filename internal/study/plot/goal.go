package plot

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var targetColour = rgb(0xE6007E)

// stepsFigure colours the winning cells by their steps to go, the lighter the fewer.
func stepsFigure(c *controller.Controller) (figure, error) {
	p := c.Problem()
	if !spec.Of(p).Ranked() {
		return figure{}, errors.New("--show steps needs a goal, and this controller is for safety alone")
	}
	numbers, m := strategy.Ranks(c), bdd.New(encoding.New(p, 1).Vars, 1<<12)
	width := roundUp((c.MaxSteps() + mostShades - 2) / (mostShades - 1))
	bands := (c.MaxSteps() + width - 1) / width
	var sets []Set
	for band := bands; band >= 0; band-- {
		from, to := (band-1)*width+1, min(band*width, c.MaxSteps())
		label := fmt.Sprintf("%d to %d", from, to)
		switch {
		case band == 0 && strategy.State(c).Persists():
			label = "0: never leaves"
		case band == 0:
			label = "0: arrived"
		case from == to:
			label = strconv.Itoa(to)
		}
		sets = append(sets, Set{label, m.Freeze(numbers.Cells(m, to+1)), ramp(bands-band, bands+1)})
	}
	return figure{subject: "steps to go, at most", panels: []panel{setsPanel("", sets)}, commonKeys: []key{notControlled}}, nil
}

// roundUp returns the least of 1, 2, 5, 10, 20 and so on that is no less than n.
func roundUp(n int) int {
	for unit := 1; ; unit *= 10 {
		for _, round := range [...]int{unit, 2 * unit, 5 * unit} {
			if round >= n {
				return round
			}
		}
	}
}

// targetKeys returns the legend of the targets, which are projected on the drawn states.
func (f *frame) targetKeys(p *abstraction.Problem) []key {
	if !spec.Of(p).Ranked() {
		return nil
	}
	label := "target"
	for _, target := range p.Targets() {
		for _, i := range f.hidden() {
			if _, bounded := target.Box[f.Names[i]]; bounded || len(target.Where) > 0 {
				label = "target, projected"
			}
		}
	}
	return []key{{label, targetColour}}
}

// outlineTargets draws the edge of each target on a sheet, and numbers them if there are several.
func (s *sheet) outlineTargets(ctx context.Context, c *controller.Controller) {
	thickness := max(s.size[0]/250, 2)
	s.marks = nil
	targets := c.Problem().Targets()
	for n := range targets {
		inside := newSheet(s.frame, s.size[0], s.size[1])
		inside.paintShadow(c.Toward(n+1).Leg().Target, firstKey)
		holds := func(x, y int) bool {
			return 0 <= x && x < s.size[0] && (s.size[1] == 1 || 0 <= y && y < s.size[1]) && inside.samples[min(max(y, 0), s.size[1]-1)*s.size[0]+x] == firstKey
		}
		for sample := 0; sample < len(s.samples) && ctx.Err() == nil; sample++ {
			x, y := sample%s.size[0], sample/s.size[0]
			if holds(x, y) && (!holds(x-thickness, y) || !holds(x+thickness, y) || !holds(x, y-thickness) || !holds(x, y+thickness)) {
				s.samples[sample] = max(s.samples[sample], targetEdge)
			}
		}
		if column, row, ok := middle(s.size, holds); ok && len(targets) > 1 {
			x, y := s.place(s.value(0, column), s.value(1, row))
			s.marks = append(s.marks, mark{point{x, y}, strconv.Itoa(n + 1)})
		}
	}
}

// middle returns a place well within a shape, halfway along its longest row and then halfway
// up from there. The centroid would not do: it can miss a ring, or a shape that a seam cuts in two.
func middle(size [2]int, holds func(x, y int) bool) (column, row float64, ok bool) {
	longest, low := 0, 0
	for y := range size[1] {
		for x, start := 0, 0; x < size[0]; x++ {
			if !holds(x, y) {
				start = x + 1
			} else if run := x + 1 - start; run > longest {
				longest, low, column = run, y, float64(x+1)-float64(run)/2
			}
		}
	}
	high := low
	for low > 0 && holds(int(column), low-1) {
		low--
	}
	for high < size[1] && holds(int(column), high) {
		high++
	}
	return column, float64(low+high) / 2, longest > 0
}

// A mark is a short text at a point in the picture's coordinates.
type mark struct {
	point
	text string
}

func (f *frame) drawMarks(c draw.Canvas, axes *gonum.Plot) {
	toX, toY := axes.Transforms(&c)
	text := style(labelSize)
	text.XAlign, text.YAlign, text.Color = draw.XCenter, draw.YCenter, targetColour
	for _, m := range f.marks {
		at := vg.Point{X: toX(m.x), Y: toY(m.y)}
		if f.drawn[1] == none {
			at.Y = c.Y(0.5)
		}
		if c.Contains(at) {
			c.DrawGlyph(draw.GlyphStyle{Color: white, Radius: 7, Shape: draw.CircleGlyph{}}, at)
			c.FillText(text, at, m.text)
		}
	}
}
