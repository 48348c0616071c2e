package abstraction

import (
	"math"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// classes groups the loaded cells that differ only along axes that no rate
// depends on. All cells of a class move by the same distance, so one
// integration serves them.
type classes struct {
	axes    []int // those that some rate depends on
	table   *intern.Table
	of      []int32 // by loaded cell
	members []int   // one loaded cell of each class
}

// newClasses returns nil if the rates depend on every axis.
func newClasses(s *System, grid Grid) *classes {
	var used uint64
	for _, rate := range s.rates {
		used |= s.graph.At(rate).States
	}
	var axes []int
	for a := range grid.Axes {
		if used>>a&1 != 0 {
			axes = append(axes, a)
		}
	}
	if len(axes) == len(grid.Axes) {
		return nil
	}
	return &classes{axes: axes, table: intern.New(len(axes))}
}

func (c *classes) group(cells []int, dim int) {
	c.table.Reset()
	c.of, c.members = c.of[:0], c.members[:0]
	var key [limits.States]int32
	for i := range len(cells) / dim {
		for k, a := range c.axes {
			key[k] = int32(cells[i*dim+a])
		}
		class, isNew := c.table.Add(key[:len(c.axes)])
		if c.of = append(c.of, class); isNew {
			c.members = append(c.members, i)
		}
	}
}

func (st *Stepper) stepClasses() {
	moves := st.integrate(st.classes.members)
	var farthest, tolerance [limits.States]float64
	for class, i := range st.classes.members {
		for a, index := range st.cell(i) {
			axis, move := &st.grid.Axes[a], &moves[class*st.dim+a]
			*move = (*move - axis.Centre(index)) / axis.Eta
			if math.Abs(*move) < farAway {
				farthest[a] = max(farthest[a], math.Abs(*move))
			} else {
				*move = math.NaN() // leaves the class to plain integration
			}
		}
	}
	for a := range st.dim {
		tolerance[a] = 2 * st.rounding(a, farthest[a])
	}
	for i, class := range st.classes.of {
		st.estimate(i, moves[int(class)*st.dim:], tolerance[:])
	}
}
