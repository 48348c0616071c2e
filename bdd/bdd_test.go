package bdd_test

import (
	"math/big"
	"math/bits"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// A truth is a function of six variables: bit i is its value where variable v
// is bit 5-v of i.
type truth uint64

const vars = 6

var allVars = []bdd.Var{0, 1, 2, 3, 4, 5}

func (f truth) node(m *bdd.Manager) bdd.Node {
	var build func(v bdd.Var, at int) bdd.Node
	build = func(v bdd.Var, at int) bdd.Node {
		if v == vars {
			return bdd.Node(f >> at & 1)
		}
		return m.Branch(v, build(v+1, 2*at), build(v+1, 2*at+1))
	}
	return build(0, 0)
}

func truthOf(d bdd.Diagram) (f truth) {
	for at := range 1 << vars {
		ref := d.Root()
		for _, v := range allVars {
			low, high := d.Split(ref, v)
			ref = low
			if at>>(vars-1-v)&1 != 0 {
				ref = high
			}
		}
		f |= truth(ref) << at
	}
	return f
}

// permuted returns the function whose value at an assignment is f's at image of it.
func (f truth) permuted(image func(at int) int) (g truth) {
	for at := range 1 << vars {
		g |= f >> image(at) & 1 << at
	}
	return g
}

func (f truth) exists(quantified []bdd.Var) truth {
	for _, v := range quantified {
		f |= f.permuted(func(at int) int { return at ^ 1<<(vars-1-v) })
	}
	return f
}

var truths = rapid.Custom(func(t *rapid.T) truth {
	return truth(rapid.OneOf(rapid.Uint64(), rapid.Just(uint64(0)), rapid.Just(^uint64(0))).Draw(t, "bits"))
})

func TestOperationsMatchTruthTables(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		// A small table freezes by scanning, and a large one node by node.
		m := bdd.New(vars, rapid.SampledFrom([]int{0, 1 << 10, 1 << 13}).Draw(t, "capacity"))
		f, g := truths.Draw(t, "f"), truths.Draw(t, "g")
		quantified := rapid.SliceOfDistinct(rapid.SampledFrom(allVars), rapid.ID).Draw(t, "quantified")
		lo, hi := rapid.IntRange(-3, 66).Draw(t, "lo"), rapid.IntRange(-3, 66).Draw(t, "hi")
		var between truth
		for at := max(lo, 0); at <= min(hi, 63); at++ {
			between |= 1 << at
		}
		reverse := func(v bdd.Var) bdd.Var { return vars - 1 - v }
		reversed := f.permuted(func(at int) int { return int(bits.Reverse8(uint8(at)) >> 2) })

		a, b, cube := f.node(m), g.node(m), m.Cube(quantified)
		for name, c := range map[string]struct {
			got  bdd.Node
			want truth
		}{
			"And":       {m.And(a, b), f & g},
			"Or":        {m.Or(a, b), f | g},
			"Not":       {m.Not(a), ^f},
			"Minus":     {m.Minus(a, b), f &^ g},
			"Xor":       {m.Xor(a, b), f ^ g},
			"Exists":    {m.Exists(a, cube), f.exists(quantified)},
			"ForAll":    {m.ForAll(a, cube), ^(^f).exists(quantified)},
			"AndExists": {m.AndExists(a, b, cube), (f & g).exists(quantified)},
			"Range":     {m.Range(allVars, lo, hi), between},
			"Thaw":      {m.Thaw(m.Freeze(a), reverse), reversed},
		} {
			d := m.Freeze(c.got)
			if got := truthOf(d); got != c.want || c.got != c.want.node(m) {
				t.Fatalf("%s = %x, want %x", name, got, c.want)
			}
			if got, want := d.Count(allVars).Int64(), bits.OnesCount64(uint64(c.want)); got != int64(want) {
				t.Fatalf("%s counts %d, want %d", name, got, want)
			}
		}
	})
}

func TestEqualFunctionsTrimToIdenticalDiagrams(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		f, g := truths.Draw(t, "f"), truths.Draw(t, "g")
		fresh, used := bdd.New(vars, 0), bdd.New(vars, 1<<13)
		used.Freeze(g.node(used))
		a := fresh.Freeze(f.node(fresh)).Trim()
		b := used.Freeze(used.Or((f & g).node(used), (f &^ g).node(used))).Trim()
		if !reflect.DeepEqual(a, b) {
			t.Fatalf("%v differs from %v", a, b)
		}
	})
}

func TestCountDoesNotOverflow(t *testing.T) {
	m := bdd.New(200, 0)
	wide := make([]bdd.Var, 200)
	for v := range wide {
		wide[v] = bdd.Var(v)
	}
	got := m.Freeze(m.Range(wide[100:102], 0, 2)).Count(wide)
	if want := new(big.Int).Lsh(big.NewInt(3), 198); got.Cmp(want) != 0 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestZeroDiagramIsEmpty(t *testing.T) {
	var d bdd.Diagram
	if d.Size() != 0 || d.Count(allVars).Sign() != 0 || bdd.New(0, 0).Thaw(d, nil) != bdd.False {
		t.Error("the zero diagram is not the empty set")
	}
}

func TestNewDiagram(t *testing.T) {
	leaf := bdd.Branch{Var: 3, Low: bdd.Empty, High: bdd.Full}
	for name, c := range map[string]struct {
		top  bdd.Branch
		root bdd.Ref
		ok   bool
	}{
		"ordered":           {bdd.Branch{Var: 1, Low: 2, High: bdd.Full}, 3, true},
		"a cycle":           {bdd.Branch{Var: 1, Low: 3, High: bdd.Full}, 3, false},
		"a negative child":  {bdd.Branch{Var: 1, Low: -1, High: bdd.Full}, 3, false},
		"a repeated var":    {bdd.Branch{Var: 3, Low: 2, High: bdd.Full}, 3, false},
		"a negative var":    {bdd.Branch{Var: -1, Low: 2, High: bdd.Full}, 3, false},
		"a root beyond all": {bdd.Branch{Var: 1, Low: 2, High: bdd.Full}, 4, false},
	} {
		if _, err := bdd.NewDiagram([]bdd.Branch{leaf, c.top}, c.root); (err == nil) != c.ok {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestARangeMayHaveMoreBitsThanAnInt(t *testing.T) {
	vars := make([]bdd.Var, 40)
	for i := range vars {
		vars[i] = bdd.Var(i)
	}
	m := bdd.New(len(vars), 0)
	if got := m.Freeze(m.Range(vars, 3, 9)).Count(vars); got.Int64() != 7 {
		t.Errorf("3 to 9 are %v numbers", got)
	}
}
