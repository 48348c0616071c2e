package frozen_test

import (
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
		if !reflect.DeepEqual(frozen.Union(sets), m.Freeze(all).Trim()) {
			t.Fatal("the unions differ")
		}
	})
}
