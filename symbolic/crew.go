package symbolic

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/lazysafe/lazysafe/bdd"
)

// A crew carries out surveys on several goroutines, of which the solver's own
// is one whenever it would otherwise wait.
type crew struct {
	ctx     context.Context
	size    int
	queue   chan task
	own     worker
	helpers sync.WaitGroup
	spare   []blocks // memory for new surveys
	// patience is how long the solver polls for a result before it sleeps. It
	// tends to wake on the helper's core, with none of its nodes in the cache.
	patience time.Duration
	// The surveys so far took the time spent for so many cells.
	spent    time.Duration
	surveyed float64
}

type task struct {
	survey *survey
	wave   *wave
}

// A wave is surveys whose results enter the relation together.
type wave struct {
	surveys []*survey
	// done gets one value for each survey that has ended: nil if it has results.
	done chan error
}

// A worker is one goroutine's surveyors, by layer.
type worker map[*layer]*surveyor

const (
	surveysPerWorker = 4 // in a wave
	// wavesAhead is how many waves may be under way while the solver builds one.
	wavesAhead = 2
	// handOver is about what it costs to wake a goroutine on another core.
	handOver = 200 * time.Microsecond
)

func newCrew(ctx context.Context, size int) *crew {
	c := &crew{ctx: ctx, size: size, own: worker{}, patience: time.Millisecond}
	c.queue = make(chan task, (wavesAhead+1)*c.waveSize())
	for range size - 1 {
		c.helpers.Go(func() {
			w := worker{}
			for t := range c.queue {
				w.run(ctx, t)
			}
		})
	}
	return c
}

func (c *crew) waveSize() int { return surveysPerWorker * c.size }

var errExited = errors.New("the rate or growth function ended its goroutine while computing successors")

func (w worker) run(ctx context.Context, t task) {
	// A panic in the caller's RateFunc would otherwise end the program from a
	// goroutine on which the caller cannot recover it.
	err := errExited // unless the survey ends or panics
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic while computing successors: %v\n%s", cause, debug.Stack())
		}
		t.wave.done <- err
	}()
	l := t.survey.layer
	if w[l] == nil {
		w[l] = newSurveyor(l)
	}
	start := time.Now()
	w[l].run(ctx, t.survey)
	t.survey.took, err = time.Since(start), nil
}

func (c *crew) newWave() *wave { return &wave{done: make(chan error, c.waveSize())} }

func (c *crew) newSurvey(l *layer, target bdd.Diagram, exhaustive bool) *survey {
	s := &survey{layer: l, target: target, exhaustive: exhaustive}
	if last := len(c.spare) - 1; last >= 0 {
		s.cells, c.spare = c.spare[last], c.spare[:last]
		s.cells.reset()
	}
	return s
}

// recycle takes back the memory of a wave that has ended, and notes its pace.
func (c *crew) recycle(w *wave) {
	for _, s := range w.surveys {
		c.spare = append(c.spare, s.cells)
		c.spent, c.surveyed = c.spent+s.took, c.surveyed+float64(s.size)
	}
}

// start adds a survey to a wave that is not full. If it is the last for now and
// should take less time than handing it over, it is done on the spot.
func (c *crew) start(w *wave, s *survey, last bool) {
	w.surveys = append(w.surveys, s)
	if last && float64(c.spent)*float64(s.size) < float64(handOver)*c.surveyed {
		c.own.run(c.ctx, task{s, w})
	} else {
		c.queue <- task{s, w}
	}
}

// await returns when the surveys of a wave have ended.
func (c *crew) await(w *wave) error {
	for range w.surveys {
		if err := c.result(w); err != nil {
			return err
		}
	}
	return context.Cause(c.ctx)
}

// result returns how one more survey of a wave has ended. It sleeps only on an
// empty queue, since there may be no other goroutine to empty it.
func (c *crew) result(w *wave) error {
	for idle := time.Now(); len(w.done) == 0; {
		select {
		case t := <-c.queue:
			c.own.run(c.ctx, t)
			idle = time.Now()
		default:
			if time.Since(idle) >= c.patience {
				return <-w.done
			}
		}
	}
	return <-w.done
}

// dismiss returns when no goroutine of the crew is left.
func (c *crew) dismiss() {
	close(c.queue)
	c.helpers.Wait()
}
