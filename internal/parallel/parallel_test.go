package parallel_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/lazysafe/lazysafe/internal/parallel"
)

func TestForRunsEachNumberOnce(t *testing.T) {
	const workers, n = 3, 100
	var byWorker [workers][]int // the race detector checks that a worker runs one task at a time
	err := parallel.For(t.Context(), "in a test", workers, n, func(worker, i int) { byWorker[worker] = append(byWorker[worker], i) })
	got := slices.Sorted(slices.Values(slices.Concat(byWorker[:]...)))
	if err != nil || len(got) != n || len(slices.Compact(got)) != n || got[n-1] != n-1 {
		t.Errorf("ran %v, with the error %v", got, err)
	}
}

// A task without a result would leave its cells neither kept nor lost. The bubble fails the
// test if the pool waits for good.
func TestATaskThatDoesNotReturnIsAnError(t *testing.T) {
	for want, fail := range map[string]func(){
		"panic in a test: no rate":      func() { panic("no rate") },
		"ended its goroutine in a test": runtime.Goexit,
	} {
		synctest.Test(t, func(t *testing.T) {
			err := parallel.For(t.Context(), "in a test", 1, 100, func(int, int) { fail() })
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got the error %v, want %q", err, want)
			}
		})
	}
}

func TestNoTaskStartsAfterTheContextHasEnded(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause, calls := errors.New("enough"), 0
	err := parallel.For(ctx, "in a test", 1, 100, func(int, int) { calls++; cancel(cause) })
	if !errors.Is(err, cause) || calls != 1 {
		t.Errorf("got the error %v after %d calls", err, calls)
	}
}

// An owner may lose its core for longer than it polls, before it has looked at the queue.
func TestAnOwnerWithoutGoroutinesEmptiesTheQueueBeforeItSleeps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := parallel.NewPool(t.Context(), "in a test", 0, 2)
		defer pool.Close()
		group, calls := pool.NewGroup(), 0
		group.Go(func(int) { calls++ })
		group.Go(func(int) { calls++ })
		if err := group.Help(0); err != nil || calls != 2 {
			t.Errorf("got the error %v after %d calls", err, calls)
		}
	})
}
