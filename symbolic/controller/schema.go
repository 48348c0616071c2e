package controller

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/spec"
)

// This file says which parts a controller file has. Files are kept for good: a
// tag never changes its meaning, and docs/reference/controller-file.md lists them all.

// The values of the part DYNA. Those of SPEC are the goals.
const (
	dynamicsExpressions = "expressions"
	dynamicsMap         = "map"
	dynamicsExternal    = "external"
)

// defaultEngine made every file that has no part engn.
const defaultEngine = "witness"

func encodeSolution(s Solution) []byte {
	var w writer
	w.text("SPEC", string(s.Problem.Goal()))
	w.group("PROB", func(w *writer) { encodeProblem(w, s.Problem) })
	if own := encoding.OrderOf(s.Problem); own != nil {
		w.variableOrder("ORDR", own)
	}
	w.text("ALGO", s.Algorithm)
	if s.Engine != defaultEngine {
		w.text("engn", s.Engine)
	}
	w.count("ITER", uint64(s.Iterations))
	if s.Stage != 0 {
		w.count("stge", uint64(s.Stage))
	}
	w.flag("part", s.Partial)
	w.diagram("SAFE", s.Safe)
	ranked := spec.Of(s.Problem).Ranked()
	encodeLeg(&w, s.legs()[0], ranked)
	for _, leg := range s.Later {
		w.group("NLEG", func(w *writer) { encodeLeg(w, leg, ranked) })
	}
	if s.Problem.Start != nil {
		w.diagram("strt", s.Start)
	}
	if s.Problem.Filter != nil {
		w.diagram("pass", s.Passes)
	}
	if s.Guarantee != "" {
		w.group("guar", func(w *writer) {
			w.text("kind", string(s.Guarantee))
			w.texts("assm", s.Assumptions)
		})
	}
	w.group("efrt", func(w *writer) {
		w.count("abst", uint64(max(s.Effort.Abstraction, 0)))
		w.count("synt", uint64(max(s.Effort.Synthesis, 0)))
		w.count("totl", uint64(max(s.Effort.Total, 0)))
		if s.Problem.Filter != nil {
			w.count("filt", uint64(max(s.Effort.Filter, 0)))
		}
		w.count("peak", uint64(s.Effort.PeakNodes))
	})
	return w
}

func decodeSolution(version uint32, body []byte) (s Solution, err error) {
	var own order.Order
	readParts(body, &err, func(r *reader) {
		goal := abstraction.Goal(r.text("SPEC"))
		if !slices.Contains([]abstraction.Goal{abstraction.Safety, abstraction.Reach, abstraction.Stay, abstraction.Patrol}, goal) {
			r.fail(tooNew(fmt.Sprintf("the specification %.40q", goal)))
		}
		r.group("PROB", func(r *reader) {
			s.Problem = decodeProblem(r)
			decodeTargets(r, goal, s.Problem)
		})
		if version >= 2 {
			own = r.variableOrder("ORDR")
		}
		s.Engine = r.text("engn")
		s.Algorithm, s.Iterations, s.Safe = r.text("ALGO"), r.int("ITER"), r.diagram("SAFE")
		s.Stage, s.Partial = r.int("stge"), r.flag("part")
		ranked := goal != abstraction.Safety
		first := decodeLeg(r, ranked)
		s.Layers, s.Target, s.Steps = first.Layers, first.Target, first.Steps
		r.groups("NLEG", func(r *reader) { s.Later = append(s.Later, decodeLeg(r, ranked)) })
		if r.has("strt") {
			s.Start = r.diagram("strt")
		}
		if r.has("pass") {
			s.Passes = r.diagram("pass")
		}
		r.group("guar", func(r *reader) { s.Guarantee, s.Assumptions = decodeGuarantee(r) })
		r.group("efrt", func(r *reader) {
			duration := func(t tag) time.Duration { return time.Duration(r.count(t, math.MaxInt64)) }
			s.Effort = Effort{
				Abstraction: duration("abst"),
				Synthesis:   duration("synt"),
				Total:       duration("totl"),
				Filter:      duration("filt"),
				PeakNodes:   r.int("peak"),
			}
		})
	})
	if err != nil {
		return Solution{}, err
	}
	if err := s.Problem.Validate(); err != nil {
		return Solution{}, malformed(err)
	}
	s.Problem = encoding.InOrder(s.Problem, own)
	return s, nil
}

func encodeLeg(w *writer, leg Leg, ranked bool) {
	for _, l := range leg.Layers {
		w.group("LAYR", func(w *writer) {
			w.diagram("EXPL", l.Explored)
			w.diagram("PAIR", l.Pairs)
			w.count("unbd", l.Unbounded)
		})
	}
	if ranked {
		w.diagram("TRGT", leg.Target)
		w.diagram("STEP", leg.Steps)
	}
}

