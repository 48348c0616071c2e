package plot

import (
	"context"
	"image"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/domain"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A background is what is drawn under a controller's cells: the unsafe regions and cells.
type background struct {
	system      *abstraction.System
	unsafeCells bdd.Diagram
	// targets has the model of each target of the goal.
	targets []*model.Model
}

func newBackground(c *controller.Controller) (background, error) {
	p := c.Problem()
	system, err := domain.WithoutDynamics(p)
	if err != nil {
		return background{}, err
	}
	e := encoding.New(p, 1)
	m := bdd.New(e.Vars, 1<<12)
	bg := background{system: system, unsafeCells: m.Freeze(m.Minus(e.Box(m, e.Whole()), m.Thaw(c.Solution().Safe, nil)))}
	for i := range p.Targets() {
		bg.targets = append(bg.targets, model.Of(system).Within(i+1))
	}
	return bg, nil
}

func (bg background) hasRegions() bool {
	p := bg.system.Problem()
	return len(p.Avoid)+len(p.Safe.Box)+len(p.Safe.Where) > 0
}

func (bg background) keys() (keys []key) {
	if bg.unsafeCells.Root() != bdd.Empty {
		keys = append(keys, key{"in an unsafe cell", darkGrey})
	}
	if bg.hasRegions() {
		keys = append(keys, key{"unsafe", black})
	}
	return keys
}

func (bg background) paint(ctx context.Context, s *sheet) {
	s.paint(bg.unsafeCells, unsafeCell)
	for y := 0; y < s.size[1] && bg.hasRegions() && ctx.Err() == nil; y++ {
		for x := range s.size[0] {
			if !bg.system.IsSafe(s.point(s.value(0, float64(x)+0.5), s.value(1, float64(y)+0.5))) {
				s.samples[y*s.size[0]+x] = unsafe
			}
		}
	}
	for _, obstacle := range bg.system.Problem().Avoid {
		if len(obstacle.Where) == 0 {
			paintWall(s, obstacle.Box)
		}
	}
}

// paintWall paints a box on top of all else, if it is so thin that the cells
// beside it could hide it.
func paintWall(s *sheet, box map[string]abstraction.Interval) {
	const thin = 2 * oversampling
	type run struct{ from, to int }
	runs := [2][]run{1: {{0, 1}}}
	for i, name := range s.Names {
		b, ok := box[name]
		if !ok {
			b = s.span(i)
		}
		n := slices.Index(s.drawn[:], i)
		if n < 0 {
			at := s.wrap(i, s.at[i])
			if !slices.ContainsFunc(s.pieces(i, b), func(b abstraction.Interval) bool { return b.Lo <= at && at <= b.Hi }) {
				return
			}
			continue
		}
		runs[n] = nil
		for _, piece := range s.pieces(i, b) {
			from, to := s.run(n, piece.Lo, piece.Hi, true)
			runs[n] = append(runs[n], run{from, to})
		}
	}
	for _, x := range runs[0] {
		for _, y := range runs[1] {
			if x.to-x.from <= thin || y.to-y.from <= thin && s.drawn[1] != none {
				s.fill(image.Rect(x.from, y.from, x.to, y.to), wall)
			}
		}
	}
}

// pieces returns one side of a box, cut in two if it crosses the seam of a
// periodic state.
func (f *frame) pieces(state int, b abstraction.Interval) []abstraction.Interval {
	span := f.span(state)
	if !f.axis(state).Periodic {
		return []abstraction.Interval{b}
	}
	if b.Hi-b.Lo >= (span.Hi-span.Lo)*(1-1e-9) {
		return []abstraction.Interval{span}
	}
	lo, hi := f.wrap(state, b.Lo), f.wrap(state, b.Hi)
	if lo <= hi {
		return []abstraction.Interval{{Lo: lo, Hi: hi}}
	}
	return []abstraction.Interval{{Lo: lo, Hi: span.Hi}, {Lo: span.Lo, Hi: hi}}
}
