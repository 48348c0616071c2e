package compare

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// axisByAxis is the order of SCOTS v0.2.
func axisByAxis(axes []gridset.Axis) []gridset.Bit {
	var order []gridset.Bit
	for i, a := range axes {
		for place := max(encoding.Width(a.Count), 1) - 1; place >= 0; place-- {
			order = append(order, gridset.Bit{Axis: i, Place: place})
		}
	}
	return order
}

// layerOf returns the layer of the tuples that pass a test.
func layerOf(axes []gridset.Axis, order []gridset.Bit, has func(tuple []int) bool) gridset.Layer {
	axes = gridset.Numbered(axes, order)
	m, tuple := bdd.New(len(order), 0), make([]int, len(axes))
	var build func(v int) bdd.Node
	build = func(v int) bdd.Node {
		if v == len(order) {
			return truth(has(tuple))
		}
		b, low, high := order[v], build(v+1), bdd.False
		tuple[b.Axis] += 1 << b.Place
		if tuple[b.Axis] < axes[b.Axis].Count {
			high = build(v + 1)
		}
		tuple[b.Axis] -= 1 << b.Place
		return m.Branch(bdd.Var(v), low, high)
	}
	return gridset.Layer{Axes: axes, Tuples: m.Freeze(build(0)).Trim()}
}

// A point is up to two coordinates: of a cell, counted in finest cells from the
// origin, or of an input.
type point [2]int

// plain is a controller as a table.
type plain map[point]map[point]bool

const (
	origin = 0.3
	eta    = 0.1
)

func randomOperand(t *rapid.T, states, inputs int) (Operand, plain) {
	set := &gridset.Set{States: states}
	table := plain{}
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	ratios := []int{1, 2, 3}[:rapid.IntRange(1, 3).Draw(t, "layers")]
	for _, ratio := range slices.Backward(ratios) {
		var axes []gridset.Axis
		var offset point
		for i := range states {
			offset[i] = rapid.IntRange(-4, 4).Draw(t, "offset")
			width := float64(ratio) * eta
			axes = append(axes, gridset.Axis{Count: rapid.IntRange(1, 7).Draw(t, "cells"), First: origin + float64(offset[i])*eta + width/2, Eta: width})
		}
		for range inputs {
			values := rapid.SliceOfNDistinct(rapid.SampledFrom([]float64{-1, 0, 2, 3}), 1, 3, rapid.ID).Draw(t, "values")
			axes = append(axes, gridset.Axis{Count: len(values), Values: slices.Sorted(slices.Values(values))})
		}
		own, density := plain{}, rapid.SampledFrom([]float64{0.5, 1, 0.1, 0}).Draw(t, "density")
		l := layerOf(axes, rapid.Permutation(axisByAxis(axes)).Draw(t, "order"), func(tuple []int) bool {
			if random.Float64() >= density {
				return false
			}
			var u point
			for i := range inputs {
				u[i] = int(axes[states+i].Values[tuple[states+i]])
			}
			for k := range ratio * ratio {
				var cell point
				for i := range states {
					cell[i] = offset[i] + tuple[i]*ratio + (point{k % ratio, k / ratio})[i]
				}
				if own[cell] == nil {
					own[cell] = map[point]bool{}
				}
				own[cell][u] = true
			}
			return true
		})
		maps.Copy(own, table) // the coarser layers count
		table, set.Layers = own, slices.Insert(set.Layers, 0, l)
	}
	return Operand{"operand", set}, table
}

