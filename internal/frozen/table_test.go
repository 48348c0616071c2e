package frozen

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
)

// Random operations, enough to make the table grow, give the diagrams that a manager gives.
func TestATableAgreesWithAManager(t *testing.T) {
	const vars = 14
	m, table, random := bdd.New(vars, 1<<16), NewTable(), rand.New(rand.NewPCG(1, 2))
	nodes, refs := []bdd.Node{bdd.False, bdd.True}, []bdd.Ref{bdd.Empty, bdd.Full}
	for step := range 3000 {
		var some []bdd.Var
		for _, v := range random.Perm(vars)[:random.IntN(5)] {
			some = append(some, bdd.Var(v))
		}
		i, j, n := random.IntN(len(nodes)), random.IntN(len(nodes)), random.IntN(1<<len(some))
		var node bdd.Node
		var ref bdd.Ref
		switch random.IntN(9) {
		case 0:
			node, ref = m.Range(some, 0, n-1), table.AtMost(some, n-1)
		case 1:
			node, ref = m.Range(some, n, n), table.Equal(some, n)
		case 2:
			node, ref = m.And(nodes[i], nodes[j]), table.And(refs[i], refs[j])
		case 3:
			node, ref = m.Exists(nodes[i], m.Cube(some)), table.Exists(refs[i], some)
		default:
			node, ref = m.Xor(nodes[i], nodes[j]), table.Or(table.Minus(refs[i], refs[j]), table.Minus(refs[j], refs[i]))
		}
		if want := m.Freeze(node); !reflect.DeepEqual(table.Diagram(ref), want.Trim()) || table.Add(want) != ref {
			t.Fatalf("step %d gives another diagram", step)
		}
		nodes, refs = append(nodes, node), append(refs, ref)
	}
	if table.Size() < 1<<13 {
		t.Errorf("the table has only %d nodes", table.Size())
	}
}
