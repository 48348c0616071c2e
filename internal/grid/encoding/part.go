package encoding

import "github.com/lazysafe/lazysafe/bdd"

// A Part is a set with some of its variables fixed. It measures what is left, and picks members of that
// one bit at a time, in any order. Each measurement visits a node at most once.
//
// It belongs to one goroutine.
type Part struct {
	set bdd.Diagram
	// values is by variable.
	values []value
	// shares has, by node, the result of the measurement with the number in measured.
	shares      []float64
	measured    []uint64
	measurement uint64
}

type value uint8

const (
	free value = iota
	fixedLow
	fixedHigh
)

// NewPart returns the whole of a set.
func NewPart(set bdd.Diagram) *Part {
	nodes := set.Root() + 1 // children come before their parents
	return &Part{set: set, shares: make([]float64, nodes), measured: make([]uint64, nodes), measurement: 1}
}

// Reset frees all variables.
func (p *Part) Reset() {
	clear(p.values)
	p.measurement++
}

// Fix gives a variable a value, in place of any that it had.
func (p *Part) Fix(v bdd.Var, high bool) {
	for len(p.values) <= int(v) {
		p.values = append(p.values, free)
	}
	p.values[v] = fixedLow
	if high {
		p.values[v] = fixedHigh
	}
	p.measurement++
}

// Share returns the share of the assignments to the free variables that are in the set.
func (p *Part) Share() float64 { return p.ShareAt(p.set.Root()) }

// ShareAt is Share for the set at a node that the root reaches.
func (p *Part) ShareAt(ref bdd.Ref) float64 {
	if ref <= bdd.Full {
		return float64(ref)
	}
	if p.measured[ref] == p.measurement {
		return p.shares[ref]
	}
	var share float64
	switch b := p.set.At(ref); {
	case int(b.Var) >= len(p.values) || p.values[b.Var] == free:
		share = (p.ShareAt(b.Low) + p.ShareAt(b.High)) / 2
	case p.values[b.Var] == fixedLow:
		share = p.ShareAt(b.Low)
	default:
		share = p.ShareAt(b.High)
	}
	p.shares[ref], p.measured[ref] = share, p.measurement
	return share
}

// Pick fixes the variables of a number, from the most significant, so that some of the set is left, and
// returns that number. It calls draw for a value from 0 to 1 for each variable. If those are uniformly
// random, every member of the set is as likely. All zeros give the least number, and all ones the greatest.
func (p *Part) Pick(vars []bdd.Var, draw func() float64) (number int) {
	for _, v := range vars {
		p.Fix(v, false)
		low := p.Share()
		p.Fix(v, true)
		high := p.Share()
		number *= 2
		if at := draw(); high > 0 && at*(low+high) >= low {
			number++
		} else {
			p.Fix(v, false)
		}
	}
	return number
}