func decodeLeg(r *reader, ranked bool) (leg Leg) {
	r.groups("LAYR", func(r *reader) {
		leg.Layers = append(leg.Layers, Layer{
			Explored:  r.diagram("EXPL"),
			Pairs:     r.diagram("PAIR"),
			Unbounded: r.count("unbd", math.MaxUint64),
		})
	})
	if ranked {
		leg.Target, leg.Steps = r.diagram("TRGT"), r.diagram("STEP")
	}
	return leg
}

// decodeGuarantee takes a kind that it does not know for the weakest.
func decodeGuarantee(r *reader) (Guarantee, []string) {
	kind, assumptions := Guarantee(r.text("kind")), r.texts("assm")
	if kind != Proved && kind != Assumed {
		return Assumed, append(assumptions, fmt.Sprintf("the file gives the guarantee %.40q, which this version of lazysafe does not know", kind))
	}
	return kind, assumptions
}

// external reports whether p's dynamics are Go functions, or were before p was
// saved. Rates are of no use without the growth bound that went with them, so
// one function is enough.
func external(p *abstraction.Problem) bool {
	return p.RateFunc != nil || p.GrowthFunc != nil || p.States[0].Rate == "" && !p.Discrete()
}

func dynamicsOf(p *abstraction.Problem) string {
	switch {
	case external(p):
		return dynamicsExternal
	case p.Discrete():
		return dynamicsMap
	}
	return dynamicsExpressions
}

func encodeProblem(w *writer, p *abstraction.Problem) {
	w.text("NAME", p.Name)
	for _, d := range p.Defines {
		w.group("DEFN", func(w *writer) {
			w.text("NAME", d.Name)
			w.text("EXPR", d.Expr)
		})
	}
	for _, s := range p.States {
		w.group("STAT", func(w *writer) {
			w.text("NAME", s.Name)
			w.floats("RANG", s.Range.Lo, s.Range.Hi)
			w.count("CELL", uint64(s.Cells))
			switch {
			case external(p):
			case p.Discrete():
				w.text("NEXT", s.Next)
			default:
				w.text("RATE", s.Rate)
			}
			if s.DisturbanceRange != (abstraction.Interval{}) {
				w.floats("DRNG", s.DisturbanceRange.Lo, s.DisturbanceRange.Hi)
			}
			if s.Open != "" {
				w.text("OPEN", string(s.Open))
			}
			w.floats("DIST", s.Disturbance)
			w.floats("MERR", s.MeasurementError)
			w.flag("PERI", s.Periodic)
			w.flag("FINE", s.KeepFine)
		})
	}
	for _, input := range p.Inputs {
		w.group("INPT", func(w *writer) {
			w.text("NAME", input.Name)
			w.floats("VALS", input.Values...)
		})
	}
	for _, d := range p.Disturbances {
		w.group("UNKN", func(w *writer) {
			w.text("NAME", d.Name)
			w.floats("RANG", d.Range.Lo, d.Range.Hi)
		})
	}
	for _, name := range slices.Sorted(maps.Keys(p.Units)) {
		w.group("unit", func(w *writer) {
			w.text("NAME", name)
			w.text("TEXT", p.Units[name])
		})
	}
	w.floats("TAU1", p.Tau)
	w.floats("TAUR", p.TauRatio)
	w.count("NLAY", uint64(p.Layers))
	w.count("SUBS", uint64(p.Substeps))
	w.text("DYNA", dynamicsOf(p))
	if !external(p) {
		for _, row := range p.Growth {
			w.group("GROW", func(w *writer) { w.texts("EXPR", row) })
		}
	}
	w.group("STAY", func(w *writer) { encodeRegion(w, p.Safe) })
	for _, obstacle := range p.Avoid {
		w.group("AVOI", func(w *writer) { encodeRegion(w, obstacle) })
	}
	w.flag("TUBE", p.BetweenSamples)
	for _, target := range p.Targets() {
		w.group("GOAL", func(w *writer) { encodeRegion(w, target) })
	}
	if p.Start != nil {
		w.group("strt", func(w *writer) { encodeRegion(w, *p.Start) })
	}
	if p.Filter != nil {
		w.group("filt", func(w *writer) {
			w.floats("TICK", p.Filter.Clock)
			encodeBox(w, p.Filter.Ranges)
		})
	}
}

