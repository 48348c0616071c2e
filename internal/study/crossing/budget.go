package crossing

import (
	"context"
	"errors"
)

// ErrUndecided says that a search was given up, since it would have taken too long. There may be a step that passes
// through an obstacle.
var ErrUndecided = errors.New("the search would take too long")

// mostWork bounds the search of a factored system, whose cells may be too many for any walk. A unit is one block that
// is tested or swept, counted once for each state. It is a count and not a time, so that every machine gives the same
// answer.
const mostWork = 1 << 22

// A budget ends a search when its context ends or its work is used up.
type budget struct {
	ctx context.Context
	// Each block takes price from what is left. A price of 0 sets no limit.
	left, price int
}

// spend pays for one block, and reports whether the search may go on.
func (b *budget) spend() bool {
	b.left = max(b.left-b.price, -1)
	return b.left >= 0 && b.ctx.Err() == nil
}

// err returns why the search was ended, or nil.
func (b *budget) err() error {
	if err := context.Cause(b.ctx); err != nil || b.left >= 0 {
		return err
	}
	return ErrUndecided
}
