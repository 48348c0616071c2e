package abstraction

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
	"github.com/lazysafe/lazysafe/internal/post/legacy"
	"github.com/lazysafe/lazysafe/internal/spec/region"
)

// New checks and compiles a problem. It keeps a copy, so the caller may go on
// changing p. The error joins a [*FieldError] for every mistake.
func New(p Problem) (*System, error) {
	c, ok := compileSetting(&p)
	if ok {
		c.compileRates()
		c.compileGrowth()
	}
	if len(c.mistakes) == 0 {
		c.analyseRates()
	}
	if len(c.mistakes) > 0 {
		return nil, errors.Join(c.mistakes...)
	}
	c.link()
	if err := c.system.checkCoupling(); err != nil {
		return nil, errors.Join(err)
	}
	if c.problem.Filter != nil {
		var err error
		if c.system.compiled.Tick, err = c.system.newTick(); err != nil {
			return nil, errors.Join(err)
		}
	}
	return c.system, nil
}

// Validate makes the checks of [New] on all of p but its dynamics: rates and
// growth bound may be absent, as they are in a stored problem that had them as
// Go functions. The grids and inputs of a valid problem are safe to use.
func (p *Problem) Validate() error {
	c, _ := compileSetting(p)
	return errors.Join(c.mistakes...)
}

// A compiler fills a System, and goes on after a mistake to find the others.
type compiler struct {
	mistakes
	system      *System
	problem     *Problem
	scope       *expr.Scope
	axisNames   []string // of the states, canonical
	validInputs bool
	safe        region.Region
	avoid       []region.Region
}

// compileSetting compiles all but the dynamics, unless p is too large.
func compileSetting(p *Problem) (c *compiler, ok bool) {
	c = &compiler{}
	if !c.checkSizes(p) {
		return c, false
	}
	s := &System{problem: p.withDefaults(), graph: &expr.Graph{}}
	s.compiled = inside.Of(&s.systemHolder)
	c.system, c.problem, c.scope = s, &s.problem, expr.NewScope(s.graph)
	c.declareNames()
	c.checkStates(c.problem)
	c.validInputs = c.checkInputs(c.problem)
	c.checkDisturbances(c.problem)
	c.checkUnits(c.problem)
	before := len(c.mistakes)
	c.checkLayers(c.problem)
	if c.problem.Filter != nil && c.validInputs && len(c.mistakes) == before {
		c.checkFilter(c.problem)
	}
	c.safe = c.compileRegion("safe", &s.problem.Safe)
	for i := range s.problem.Avoid {
		key, obstacle := element("avoid", i), &s.problem.Avoid[i]
		if len(obstacle.Box) == 0 && len(obstacle.Where) == 0 {
			c.add(key, "an obstacle with neither box nor where would cover every state; give one, or remove it")
		}
		c.avoid = append(c.avoid, c.compileRegion(key, obstacle))
	}
	if s.problem.Start != nil {
		c.compileStart()
	}
	c.compileGoal()
	return c, true
}

// link builds the successors and the safe set of a system that has no mistakes.
func (c *compiler) link() {
	s, names := c.system, make([]string, len(c.problem.States))
	for i, state := range c.problem.States {
		names[i] = state.Name
	}
	s.compiled.Post = s.newPost()
	s.compiled.Radii = legacy.New(s.compiled.Post, c.problem.Layers)
	s.compiled.Safe = region.NewSet(s.graph, s.compiled.Post.Layer(1).Axes, names, c.safe, c.avoid)
	var kept []region.Region // paths keep to a target only if they are to stay in it
	if c.problem.Goal() == Stay {
		kept = s.compiled.Targets
	}
	s.compiled.Post.Walls = s.compiled.Safe.Walls(kept)
}

