package advice

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// notable is the share of the sampled pairs from which a cause is named.
	notable = 0.25
	// A step is tiny if it moves no sampled cell as far as tinyMove cells, and
	// then the advice is to move goodMove.
	tinyMove = 1
	goodMove = 3
	// still is the move or growth, in cells, that is put down to rounding.
	still = 1e-6
)

// Empty explains why a solution for the system controls no state. Each line is
// a finding, most with the change to try.
func Empty(s *abstraction.System, solution controller.Solution) []string {
	if solution.Safe.Root() == bdd.Empty {
		return []string{noSafeCell(s)}
	}
	v := newSampler(s, solution.Safe)
	inner := v.sample(anywhere, false)
	lines := []string{fmt.Sprintf("the last safe cells were lost in round %d", solution.Iterations)}
	causes := v.blocked(inner)
	if share(inner, func(s step) bool { return s.move != nil }) > 0 {
		edges := v.edges()
		lines = append(lines, v.exits(edges)...)
		causes = slices.Concat(causes, v.longStep(inner), v.oneWay(edges), v.outrun(inner), v.tinyStep(inner))
	}
	if len(causes) == 0 {
		causes = []string{"no single cause stands out: try finer cells, a wider range or stronger inputs"}
		if !v.problem.Discrete() {
			causes[0] += ", and " + otherTaus(v.problem)
		}
	}
	return append(lines, causes...)
}

func noSafeCell(s *abstraction.System) string {
	const advice = "check its bounds against the range, or try finer cells and less measurement error"
	grid := s.Problem().Grid(1)
	for _, h := range s.Hazards() {
		covers := h.Judge == nil || h.Judge(h.Box) == abstraction.NoneSafe
		for i, axis := range grid.Axes {
			covers = covers && h.Box.Hi[i]-h.Box.Lo[i]+1 == axis.Cells
		}
		if covers {
			return fmt.Sprintf("no cell is safe, because of %s alone%s: %s", h.Key, gloss(s.Problem(), h.Key), advice)
		}
	}
	return "no cell is safe: none lies wholly in the safe set and clear of the obstacles; " + advice
}

