package symbolic

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/symbolic/controller"
	"github.com/lazysafe/lazysafe/symbolic/internal/certify"
)

// What a controller assumes, where the rates are beyond a proof or none was asked for.
const (
	assumedMatrix   = "the growth matrix bounds the slopes of the rates wherever a step can lead"
	assumedExact    = "the error and the rounding of the Runge-Kutta steps are negligible (substeps = %d)"
	assumedRounding = "the rounding of the next values is negligible"
	assumedPeriodic = "the rates repeat along each periodic axis"
)

// guaranteed calls solve until its solution is proved or cannot be shown wrong.
// Where only the integration is wrong, it takes more substeps.
func guaranteed(ctx context.Context, system *model.Model, options Options, solve func(*model.Model) (controller.Solution, error)) (c *controller.Controller, err error) {
	start := time.Now()
	if system.Post.NewGrowth != nil && !options.TrustGrowth {
		if system, err = withStableRadius(system); err != nil {
			return nil, err
		}
	}
	for {
		s, err := solve(system)
		if err != nil {
			return nil, err
		}
		c, miss, err := complete(ctx, system, s, options, start)
		if miss == nil {
			return c, err
		}
		if system, err = withoutMiss(system, miss); err != nil {
			return nil, err
		}
	}
}

// complete returns the controller of a solution, with its guarantee and its filter, or
// else a trajectory that shows the solution wrong.
func complete(ctx context.Context, system *model.Model, s controller.Solution, options Options, start time.Time) (c *controller.Controller, miss *certify.Miss, err error) {
	switch p := system.Problem; {
	case system.Post.NewGrowth == nil:
	case p.RateFunc != nil || p.GrowthFunc != nil:
		s.Assumptions = assumptions(p, "a Go function is beyond interval arithmetic")
	case options.TrustGrowth:
		s.Assumptions = assumptions(p, "it was taken on trust")
	default:
		if s.Assumptions, miss, err = prove(ctx, system, &s, options.Workers); miss != nil || err != nil {
			return nil, miss, err
		}
	}
	s.Guarantee = controller.Proved
	if s.Assumptions != nil {
		s.Guarantee = controller.Assumed
	}
	if err := addFilter(ctx, system, &s, options.Workers); err != nil {
		return nil, nil, err
	}
	s.Effort.Total = time.Since(start)
	s.Effort.Abstraction = s.Effort.Total - s.Effort.Synthesis
	c, err = controller.New(s)
	return c, nil, err
}

// assumptions returns all that the boxes of a growth matrix rest on.
func assumptions(p *abstraction.Problem, why string) []string {
	list := []string{assumedMatrix + ": " + why, fmt.Sprintf(assumedExact, p.Substeps)}
	if p.Discrete() {
		list[1] = assumedRounding
	}
	for _, state := range p.States {
		if state.Periodic {
			return append(list, assumedPeriodic)
		}
	}
	return list
}

// prove returns what a solution has to assume, or a trajectory that shows it wrong.
// It drops the pairs on which the integration errs slightly, if their cells have other inputs.
func prove(ctx context.Context, system *model.Model, s *controller.Solution, workers int) ([]string, *certify.Miss, error) {
	c, err := controller.New(*s)
	if err != nil {
		return nil, nil, err
	}
	layers := []*[]controller.Layer{&s.Layers}
	for i := range s.Later {
		layers = append(layers, &s.Later[i].Layers)
	}
	var open certify.Result
	for i, own := range layers {
		result, err := certify.Check(ctx, system, c.Toward(i+1), workers)
		if result.Rest != nil {
			_, err = withoutMiss(system, result.Miss) // a wrong matrix is refused all the same
			*own, result = result.Rest, certify.Result{}
		}
		if err != nil || result.Miss != nil {
			return nil, result.Miss, err
		}
		open.Unproved += result.Unproved
		if open.First.Cell == nil {
			open.First = result.First
		}
	}
	if open.Unproved == 0 {
		return nil, nil, nil
	}
	why := fmt.Sprintf("intervals neither prove nor refute the steps of %d of the controller's pairs", open.Unproved)
	if open.First.Cell != nil {
		why += ", such as that from " + open.First.Describe(s.Problem)
	}
	return assumptions(s.Problem, why+"; remove [growth] for a proof"), nil, nil
}

func withSubsteps(system *model.Model, substeps int) (*model.Model, error) {
	p := *system.Problem
	p.Substeps = min(substeps, limits.Substeps)
	finer, err := abstraction.New(p)
	if err != nil {
		return nil, err
	}
	return model.Of(finer), nil
}

// withStableRadius returns the system with enough substeps to follow its growth
// bound, or the error of a matrix that samples show to be wrong.
func withStableRadius(system *model.Model) (*model.Model, error) {
	for {
		err, substeps := system.System.CheckGrowth(), system.Problem.Substeps
		if field, ok := errors.AsType[*abstraction.FieldError](err); !ok || field.Key != "abstraction.substeps" || substeps == limits.Substeps {
			return system, err
		}
		if system, err = withSubsteps(system, 2*substeps); err != nil {
			return nil, err
		}
	}
}

// withoutMiss returns the system with so many substeps that little is left of a miss,
// or else the error that the matrix is wrong.
func withoutMiss(system *model.Model, miss *certify.Miss) (*model.Model, error) {
	const share, negligible = 1.0 / 16, certify.Tolerance / 2 // of the miss, and of a cell
	before, _ := miss.Cells(system)
	var enough *model.Model
	for finer := system; finer.Problem.Substeps < limits.Substeps && !finer.Problem.Discrete(); {
		var err error
		if finer, err = withSubsteps(finer, 2*finer.Problem.Substeps); err != nil {
			return nil, err
		}
		// The miss has to be small twice in a row, since it may vanish once by chance.
		switch cells, _ := miss.Cells(finer); {
		case !(cells <= min(share*before, negligible)):
			enough = nil
		case enough != nil:
			return enough, nil
		default:
			enough = finer
		}
	}
	if enough != nil {
		return enough, nil
	}
	return nil, &abstraction.FieldError{Key: "growth.matrix", Message: fmt.Sprintf(
		"the matrix does not hold on a step of layer %d: %s; "+
			"raise it, or remove [growth] to have the bound derived, or pass --trust-growth (TrustGrowth in Go) to go on without a guarantee",
		miss.Layer, miss.Describe(system))}
}
