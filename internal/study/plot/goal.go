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
	"github.com/lazysafe/lazysafe/internal/cells/answering"
	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var targetColour = rgb(0xE6007E)

// stepsFigure colours the winning cells by their steps to go, the lighter the fewer.
func stepsFigure(c *controller.Controller) (figure, error) {
	p := c.Problem()
	if p.Goal() == abstraction.Safety {
		return figure{}, errors.New("--show steps needs a goal, and this controller is for safety alone")
	}
	numbers, m := answering.AllSteps(c), bdd.New(encoding.New(p, 1).Vars, 1<<12)
	width := roundUp((c.MaxSteps() + mostShades - 2) / (mostShades - 1))
	bands := (c.MaxSteps() + width - 1) / width
	var coats []coat
	for band := bands; band >= 0; band-- {
		from, to := (band-1)*width+1, min(band*width, c.MaxSteps())
		label := fmt.Sprintf("%d to %d", from, to)
		switch {
		case band == 0 && p.Goal() == abstraction.Stay:
			label = "0: never leaves"
		case band == 0:
			label = "0: arrived"
		case from == to:
			label = strconv.Itoa(to)
		}
		coats = append(coats, coat{key{label, ramp(bands-band, bands+1)}, m.Freeze(numbers.Cells(m, to+1))})
	}
	return figure{subject: "steps to go, at most", panels: []panel{coatedPanel("", coats)}, commonKeys: []key{notControlled}}, nil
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

// targetKeys returns the legend of the targets, which show through the states that are not drawn.
func (f *frame) targetKeys(p *abstraction.Problem) []key {
	if p.Goal() == abstraction.Safety {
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

// outlineTargets draws the edge of each target on a sheet, and numbers those of a patrol.
func (s *sheet) outlineTargets(ctx context.Context, c *controller.Controller) {
	thickness := max(s.size[0]/250, 2)
	s.marks = nil
	for n := range c.Problem().Targets() {
		inside := newSheet(s.frame, s.size[0], s.size[1])
		inside.paintShadow(c.Toward(n+1).Leg().Target, firstKey)
		holds := func(x, y int) bool {
			return 0 <= x && x < s.size[0] && (s.size[1] == 1 || 0 <= y && y < s.size[1]) && inside.spots[min(max(y, 0), s.size[1]-1)*s.size[0]+x] == firstKey
		}
		var sum [2]float64
		var count float64
		for spot := 0; spot < len(s.spots) && ctx.Err() == nil; spot++ {
			if x, y := spot%s.size[0], spot/s.size[0]; holds(x, y) {
				sum, count = [2]float64{sum[0] + float64(x), sum[1] + float64(y)}, count+1
				if !holds(x-thickness, y) || !holds(x+thickness, y) || !holds(x, y-thickness) || !holds(x, y+thickness) {
					s.spots[spot] = max(s.spots[spot], targetEdge)
				}
			}
		}
		if count > 0 && len(c.Problem().Patrol) > 1 {
			x, y := s.place(s.value(0, sum[0]/count+0.5), s.value(1, sum[1]/count+0.5))
			s.marks = append(s.marks, mark{point{x, y}, strconv.Itoa(n + 1)})
		}
	}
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
