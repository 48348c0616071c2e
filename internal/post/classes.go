package post

import (
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// classes groups the cells of a batch that differ only along axes that no rate
// depends on. All cells of a class move by the same distance, so one
// integration serves them.
type classes struct {
	axes    []int // those that some rate depends on
	table   *intern.Table
	of      []int32 // by cell
	members []int   // the first cell of each class
}

// newClasses returns nil if the rates use all of dim axes.
func newClasses(used uint64, dim int) *classes {
	var axes []int
	for used &= 1<<dim - 1; used != 0; used &= used - 1 {
		axes = append(axes, bits.TrailingZeros64(used))
	}
	if len(axes) == dim {
		return nil
	}
	return &classes{axes: axes, table: intern.New(len(axes))}
}

func (c *classes) group(b *Batch) {
	c.table.Reset()
	c.of, c.members = c.of[:0], c.members[:0]
	var key [limits.States]int32
	for i := range b.Outcomes {
		for k, a := range c.axes {
			key[k] = int32(b.cells[i*b.dim+a])
		}
		class, isNew := c.table.Add(key[:len(c.axes)])
		if c.of = append(c.of, class); isNew {
			c.members = append(c.members, i)
		}
	}
}
