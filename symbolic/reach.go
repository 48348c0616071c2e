package symbolic

import "github.com/lazysafe/lazysafe/symbolic/controller"

// reach is μZ. T ∪ Pre(Z). It ends early once the problem's start is won.
func reach(q *quest) ([]controller.Leg, error) {
	q.begin(q.safe)
	q.serve(q.targets[0])
	q.win(q.targets[0])
	if err := q.attract(q.startIsWon); err != nil {
		return nil, err
	}
	return []controller.Leg{q.leg(0)}, nil
}
