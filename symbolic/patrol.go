package symbolic

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// patrol is νY. ⋂ μZ. Pre((T ∩ Y) ∪ Z), which has the same fixed point as
// νY. ⋂ μZ. (T ∩ Pre(Y)) ∪ Pre(Z), and gives the cells of a target a way back to it.
//
// Y shrinks to what each leg in turn wins, until all win the whole of it.
func patrol(q *quest) ([]controller.Leg, error) {
	legs, y := make([]controller.Leg, len(q.targets)), q.safe
	q.Hold(&y)
	for i, settled := 0, 0; settled < len(legs); i = (i + 1) % len(legs) {
		q.begin(y)
		q.win(q.m.And(q.targets[i], y))
		if err := q.attract(never); err != nil {
			return nil, err
		}
		if q.m.Minus(q.won, q.served) != bdd.False {
			// Some of the target has no way back. One safety game finds all that depends on it.
			if err := q.hold(q.served, bdd.False); err != nil {
				return nil, err
			}
			y, settled = q.remaining(), 0
			continue
		}
		if q.won != y {
			y, settled = q.won, 0
		}
		legs[i], settled = q.leg(i), settled+1
	}
	return legs, nil
}