func TestAgainstTables(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		states, inputs := rapid.IntRange(1, 2).Draw(t, "states"), rapid.IntRange(0, 2).Draw(t, "inputs")
		a, tableA := randomOperand(t, states, inputs)
		b, tableB := randomOperand(t, states, inputs)
		r, err := Compare(t.Context(), a, b, Options{})
		if err != nil {
			t.Fatal(err)
		}
		want := map[*Part]map[point]bool{&r.Same: {}, &r.InputsDiffer: {}, &r.OnlyA: {}, &r.OnlyB: {}}
		for _, cell := range slices.AppendSeq(slices.Collect(maps.Keys(tableA)), maps.Keys(tableB)) {
			switch {
			case tableB[cell] == nil:
				want[&r.OnlyA][cell] = true
			case tableA[cell] == nil:
				want[&r.OnlyB][cell] = true
			case maps.Equal(tableA[cell], tableB[cell]):
				want[&r.Same][cell] = true
			default:
				want[&r.InputsDiffer][cell] = true
			}
		}
		at := func(index []int) (cell point) {
			for i, a := range r.Grid {
				cell[i] = int((a.Point(index[i])-origin)/eta+100) - 100
			}
			return cell
		}
		for part, cells := range want {
			got := map[point]bool{}
			for index := range (gridset.Layer{Axes: r.Grid, Tuples: part.Cells}).All() {
				got[at(index)] = true
			}
			if !maps.Equal(got, cells) || part.Count.Int64() != int64(len(cells)) {
				t.Fatalf("got %v cells %v, want %v", part.Count, got, cells)
			}
			if part != &r.Same && len(part.Examples) != min(len(cells), examples) {
				t.Fatalf("%d examples of %d cells", len(part.Examples), len(cells))
			}
			for _, e := range part.Examples {
				if cell := at(e.Cell); !cells[cell] || !lists(e.A, tableA[cell]) || !lists(e.B, tableB[cell]) {
					t.Fatalf("the example %v is wrong", e)
				}
			}
		}
	})
}

func lists(inputs Inputs, want map[point]bool) bool {
	for _, values := range inputs.Values {
		var u point
		for i, value := range values {
			u[i] = int(value)
		}
		if !want[u] {
			return false
		}
	}
	return inputs.Count.Int64() == int64(len(want)) && len(inputs.Values) == min(len(want), listedInputs)
}

// full returns an operand that holds every tuple of its axes.
func full(name string, states int, axes ...gridset.Axis) Operand {
	order := axisByAxis(axes)
	axes = gridset.Numbered(axes, order)
	m := bdd.New(len(order), 0)
	set, err := gridset.Mask(context.Background(), m, bdd.True, axes)
	if err != nil {
		panic(err)
	}
	return Operand{name, &gridset.Set{States: states, Layers: []gridset.Layer{{Axes: axes, Tuples: m.Freeze(set)}}}}
}

