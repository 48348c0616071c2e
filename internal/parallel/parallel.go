// Package parallel runs tasks on several goroutines.
//
// Tasks may call a user's rate function. If that panics or ends its goroutine, the pool
// reports an error, since the user could not recover on a goroutine of ours.
package parallel

import (
	"context"
	"fmt"
	"iter"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// A Task is given the number of the worker that runs it, from 0. A worker runs one task at a
// time, so the number can select scratch space.
type Task func(worker int)

// For runs do for each number below n. It returns when all calls have, and starts no more once
// ctx has ended. The activity, such as "during verification", goes into the error of a panic.
func For(ctx context.Context, activity string, workers, n int, do func(worker, i int)) error {
	return Each(ctx, activity, min(workers, n), func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}, do)
}

// Each is [For] over a sequence, which it reads on the caller's goroutine a few jobs ahead of
// the workers.
func Each[Job any](ctx context.Context, activity string, workers int, jobs iter.Seq[Job], do func(worker int, job Job)) error {
	const jobsAhead = 4 // for each worker
	pool := NewPool(ctx, activity, workers, jobsAhead*workers)
	defer pool.Close()
	group := pool.NewGroup()
	for job := range jobs {
		if pool.ctx.Err() != nil {
			break
		}
		group.Go(func(worker int) { do(worker, job) })
	}
	return group.Wait()
}

// A Pool is some goroutines that take tasks from a queue. Its owner can work as one more, whose
// number comes after theirs.
type Pool struct {
	ctx      context.Context
	fail     context.CancelCauseFunc
	activity string
	queue    chan queued
	owner    int
	running  sync.WaitGroup
}

type queued struct {
	task  Task
	group *Group
}

// NewPool starts a pool whose queue holds up to backlog tasks. It has to be closed.
func NewPool(ctx context.Context, activity string, goroutines, backlog int) *Pool {
	p := &Pool{activity: activity, queue: make(chan queued, backlog), owner: goroutines}
	p.ctx, p.fail = context.WithCancelCause(ctx)
	for worker := range goroutines {
		p.start(worker)
	}
	return p
}

// Close drops the tasks that have not started, and returns when no goroutine of the pool is left.
func (p *Pool) Close() {
	p.fail(nil)
	close(p.queue)
	p.running.Wait()
}

// start starts a worker, and starts it again if a task ends its goroutine.
func (p *Pool) start(worker int) {
	p.running.Go(func() {
		closed := false
		defer func() {
			if !closed {
				p.start(worker)
			}
		}()
		for q := range p.queue {
			p.run(worker, q)
		}
		closed = true
	})
}

func (p *Pool) run(worker int, q queued) {
	returned := false
	defer func() {
		if cause := recover(); cause != nil {
			p.fail(fmt.Errorf("panic %s: %v\n%s", p.activity, cause, debug.Stack()))
		} else if !returned {
			p.fail(fmt.Errorf("the rate or growth function ended its goroutine %s", p.activity))
		}
		q.group.pending.Add(-1)
		q.group.done.Done()
	}()
	if p.ctx.Err() == nil {
		q.task(worker)
	}
	returned = true
}

// A Group is some tasks that are awaited together. Only the pool's owner may use it.
type Group struct {
	pool    *Pool
	pending atomic.Int32
	done    sync.WaitGroup
}

// NewGroup returns a group without tasks.
func (p *Pool) NewGroup() *Group { return &Group{pool: p} }

func (g *Group) add(task Task) queued {
	g.pending.Add(1)
	g.done.Add(1)
	return queued{task, g}
}

// Go queues a task, and waits for room if the queue is full.
func (g *Group) Go(task Task) { g.pool.queue <- g.add(task) }

// Run runs a task on the caller's goroutine.
func (g *Group) Run(task Task) { g.pool.run(g.pool.owner, g.add(task)) }

// Wait returns when no task of the group is queued or running. Unless the error is nil, some
// may have been dropped.
func (g *Group) Wait() error {
	g.done.Wait()
	return context.Cause(g.pool.ctx)
}

// Help is [Group.Wait] for an owner that runs queued tasks meanwhile. When there are none, it
// polls for some time before it sleeps, because it tends to wake on another core, with a cold cache.
func (g *Group) Help(poll time.Duration) error {
	for idle := time.Now(); g.pending.Load() > 0; {
		select {
		case q := <-g.pool.queue:
			g.pool.run(g.pool.owner, q)
			idle = time.Now()
		default:
			if time.Since(idle) >= poll {
				return g.Wait()
			}
		}
	}
	return g.Wait()
}
