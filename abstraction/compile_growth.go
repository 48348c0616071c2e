package abstraction

import (
	"fmt"
	"strings"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

const matrixKey = "growth.matrix"

func entryKey(i, j int) string { return element(element(matrixKey, i), j) }

func (c *compiler) compileGrowth() {
	switch p := c.problem; {
	case len(p.States) == 0:
	case !c.system.derivesGrowth() && len(p.Disturbances) > 0 && p.RateFunc == nil:
		c.add(matrixKey, "a growth matrix says nothing of the effect of the named disturbance %s; remove [growth] to have the bound derived",
			textin.Quote(p.Disturbances[0].Name))
	case !c.system.derivesGrowth() && (len(p.States) > limits.CoupledStates || c.validInputs && p.InputCount() > limits.Inputs):
		c.add(matrixKey, "with a growth matrix all states and inputs are stepped together, and the limits are %d states and %d combinations of inputs; "+
			"remove [growth] to have the bound derived", limits.CoupledStates, limits.Inputs)
	case p.Growth != nil && p.GrowthFunc != nil:
		c.add(matrixKey, "matrix is given both as Growth and by GrowthFunc; keep one")
	case p.Growth != nil:
		if c.compileMatrix() && c.validInputs && c.matrixIsCheap() {
			c.checkGrowthValues()
		}
	case p.GrowthFunc != nil:
		if c.validInputs {
			c.checkGrowthValues()
		}
	case p.RateFunc != nil:
		c.add(matrixKey, "no growth bound can be derived from RateFunc; give Growth or GrowthFunc")
	}
}

// checkShape reports whether a matrix has one row and one column per state.
func checkShape[T string | float64](c *compiler, matrix [][]T) bool {
	n := len(c.problem.States)
	if len(matrix) != n {
		c.add(matrixKey, "matrix needs one row per state, so %d, but has %d", n, len(matrix))
		return false
	}
	before := len(c.mistakes)
	for i, row := range matrix {
		if len(row) != n {
			c.add(element(matrixKey, i), "a row needs one entry per state, so %d, but this has %d", n, len(row))
		}
	}
	return len(c.mistakes) == before
}

// compileMatrix reports whether the matrix can be evaluated. Entries with a
// mistake count as zero, so that the others can still be checked.
func (c *compiler) compileMatrix() bool {
	const rule = "the bound must hold at all states, so it may use only constants and inputs"
	square := checkShape(c, c.problem.Growth)
	for i, row := range c.problem.Growth[:min(len(c.problem.Growth), limits.States)] {
		var refs []expr.Ref
		for j, text := range row[:min(len(row), limits.States)] {
			key := entryKey(i, j)
			ref, err := c.scope.Number(text)
			if !c.passes(key, err) || !c.refuseUse(key, text, ref, func(n expr.Node) bool { return n.States != 0 }, rule) {
				ref = c.system.graph.Const(0)
			}
			refs = append(refs, ref)
		}
		c.system.growth = append(c.system.growth, refs)
	}
	return square
}

func (c *compiler) matrixIsCheap() bool {
	var operations int64
	for _, row := range c.system.growth {
		operations += int64(len(c.system.graph.Needed(row)))
	}
	inputs := int64(c.problem.InputCount())
	if operations*inputs > limits.GrowthWork {
		c.add(matrixKey, "matrix has %d operations for each of %d inputs, and the limit on their product is %d", operations, inputs, limits.GrowthWork)
		return false
	}
	return true
}

// checkGrowthValues reports each entry once, at the first input where it fails.
func (c *compiler) checkGrowthValues() {
	p := c.problem
	matrixAt, u := c.system.NewGrowthFunc(), make([]float64, len(p.Inputs))
	var reported [limits.States][limits.States]bool
	for input := range p.InputCount() {
		p.InputAt(input, u)
		matrix := matrixAt(u)
		if !checkShape(c, matrix) {
			return
		}
		for i, row := range matrix {
			for j, v := range row {
				if reported[i][j] || isFinite(v) && (v >= 0 || i == j && !p.Discrete()) {
					continue
				}
				rule := "it must be finite"
				if isFinite(v) && p.Discrete() {
					rule = "in discrete time it bounds an absolute value, so it cannot be negative; use abs(...)"
				} else if isFinite(v) {
					rule = "off the diagonal it bounds an absolute value, so it cannot be negative; use abs(...)"
				}
				c.add(entryKey(i, j), "the entry is %v%s, but %s", v, c.atInput(i, j, u), rule)
				reported[i][j] = true
			}
		}
	}
}

// atInput names the input u, unless entry i, j is known not to depend on it.
func (c *compiler) atInput(i, j int, u []float64) string {
	if s := c.system; len(u) == 0 || s.growth != nil && !s.graph.At(s.growth[i][j]).Inputs {
		return ""
	}
	values := make([]string, len(u))
	for axis, input := range c.problem.Inputs {
		values[axis] = fmt.Sprintf("%s = %v", textin.QuoteOdd(input.Name), u[axis])
	}
	return " at " + strings.Join(values, ", ")
}