func TestGridsAndInputs(t *testing.T) {
	grid := func(first, eta float64, n int) gridset.Axis { return gridset.Axis{First: first, Eta: eta, Count: n} }
	rounded := func(first, eta float64, n int) gridset.Axis {
		return gridset.Axis{First: first, Eta: eta, Count: n, Rounded: true}
	}
	values := func(v ...float64) gridset.Axis { return gridset.Axis{Values: v, Count: len(v)} }
	x, u := grid(0, 1, 10), grid(1, 1, 2)
	for name, c := range map[string]struct {
		a, b    Operand
		options Options
		want    string // the counts and notes, or the error
	}{
		"far apart":       {full("a", 1, x), full("b", 1, grid(-1e6, 1, 3)), Options{}, "both 0, a 10, b 3, differ 0"},
		"too far apart":   {full("a", 1, x), full("b", 1, grid(1e300, 1, 3)), Options{}, "do not line up"},
		"half a cell":     {full("a", 1, x), full("b", 1, grid(0.5, 1, 10)), Options{}, "whole number along axis 1\na:\n  axis 1: -0.5 to 9.5 in 10 cells of 1\nb:\n  axis 1: 0 to 10 in 10 cells of 1"},
		"drift":           {full("a", 1, grid(0, 1, 10000)), full("b", 1, grid(0, 1.00001, 10000)), Options{}, "do not line up"},
		"other width":     {full("a", 1, x), full("b", 1, grid(0, 1.3, 10)), Options{Refine: true}, "differ in width"},
		"blocks":          {full("a", 1, grid(1, 3, 2)), full("b", 1, x), Options{}, "--refine"},
		"blocks, refined": {full("a", 1, grid(1, 3, 2)), full("b", 1, x), Options{Refine: true}, "both 6, a 0, b 4"},

		"six digits":        {full("a", 1, grid(5.450015625, 3.125e-5, 12800)), full("b", 1, rounded(5.45002, 3.125e-5, 12800)), Options{}, "both 12800, a 0, b 0, differ 0\n\x00"},
		"six digits of eta": {full("a", 1, rounded(0, 0.333333, 90000)), full("b", 1, grid(0, 1.0/3, 90000)), Options{}, "both 90000, a 0, b 0"},
		"not just rounded":  {full("a", 1, grid(5.45, 3.125e-5, 12800)), full("b", 1, rounded(5.45002, 3.125e-5, 12800)), Options{}, "do not line up"},
		"blurred":           {full("a", 1, grid(1000.0002, 0.001, 9)), full("b", 1, rounded(1000, 0.001, 9)), Options{}, "both 9, a 0, b 0, differ 0\nsix digits place"},
		"rounded inputs":    {full("a", 1, x, values(-1.0/3, 0, 1.0/3)), full("b", 0, x, rounded(-0.333333, 0.333333, 3)), Options{}, "differ 0\n\x00"},
		"exact inputs":      {full("a", 1, x, values(1.0/3)), full("b", 0, x, grid(0.333333, 1, 1)), Options{}, "differ 10"},
		"other inputs":      {full("a", 1, x, u), full("b", 0, x, grid(0.5, 1, 2)), Options{}, "differ 10\nthe files have different inputs on axis 2: 1, 2 against 0.5, 1.5; --by-position"},
		"by position":       {full("a", 1, x, u), full("b", 0, x, grid(0.5, 1, 2)), Options{ByPosition: true}, "differ 0\n\x00"},
		"too many inputs":   {full("a", 1, x, u), full("b", 0, x, grid(0, 1, 1<<20)), Options{}, "more than the limit"},

		"neither says":       {full("a", 0, x, u), full("b", 0, x, u), Options{}, "both 20, a 0, b 0, differ 0\nneither file says"},
		"the flag says":      {full("a", 0, x, u), full("b", 0, x, u), Options{States: 1}, "both 10, a 0, b 0, differ 0\n\x00"},
		"the flag is wrong":  {full("a", 1, x, u), full("b", 0, x, u), Options{States: 2}, "--states is 2, but a has 1"},
		"the flag is large":  {full("a", 0, x, u), full("b", 0, x, u), Options{States: 3}, "fewer axes"},
		"a set of states":    {full("a", 0, x, u), full("b", 0, grid(0, 1, 7)), Options{}, "both 7, a 3, b 0, differ 0\nb has no inputs"},
		"other states":       {full("a", 1, x, u), full("b", 2, x, u), Options{}, "numbers of states differ (1 and 2)"},
		"other input counts": {full("a", 1, x, u), full("b", 0, x, u, u), Options{}, "numbers of input axes differ (1 and 2)"},
	} {
		r, err := Compare(t.Context(), c.a, c.b, c.options)
		got := fmt.Sprint(err)
		if err == nil { // a zero byte marks the end of the notes
			got = fmt.Sprintf("both %v, a %v, b %v, differ %v\n%s\x00", r.Both(), r.OnlyA.Count, r.OnlyB.Count, r.InputsDiffer.Count, strings.Join(r.Notes, "\n"))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestCountsDoNotOverflow(t *testing.T) {
	a, b := gridset.Axis{Eta: 1, Count: 100_000_001}, gridset.Axis{First: 1, Eta: 1, Count: 100_000_000}
	r, err := Compare(t.Context(), full("a", 3, a, a, a), full("b", 3, b, b, b), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(r.Both(), r.OnlyA.Count, r.OnlyB.Count), "1000000000000000000000000 30000000300000001 0"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := full("a", 1, gridset.Axis{Eta: 1, Count: 5})
	if _, err := Compare(ctx, a, a, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
