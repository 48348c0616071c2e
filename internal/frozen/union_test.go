package frozen_test

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/frozen"
)

func TestUnionIsThatOfAManager(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, all := bdd.New(8, 0), bdd.False
		var sets []bdd.Diagram
		for range rapid.IntRange(0, 7).Draw(t, "sets") {
			set := bdd.True
			for _, vars := range [][]bdd.Var{{0, 2, 5, 6}, {1, 3, 4, 7}} {
				lo := rapid.IntRange(0, 15).Draw(t, "lo")
				set = m.And(set, m.Range(vars, lo, lo+rapid.IntRange(-1, 15).Draw(t, "length")))
			}
			sets, all = append(sets, m.Freeze(set)), m.Or(all, set)
		}
		if !reflect.DeepEqual(frozen.Union(sets, false), m.Freeze(all).Trim()) {
			t.Fatal("the unions differ")
		}
	})
}

func TestAUnionOnTwoCoresIsTheSame(t *testing.T) {
	m, random := bdd.New(20, 0), rand.New(rand.NewPCG(1, 2))
	var vars []bdd.Var
	for v := range bdd.Var(20) {
		vars = append(vars, v)
	}
	var sets []bdd.Diagram
	for range 8 {
		set := bdd.False
		for range 200 {
			n := random.IntN(1 << 20)
			set = m.Or(set, m.Range(vars, n, n+random.IntN(300)))
		}
		sets = append(sets, m.Freeze(set).Trim())
	}
	if !reflect.DeepEqual(frozen.Union(sets, true), frozen.Union(sets, false)) {
		t.Error("the unions differ")
	}
}
