package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/simulate"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

var simulateCommand = command{
	name:     "simulate",
	operands: "FILE.lsc",
	summary:  "run the closed loop and say whether it stayed safe and met its goal",
	about: `
Run the controller against the true dynamics from a state in its domain. Each step lasts as long as
the layer that answers says, and is followed by an error-controlled integrator. "worst" takes, at
every sample, the extreme that ends the step nearest to the edge of the domain. Under "random" and
"worst" the disturbance may switch within a step, and the trace has its mean over the step.
"none" has each named unknown at the middle of its range, and "worst" also tries values within it.
In discrete time a step is one hold of the input, and the state must be safe all through it.
With --policy the safety filter runs instead, and each step is one tick of its clock. The policy is
an expression for each input, of the measured states, the defines and "time"; or "random", or "worst".
A run that leaves by an open edge ends there, and is safe. So does one that arrives in a target to
reach. With a goal, "worst" takes the extreme that leaves the most steps to go.
The status is 1 if the run does not stay safe or cannot start, and 3 if the integrator cannot tell.`,
	example: `
lazysafe simulate dcdc.lsc --from 1.2,5.6 --disturbance worst -o trace.csv
lazysafe plot dcdc.lsc --trace trace.csv -o run.png
lazysafe simulate cruise.lsc --from 100,20 --policy "0.5 * (30 - speed)" --steps 400 -o trace.csv`,
	required: []string{"from"},
	setup: func(flags *pflag.FlagSet) runner {
		var s simulation
		flags.StringVar(&s.from, "from", "", "the true state at time 0, as `X1,X2,...` or as NAME=VALUE pairs; or random, for any winning state")
		flags.IntVar(&s.Steps, "steps", 100, "take `N` steps, or ticks with --policy; with a goal, the default goes on until that is met")
		disturbance := choiceFlag(flags, "disturbance", simulate.None,
			[]simulate.Policy{simulate.None, simulate.Random, simulate.Worst}, "the disturbance and the sensor error")
		input := choiceFlag(flags, "input", simulate.First,
			[]simulate.Policy{simulate.First, simulate.Random, simulate.Worst}, "which of the permitted inputs to apply")
		flags.StringVar(&s.policy, "policy", "", "pass the wanted inputs `EXPR,EXPR` through the safety filter; or random, or worst")
		flags.Uint64Var(&s.Seed, "seed", 1, "the same `N` gives the same run")
		flags.StringVarP(&s.output, "output", "o", "", "write the trace to `FILE.csv`, or with - to standard output")
		flags.BoolVar(&s.asJSON, "json", false, "print JSON")
		return func(ctx context.Context, con *console, operands []string) error {
			s.Disturbance, s.Input, s.Filtered = *disturbance, *input, flags.Changed("policy")
			s.UntilMet = !flags.Changed("steps")
			if s.Filtered && flags.Changed("input") {
				return errors.New("--policy and --input both choose the input; keep one. For hostile inputs through the filter, write --policy worst or --policy random")
			}
			return s.run(ctx, con, operands[0])
		}
	},
}

// A simulation is the flags of simulate.
type simulation struct {
	simulate.Options
	from, output, policy string
	asJSON               bool
}

func (s *simulation) startsAtRandom() bool {
	return strings.TrimSpace(s.from) == string(simulate.Random)
}

func (s *simulation) checkFlags(path string) error {
	switch {
	case s.Steps < 0:
		return fmt.Errorf("--steps %d: the number must be 0 or more", s.Steps)
	case s.output == "":
		return nil
	case s.asJSON && isStdout(s.output):
		return errors.New("the trace and --json cannot both go to standard output; give -o a file")
	}
	return checkOutput(s.output, path)
}

