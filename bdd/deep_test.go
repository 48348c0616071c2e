package bdd_test

import (
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
)

func TestQuantifyingADeepDiagram(t *testing.T) {
	const vars, modulus = 320, 17
	m := bdd.New(vars, 0)
	// bySum has, for each remainder, the set where the true variables from v on number that many.
	var bySum [modulus]bdd.Node
	bySum[0] = bdd.True
	var last []bdd.Var
	for v := bdd.Var(vars - 1); v >= 0; v-- {
		below := bySum
		for sum := range bySum {
			bySum[sum] = m.Branch(v, below[sum], below[(sum+modulus-1)%modulus])
		}
		if len(last) < modulus {
			last = append(last, v)
		}
	}
	// The last variables can make up any remainder, and without two of them they miss one.
	if m.AndExists(bySum[0], bdd.True, m.Cube(last)) != bdd.True {
		t.Error("some sum cannot be made up")
	}
	if some := m.Exists(bySum[0], m.Cube(last[2:])); some == bdd.True || m.Minus(bySum[0], some) != bdd.False {
		t.Error("fewer variables give a wrong set")
	}
}
