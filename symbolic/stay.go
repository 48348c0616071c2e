package symbolic

import "github.com/lazysafe/lazysafe/symbolic/controller"

// stay is μX. νY. Pre_T(Y) ∪ Pre(X). It takes turns between the cells of the target that can
// stay there or get into X, and all that can get to those.
func stay(q *quest) ([]controller.Leg, error) {
	q.begin(q.safe)
	for {
		if err := q.hold(q.targets[0], q.won); err != nil {
			return nil, err
		}
		if q.remaining() == q.won {
			return []controller.Leg{q.leg(0)}, nil
		}
		for l := range q.pairs {
			pairs, err := q.Layers[l].Choices(q.Layers[l].Explored())
			if err != nil {
				return nil, err
			}
			q.pairs[l] = q.m.Or(q.pairs[l], pairs)
		}
		q.serve(q.remaining())
		q.win(q.remaining())
		if err := q.attract(never); err != nil {
			return nil, err
		}
	}
}