func (s *simulation) run(ctx context.Context, con *console, path string) error {
	if err := s.checkFlags(path); err != nil {
		return err
	}
	ctrl, system, err := con.loadSystem(path)
	if err != nil {
		return err
	}
	p := system.Problem()
	if s.startsAtRandom() {
		if s.From = simulate.RandomStart(ctrl, s.Seed); s.From == nil {
			return exitf(statusNo, "--from random: the controller wins no state")
		}
	} else if s.From, err = parseState("from", s.from, p); err != nil {
		return err
	}
	if s.Filtered {
		if err := s.readPolicy(con, path, p); err != nil {
			return err
		}
	}

	var result simulate.Result
	if s.output == "" {
		result, err = simulate.Run(ctx, system, ctrl, s.Options, func(trace.Row) error { return nil })
	} else {
		err = con.writeOutput(s.output, func(w io.Writer) (err error) {
			rows := trace.NewWriter(w, p, s.Filtered)
			if result, err = simulate.Run(ctx, system, ctrl, s.Options, rows.Write); err != nil {
				return err
			}
			return rows.Flush()
		})
	}
	if errors.Is(err, simulate.ErrOutside) {
		if s.asJSON {
			if err := con.printJSON(runSummary{Outcome: simulate.Outside, LayerSteps: make([]int, p.Layers), State: orNull(s.From...), overrides: s.overrides(result)}); err != nil {
				return err
			}
		}
		return exitf(statusNo, "the start %s is outside the controller's domain%s", assignments(stateNames(p), s.From), outOfRange(p, s.From))
	}
	if err != nil {
		return err
	}
	return s.report(con, p, result)
}

func (s *simulation) readPolicy(con *console, path string, p *abstraction.Problem) error {
	if spec.Of(p).Ranked() {
		return fmt.Errorf("%s: --policy needs a safety filter, which cannot go with the goal %s", path, p.Goal())
	}
	if p.Filter == nil {
		return fmt.Errorf("%s: --policy needs a safety filter, and this controller has none; add [filter] with its clock to the problem, and synthesise it again", path)
	}
	warnings, err := s.SetPolicy(p, s.policy)
	if err != nil {
		return fmt.Errorf("--policy %q: %w", s.policy, err)
	}
	for _, warning := range warnings {
		con.warnf("--policy %q: %s", s.policy, warning)
	}
	return nil
}

// A runSummary is what simulate --json prints.
type runSummary struct {
	Safe       bool             `json:"safe"`
	Outcome    simulate.Outcome `json:"outcome"`
	Steps      int              `json:"steps"`
	LayerSteps []int            `json:"layer_steps"`
	Time       float64          `json:"time"`
	State      []*float64       `json:"state"`
	Margin     *float64         `json:"margin"`
	Crossings  int              `json:"crossings"`
	Unresolved int              `json:"unresolved_steps"`
	Exit       *exitReport      `json:"exit,omitempty"`
	// From is there only if it was drawn at random.
	From []float64 `json:"from,omitempty"`
	*overrides
	*goalSummary
}

// overrides tell how often the filter changed the wanted input.
type overrides struct {
	Ticks int     `json:"overridden_ticks"`
	Share float64 `json:"overridden_share"`
}

// overrides returns nil for a run without a policy.
func (s *simulation) overrides(r simulate.Result) *overrides {
	if !s.Filtered {
		return nil
	}
	return &overrides{r.Overridden, float64(r.Overridden) / float64(max(r.Steps, 1))}
}

// An exitReport names the open edge that a run left by.
type exitReport struct {
	State string            `json:"state"`
	Edge  abstraction.Edges `json:"edge"`
}

func (s *simulation) report(con *console, p *abstraction.Problem, r simulate.Result) (err error) {
	var exit *exitReport
	if r.Outcome == simulate.Exited {
		exit = &exitReport{p.States[r.Edge.State].Name, r.Edge.Side}
	}
	var drawn []float64
	if s.startsAtRandom() {
		drawn = s.From
	}
	safe := r.Outcome == simulate.Safe || r.Outcome == simulate.Arrived || exit != nil
	switch {
	case s.asJSON:
		err = con.printJSON(runSummary{safe, r.Outcome, r.Steps, r.LayerSteps, r.Time, orNull(r.State...), orNull(r.Margin)[0], r.Crossings, r.UnresolvedSteps, exit, drawn, s.overrides(r), newGoalSummary(p, r.Progress)})
	case s.output != "" && isStdout(s.output):
		con.notef("%s", s.describe(p, r))
	default:
		con.printf("%s\n", s.describe(p, r))
	}
	if first := r.FirstCrossing; first != nil {
		instants := "samples"
		if p.Filter != nil {
			instants = "ticks"
		}
		con.warnf("the path left the safe set between two %s in %s, first at time %s, at %s.\n"+
			"The problem asks for safety only at the %[1]s; between_samples = true under [safe] forbids this.",
			instants, plural(r.Crossings, "step"), number(first.Time), assignments(stateNames(p), first.State))
	}
	if r.UnresolvedSteps > 0 && r.Outcome != simulate.Unresolved {
		con.warnf("the integrator could not hold its tolerance in %s, so the run is approximate there.\n%s",
			plural(r.UnresolvedSteps, "step"), whyUnresolved)
	}
	switch {
	case err != nil || safe:
		return err
	case r.Outcome == simulate.Unresolved:
		return &exitError{status: statusLimit}
	}
	return errNo
}