// gloss says what the index in a hazard's key stands for. Keys count from 0, and
// the messages about a problem file from 1.
func gloss(p *abstraction.Problem, key string) string {
	list, rest, _ := strings.Cut(key, "[")
	digits, _, _ := strings.Cut(rest, "]")
	switch i, err := strconv.Atoi(digits); {
	case err != nil:
		return ""
	case list == "state":
		return fmt.Sprintf(" (that of %s)", p.States[i].Name)
	case list == "avoid":
		return fmt.Sprintf(" (obstacle %d)", i+1)
	default:
		return fmt.Sprintf(" (condition %d)", i+1)
	}
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// blocked names what blocks many pairs before their successors matter.
func (v *sampler) blocked(steps [][]step) (lines []string) {
	dynamics, between := "a rate", "between samples"
	if v.problem.Discrete() {
		dynamics, between = "a next value", "while an input is held"
	} else if !v.problem.BetweenSamples {
		between = "at a tick of the filter's clock, while an input is held"
	}
	if f := share(steps, func(s step) bool { return s.outcome == abstraction.Unbounded }); f >= notable {
		lines = append(lines, percent(f)+" of the sampled pairs have no enclosure, because "+dynamics+" blows up or leaves its domain "+
			"(a root, a logarithm, a division): try "+shorterTau(v.problem, ", or ")+"a range that keeps clear of that")
	}
	if f := share(steps, func(s step) bool { return s.outcome == abstraction.Crosses }); f >= notable {
		lines = append(lines, percent(f)+" of the sampled pairs may leave the safe set "+between+": try "+shorterTau(v.problem, " or ")+"finer cells")
	}
	return lines
}

// An edge is the steps from the safe cells at one end of an axis.
type edge struct {
	axis  int
	high  bool
	steps [][]step
	// outermost reports whether the safe cells reach the end of the range.
	outermost bool
}

func (v *sampler) edge(axis int, high bool) edge {
	e, row := edge{axis: axis, high: high, steps: v.sample(axis, high)}, 0
	if high {
		row = v.problem.States[axis].Cells - 1
	}
	e.outermost = share(e.steps, func(s step) bool { return s.cell[axis] == row }) > 0
	return e
}

// edges returns the edges that the state must not pass.
func (v *sampler) edges() (edges []edge) {
	for axis, state := range v.problem.States {
		if !state.Periodic {
			edges = append(edges, v.edge(axis, false), v.edge(axis, true))
		}
	}
	return slices.DeleteFunc(edges, func(e edge) bool { return e.outermost && v.isOpen(e) })
}

// isOpen reports whether the range is open on the side of an edge.
func (v *sampler) isOpen(e edge) bool {
	if e.high {
		return v.problem.States[e.axis].Open.Above()
	}
	return v.problem.States[e.axis].Open.Below()
}

// passed reports whether a step passes the edge. None does if the state stands still
// or stops there.
func (e edge) passed() bool {
	return share(e.steps, func(s step) bool {
		return s.left>>e.axis&1 != 0 || !e.outermost && s.move != nil && s.growth[e.axis]-e.inward(s) > still
	}) > 0
}

func (e edge) side() string {
	if e.high {
		return "upper"
	}
	return "lower"
}

// inward returns how far a step moves away from the edge.
func (e edge) inward(s step) float64 {
	if e.high {
		return -s.move[e.axis]
	}
	return s.move[e.axis]
}

// exits names the axis on which most pairs leave.
func (v *sampler) exits(edges []edge) []string {
	var worst edge
	most := 0.0
	for _, e := range edges {
		if f := share(e.steps, func(s step) bool { return s.left>>e.axis&1 != 0 }); f > most {
			worst, most = e, f
		}
	}
	if most == 0 {
		return nil
	}
	return []string{fmt.Sprintf("most pairs leave along %s: %s of those sampled at its %s edge",
		v.problem.States[worst.axis].Name, percent(most), worst.side())}
}

// longStep reports if few cells have an input that is safe for even one step.
func (v *sampler) longStep(steps [][]step) []string {
	kept := 0
	for _, cell := range steps {
		if slices.ContainsFunc(cell, func(s step) bool { return s.safe }) {
			kept++
		}
	}
	lost := 1 - float64(kept)/float64(len(steps))
	if lost < 2*notable || share(steps, func(s step) bool { return s.move != nil && !s.safe }) < 2*notable {
		return nil
	}
	if shorterTau(v.problem, "") == "" {
		return []string{fmt.Sprintf("%s of the sampled cells have no input that stays safe for even one step: try stronger inputs, or a wider range", percent(lost))}
	}
	return []string{fmt.Sprintf("one step is too long for the safe set: %s of the sampled cells have no input that stays safe even once; "+
		"try %sa wider range", percent(lost), shorterTau(v.problem, ", or "))}
}

// oneWay reports the edges from which no step gets back.
func (v *sampler) oneWay(edges []edge) (lines []string) {
	for _, e := range edges {
		if !e.passed() {
			continue
		}
		if line := v.pusher(e); line != "" {
			lines = append(lines, line)
			continue
		}
		moves := best(e.steps, e.inward)
		if len(moves) == 0 || slices.Max(moves) > still {
			continue
		}
		name := v.problem.States[e.axis].Name
		if v.isOpen(e) { // so it is a region that bounds the state, and the range is not to blame
			lines = append(lines, fmt.Sprintf("no sampled input moves %s back from the %s edge of the safe set: try stronger inputs", name, e.side()))
			continue
		}
		lines = append(lines, fmt.Sprintf("no sampled input moves %s back from its %s edge: "+
			"try stronger inputs or a wider range of %[1]s, or periodic = true if it is an angle%[3]s", name, e.side(), v.opening(e)))
	}
	return lines
}

// opening advises to open an edge, unless a region is what bounds the state there.
func (v *sampler) opening(e edge) string {
	if !e.outermost {
		return ""
	}
	open := abstraction.Below
	if v.problem.States[e.axis].Open != "" {
		open = abstraction.Both
	} else if e.high {
		open = abstraction.Above
	}
	return fmt.Sprintf(", or open = %q if it is safe to leave there", open)
}

// unconfined reports whether no edge and no region bounds an axis.
func (v *sampler) unconfined(axis int) bool {
	state := v.problem.States[axis]
	return state.Open == abstraction.Both && !slices.ContainsFunc(v.system.Hazards(), func(h abstraction.Hazard) bool {
		return h.Axes>>axis&1 != 0 || h.Box.Hi[axis]-h.Box.Lo[axis]+1 < state.Cells
	})
}

// outrun reports the axes on which boxes grow faster than any input moves them.
// Failing those, it reports if on every axis they grow by more than the choice
// of input changes.
func (v *sampler) outrun(steps [][]step) (lines []string) {
	const finding = "the growth outruns the input along %s: in a typical step the box grows by %.2g cells each way, and %s by %.2g; try %s"
	var weak func() string // put off, since the advice may sample again
	strongest := -1.0
	for i, state := range v.problem.States {
		if v.unconfined(i) {
			continue
		}
		growth := -typical(steps, func(s step) float64 { return -s.growth[i] })
		if move := typical(steps, func(s step) float64 { return math.Abs(s.move[i]) }); growth > max(move, still) {
			lines = append(lines, fmt.Sprintf(finding, state.Name, growth, "the strongest input moves it", move, v.lessGrowth(i, growth, "finer cells")))
		}
		sways := best(steps, func(s step) float64 { return s.move[i] })
		for k, back := range best(steps, func(s step) float64 { return -s.move[i] }) {
			sways[k] = (sways[k] + back) / 2
		}
		sway := median(sways)
		if strength := sway / max(growth, still); (sway > still || growth > still) && strength > strongest {
			strongest = strength
			weak = func() string {
				return fmt.Sprintf(finding, state.Name, growth, "the choice of input shifts it", sway, v.lessGrowth(i, growth, "stronger inputs or finer cells"))
			}
		}
	}
	if len(lines) == 0 && weak != nil && strongest < 1 {
		return []string{weak()}
	}
	return lines
}

// lessGrowth returns the change that does most against the growth on an axis:
// otherwise, unless a disturbance or the measurement error causes most of it.
func (v *sampler) lessGrowth(axis int, growth float64, otherwise string) string {
	state, eta := v.problem.States[axis], v.encoding.Grid.Axes[axis].Eta
	if who := v.widener(axis, growth); who != "" {
		return "stronger inputs or less of " + who + " most of it"
	}
	added := state.Additive()
	disturbed, mismeasured := (added.Hi-added.Lo)/2*v.problem.Tau/eta, 2*state.MeasurementError/eta
	switch {
	case disturbed > max(growth/2, mismeasured):
		return "stronger inputs or less disturbance, which causes most of it"
	case mismeasured > max(growth/2, 0) && v.problem.Discrete():
		return "less measurement error, which causes most of it"
	case mismeasured > max(growth/2, 0):
		return "a longer tau" + inTicks(v.problem) + " or less measurement error, which causes most of it"
	case v.problem.Growth != nil && v.problem.RateFunc == nil:
		return otherwise + ", or remove [growth] to have a local bound derived"
	}
	return otherwise
}

// tinyStep reports the axes along which a step cannot get a cell off itself,
// even on the layer whose steps are the most cells long.
func (v *sampler) tinyStep(steps [][]step) (lines []string) {
	p, finest := v.problem, v.encoding.Grid
	coarsest := p.Grid(p.Layers)
	for i, state := range p.States {
		move := slices.Max(best(steps, func(s step) float64 { return math.Abs(s.move[i]) }))
		move *= max(1, coarsest.Tau/finest.Tau*finest.Axes[i].Eta/coarsest.Axes[i].Eta)
		if !(still < move && move < tinyMove) || v.unconfined(i) {
			continue
		}
		finding, longer := "a step is tiny against a cell of "+state.Name, longerTau(p, goodMove/move, ", or ")
		if p.Discrete() { // the length of a step is the plant's
			finding, longer = "the cells of "+state.Name+" are too wide for one step", ""
		}
		lines = append(lines, fmt.Sprintf("%s: it moves at most %.2g cells, so a cell stays among its own successors; try %s%.0f times the cells",
			finding, move, longer, goodMove/move))
	}
	return lines
}
