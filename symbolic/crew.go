package symbolic

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"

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
}

type task struct {
	survey *survey
	wave   *wave
}

// A wave is surveys whose results enter the relation together.
type wave struct {
	surveys []*survey
	// done gets one value for each finished survey: what it panicked with, if it did.
	done chan error
}

// A worker is one goroutine's surveyors, by layer.
type worker map[*layer]*surveyor

const (
	surveysPerWorker = 4 // in a wave
	// wavesAhead is how many waves may be under way while the solver builds one.
	wavesAhead = 2
)

func newCrew(ctx context.Context, size int) *crew {
	c := &crew{ctx: ctx, size: size, own: worker{}}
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

func (w worker) run(ctx context.Context, t task) {
	// A panic in the caller's RateFunc would otherwise end the program from a
	// goroutine on which the caller cannot recover it.
	defer func() {
		var err error
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic while computing successors: %v\n%s", cause, debug.Stack())
		}
		t.wave.done <- err
	}()
	l := t.survey.layer
	if w[l] == nil {
		w[l] = newSurveyor(l)
	}
	w[l].run(ctx, t.survey)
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

// recycle takes back the memory of a wave that has ended.
func (c *crew) recycle(w *wave) {
	for _, s := range w.surveys {
		c.spare = append(c.spare, s.cells)
	}
}

// start adds a survey to a wave that is not full.
func (c *crew) start(w *wave, s *survey) {
	w.surveys = append(w.surveys, s)
	c.queue <- task{s, w}
}

// await returns when the surveys of a wave have ended.
func (c *crew) await(w *wave) error {
	for left := len(w.surveys); left > 0; {
		if len(w.done) == 0 {
			select {
			case t := <-c.queue:
				c.own.run(c.ctx, t)
				continue
			default:
			}
		}
		if err := <-w.done; err != nil {
			return err
		}
		left--
	}
	return context.Cause(c.ctx)
}

// dismiss returns when no goroutine of the crew is left.
func (c *crew) dismiss() {
	close(c.queue)
	c.helpers.Wait()
}
