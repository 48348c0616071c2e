package arena

import (
	"errors"
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
)

// runBatch has an arena's pool step the cells of ẋ = rate(), by way of its queue.
func runBatch(t *testing.T, workers int, rate func() float64) (*pool, *group) {
	t.Helper()
	system, err := abstraction.New(abstraction.Problem{
		States: []abstraction.State{{Name: "x", Range: abstraction.Interval{Hi: 1}, Cells: 8}},
		Tau:    1, Growth: [][]string{{"0"}},
		RateFunc: func(dx, _, _ []float64) { dx[0] = rate() },
	})
	if err != nil {
		t.Fatal(err)
	}
	a := New(t.Context(), system, workers, Usual, func() {})
	t.Cleanup(a.Close)
	a.pool.patience = 0
	l, w := a.Layers[0], a.pool.newGroup()
	s := a.pool.newBatch(&search{Layer: l, goal: a.m.Freeze(bdd.True)})
	s.visits, s.firsts = []visit{{cells: bdd.Full}}, []int{0}
	a.pool.start(w, s, false)
	return a.pool, w
}

// The solver can lose its core for longer than its patience before it has
// looked at the queue at all. The bubble fails the test if it then sleeps for good.
func TestPoolOfOneWorksWhenOutOfPatience(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		calls := 0
		c, w := runBatch(t, 1, func() float64 { calls++; return 0 })
		if err := c.await(w); err != nil || calls == 0 {
			t.Errorf("error %v after %d calls of the rate", err, calls)
		}
	})
}

// A batch without results would leave its cells neither kept nor lost.
func TestBatchWhoseGoroutineExitsIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, w := runBatch(t, 2, func() float64 { runtime.Goexit(); return 0 })
		synctest.Wait()
		if err := c.await(w); !errors.Is(err, errExited) {
			t.Errorf("error %v, want %v", err, errExited)
		}
	})
}