func decodeProblem(r *reader) *abstraction.Problem {
	p := &abstraction.Problem{Name: r.text("NAME")}
	dynamics := r.text("DYNA")
	if dynamics != dynamicsExpressions && dynamics != dynamicsMap && dynamics != dynamicsExternal {
		r.fail(tooNew(fmt.Sprintf("dynamics of the kind %.40q", dynamics)))
	}
	r.groups("DEFN", func(r *reader) {
		p.Defines = append(p.Defines, abstraction.Define{Name: r.text("NAME"), Expr: r.text("EXPR")})
	})
	r.groups("STAT", func(r *reader) { p.States = append(p.States, decodeState(r, dynamics)) })
	r.groups("INPT", func(r *reader) {
		p.Inputs = append(p.Inputs, abstraction.Input{Name: r.text("NAME"), Values: r.floats("VALS")})
	})
	r.groups("UNKN", func(r *reader) {
		p.Disturbances = append(p.Disturbances, abstraction.Disturbance{Name: r.text("NAME"), Range: r.interval("RANG")})
	})
	r.groups("unit", func(r *reader) {
		if p.Units == nil {
			p.Units = map[string]string{}
		}
		p.Units[r.text("NAME")] = r.text("TEXT")
	})
	p.Tau, p.TauRatio, p.Layers, p.Substeps = r.float("TAU1"), r.float("TAUR"), r.int("NLAY"), r.int("SUBS")
	if p.Tau == 0 && p.Discrete() || p.TauRatio == 0 || p.Layers == 0 || p.Substeps == 0 { // Validate would take these for defaults
		r.failf("tau, tau_ratio, layers or substeps is zero")
	}
	if dynamics != dynamicsExternal {
		r.groups("GROW", func(r *reader) { p.Growth = append(p.Growth, r.texts("EXPR")) })
	}
	r.group("STAY", func(r *reader) { p.Safe = decodeRegion(r) })
	r.groups("AVOI", func(r *reader) { p.Avoid = append(p.Avoid, decodeRegion(r)) })
	p.BetweenSamples = r.flag("TUBE")
	r.group("strt", func(r *reader) { p.Start = new(decodeRegion(r)) })
	r.group("filt", func(r *reader) {
		p.Filter = (&abstraction.Filter{Clock: r.float("TICK"), Ranges: decodeBox(r)})
		if p.Filter.Clock == 0 {
			r.failf("the filter's clock is zero")
		}
	})
	return p
}

func decodeTargets(r *reader, goal abstraction.Goal, p *abstraction.Problem) {
	switch goal {
	case abstraction.Reach:
		r.group("GOAL", func(r *reader) { p.Reach = new(decodeRegion(r)) })
	case abstraction.Stay:
		r.group("GOAL", func(r *reader) { p.Stay = new(decodeRegion(r)) })
	case abstraction.Patrol:
		r.groups("GOAL", func(r *reader) { p.Patrol = append(p.Patrol, decodeRegion(r)) })
		if p.Patrol == nil {
			r.failf("the patrol has no target")
		}
	}
}

func decodeState(r *reader, dynamics string) abstraction.State {
	s := abstraction.State{
		Name:             r.text("NAME"),
		Range:            r.interval("RANG"),
		Cells:            r.int("CELL"),
		Disturbance:      r.float("DIST"),
		MeasurementError: r.float("MERR"),
		Periodic:         r.flag("PERI"),
		KeepFine:         r.flag("FINE"),
	}
	if r.has("OPEN") {
		s.Open = abstraction.Edges(r.text("OPEN"))
	}
	if r.has("DRNG") {
		s.DisturbanceRange = r.interval("DRNG")
	}
	switch dynamics {
	case dynamicsExpressions:
		s.Rate = r.text("RATE")
	case dynamicsMap:
		s.Next = r.text("NEXT")
	default:
		return s
	}
	if s.Rate+s.Next == "" {
		r.failf("state %.40q has no rate", s.Name)
	}
	return s
}

func encodeRegion(w *writer, region abstraction.Region) {
	encodeBox(w, region.Box)
	w.texts("COND", region.Where)
}

func decodeRegion(r *reader) abstraction.Region {
	return abstraction.Region{Where: r.texts("COND"), Box: decodeBox(r)}
}

func encodeBox(w *writer, box map[string]abstraction.Interval) {
	for _, name := range slices.Sorted(maps.Keys(box)) {
		w.group("SIDE", func(w *writer) {
			w.text("NAME", name)
			w.floats("RANG", box[name].Lo, box[name].Hi)
		})
	}
}

func decodeBox(r *reader) (box map[string]abstraction.Interval) {
	r.groups("SIDE", func(r *reader) {
		if box == nil {
			box = map[string]abstraction.Interval{}
		}
		name := r.text("NAME")
		if _, twice := box[name]; twice {
			r.failf("a box bounds %.40q twice", name)
		}
		box[name] = r.interval("RANG")
	})
	return box
}