func describeEdge(p *abstraction.Problem, edge plant.Edge) string {
	state := p.States[edge.State]
	bound := state.Range.Hi
	if edge.Side == abstraction.Below {
		bound = state.Range.Lo
	}
	return fmt.Sprintf("%s %s = %s", edge.Side, plain(state.Name), number(bound))
}

func (s *simulation) describe(p *abstraction.Problem, r simulate.Result) string {
	names := stateNames(p)
	step, scope := "step", "at every sample"
	switch {
	case p.Discrete():
		scope = "at every step"
		if p.Grid(p.Layers).Tau > 1 {
			step = "hold"
		}
	case p.BetweenSamples:
		scope = "at all times"
	case p.Filter != nil:
		scope = "at every tick"
	}
	if s.Filtered {
		step = "tick"
	}
	state, when := assignments(names, r.State), fmt.Sprintf("in %s %s, at time %s", step, countOf(r.Steps), number(r.Time))
	if (r.Outcome == simulate.Lost || r.Outcome == simulate.Exited) && r.Measured != nil && !slices.Equal(r.Measured, r.State) {
		state += ", measured as " + assignments(names, r.Measured)
	}
	const advice = "\n\"lazysafe verify\" looks for the cause."
	switch r.Outcome {
	case simulate.Unsafe:
		return fmt.Sprintf("NOT safe: the run left the safe set %s, at %s", when, state) + advice
	case simulate.Unresolved:
		return fmt.Sprintf("unresolved: the integrator could not follow step %s closely enough to tell whether it is safe.\n"+
			"The run stopped at time %s, at %s.\n%s", countOf(r.Steps), number(r.Time), state, whyUnresolved)
	case simulate.Stalled:
		return fmt.Sprintf("NO progress: the run came no nearer to the target %s, at %s", when, state) + advice
	case simulate.Lost:
		return fmt.Sprintf("NOT safe: the run left the controller's domain %s, at %s", when, state) + advice
	}

	headline := fmt.Sprintf("safe: the run stayed safe %s, for %s up to time %s", scope, plural(r.Steps, step), number(r.Time))
	if r.Outcome == simulate.Exited {
		headline = fmt.Sprintf("exited: the run stayed safe %s, and left by the open edge %s %s.\nThe guarantee ends there.",
			scope, describeEdge(p, r.Edge), when)
	}
	lines := append([]string{headline}, describeProgressToGoal(p, r.Progress)...)
	if s.startsAtRandom() {
		lines = append(lines, "  first state   "+assignments(names, s.From))
	}
	lines = append(lines, "  last state    "+state)
	if !math.IsInf(r.Margin, 1) {
		lines = append(lines, fmt.Sprintf("  least margin  %.3g finest cells from the edge of the domain", r.Margin))
	}
	if s.Filtered {
		share := percent(big.NewInt(int64(r.Overridden)), big.NewInt(int64(r.Steps)))
		return strings.Join(append(lines, fmt.Sprintf("  overridden    %s of %s (%s)", countOf(r.Overridden), plural(r.Steps, step), share)), "\n")
	}
	var layers []string
	for i, steps := range r.LayerSteps {
		if steps > 0 {
			layers = append(layers, fmt.Sprintf("%s on layer %d", countOf(steps), i+1))
		}
	}
	if p.Layers > 1 && r.Steps > 0 {
		lines = append(lines, fmt.Sprintf("  %-14s%s", step+"s", strings.Join(layers, ", ")))
	}
	return strings.Join(lines, "\n")
}
