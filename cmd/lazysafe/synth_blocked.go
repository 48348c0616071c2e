package main

import (
	"context"
	"time"

	"github.com/lazysafe/lazysafe/internal/study/advice"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A termReport is an [advice.BlockingTerm] in the JSON of synth.
type termReport struct {
	Term   string                `json:"term"`
	State  string                `json:"state"`
	Reason string                `json:"reason"`
	Where  map[string][2]float64 `json:"where"`
}

// blockingTerms returns the terms that have blocked steps of a run by having no value or no bound.
func (s *synthesis) blockingTerms(ctx context.Context, ctrl *controller.Controller, took time.Duration) []advice.BlockingTerm {
	ctx, stop := s.watch.allow(ctx, mostAdvising, took)
	defer stop()
	return advice.BlockingTerms(ctx, s.read.Load().System, ctrl.Solution())
}

func termReports(terms []advice.BlockingTerm) (reports []termReport) {
	for _, t := range terms {
		r := termReport{Term: t.Term, State: t.State, Reason: "no value", Where: map[string][2]float64{}}
		if t.Unbounded {
			r.Reason = "no bound"
		}
		for _, b := range t.Where {
			r.Where[b.Name] = [2]float64{b.Range.Lo, b.Range.Hi}
		}
		reports = append(reports, r)
	}
	return reports
}