// withDefaults returns a copy that shares no memory with p.
func (p *Problem) withDefaults() Problem {
	q := *p
	q.orderHolder = orderHolder{}
	q.Tau, q.TauRatio = p.times()
	q.Layers = cmp.Or(p.Layers, 1)
	q.Substeps = cmp.Or(p.Substeps, defaultSubsteps)
	q.Defines, q.States, q.Inputs = slices.Clone(p.Defines), slices.Clone(p.States), slices.Clone(p.Inputs)
	q.Disturbances, q.Units = slices.Clone(p.Disturbances), maps.Clone(p.Units)
	for i := range q.Inputs {
		q.Inputs[i].Values = slices.Clone(q.Inputs[i].Values)
	}
	if p.Filter != nil {
		q.Filter = &Filter{p.clock(), maps.Clone(p.Filter.Ranges)}
	}
	if p.Start != nil {
		q.Start = new(p.Start.clone())
	}
	q.Growth = slices.Clone(p.Growth)
	for i := range q.Growth {
		q.Growth[i] = slices.Clone(q.Growth[i])
	}
	q.Safe, q.Avoid = p.Safe.clone(), cloneRegions(p.Avoid)
	q.cloneGoal()
	return q
}

func cloneRegions(regions []Region) []Region {
	regions = slices.Clone(regions)
	for i := range regions {
		regions[i] = regions[i].clone()
	}
	return regions
}

func (r Region) clone() Region { return Region{maps.Clone(r.Box), slices.Clone(r.Where)} }

func (c *compiler) declareNames() {
	for i, s := range c.problem.States {
		c.passes(element("state", i)+".name", c.scope.AddState(s.Name, i))
		c.axisNames = append(c.axisNames, expr.Canonical(s.Name))
	}
	for i, input := range c.problem.Inputs {
		c.passes(element("input", i)+".name", c.scope.AddInput(input.Name, i))
	}
	for i, d := range c.problem.Disturbances {
		c.passes(element("disturbance", i)+".name", c.scope.AddUnknown(d.Name, len(c.problem.States)+i))
	}
	var declared []string
	for _, d := range c.problem.Defines {
		if c.passes("define."+d.Name, c.scope.AddDefine(d.Name, d.Expr)) {
			declared = append(declared, d.Name)
		}
	}
	for _, name := range declared {
		c.passes("define."+name, c.scope.CheckDefine(name))
	}
}

func (c *compiler) compileRates() {
	p := c.problem
	if p.RateFunc != nil && len(p.Disturbances) > 0 {
		c.add("disturbance[0]", "RateFunc cannot use a named disturbance; give the rates as expressions")
	}
	for i, s := range p.States {
		field, text := p.field(), cmp.Or(s.Next, s.Rate)
		switch key := element("state", i) + "." + field; {
		case p.Discrete() && s.Rate != "":
			c.add(element("state", i)+".rate", "rate is for continuous time and next for discrete time; give every state the same one, and only that")
		case p.RateFunc != nil && text != "":
			c.add(key, "%s is given both as an expression and by RateFunc; keep one", field)
		case p.RateFunc != nil:
		case text == "" && p.Discrete():
			c.add(key, "next is missing; in discrete time every state needs its value after one step")
		case text == "":
			c.add(key, "rate is missing; give the time derivative of the state")
		default:
			ref, err := c.scope.Number(text)
			if c.passes(key, err) && p.Discrete() && s.Periodic {
				ref = c.system.graph.Unwrapped(ref, s.period()) // the state wraps anyway, with no jump
			}
			c.system.writtenRates = append(c.system.writtenRates, ref)
			c.system.rates = append(c.system.rates, c.system.graph.WithoutOverflow(ref))
		}
	}
}

// refuseUse reports whether the node ref, which was parsed from text, is free
// of what the rule forbids.
func (c *compiler) refuseUse(key, text string, ref expr.Ref, forbidden func(expr.Node) bool, rule string) bool {
	if !forbidden(c.system.graph.At(ref)) {
		return true
	}
	offset, phrase := c.scope.Uses(text, forbidden)
	c.addAt(key, offset, rule+", but this uses "+phrase)
	return false
}
