package order_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/grid/order"
)

// graphOf reads states such as "x:v,u", where x depends on v and u. A name that is no state is an input.
// Each axis has two bits.
func graphOf(states []string) *order.Graph {
	g := &order.Graph{}
	index := func(axes []order.Axis, name string) int {
		return slices.IndexFunc(axes, func(a order.Axis) bool { return a.Name == name })
	}
	for _, state := range states {
		name, _, _ := strings.Cut(state, ":")
		g.States = append(g.States, order.Axis{Name: name, Bits: 2})
	}
	for i, state := range states {
		_, names, _ := strings.Cut(state, ":")
		for name := range strings.SplitSeq(names, ",") {
			if j := index(g.States, name); j >= 0 {
				g.States[i].States = append(g.States[i].States, j)
				continue
			}
			if index(g.Inputs, name) < 0 {
				g.Inputs = append(g.Inputs, order.Axis{Name: name, Bits: 2})
			}
			g.States[i].Inputs = append(g.States[i].Inputs, index(g.Inputs, name))
		}
	}
	return g
}

func TestTheOrderFollowsTheGraphAndNotTheFile(t *testing.T) {
	for states, want := range map[string]string{
		"x:x,v,a y:y,w,b v:v,a w:w,b":                 "xvxvaaywywbb",
		"p:p,z z:p,z,c,u c:z,c,k k:c,k,e,w e:k,e":     "ppzzuucckkwwee",
		"a:b,f b:a,c c:b,d d:c,e e:d,f f:e,a g:g,h,u": "", // any fold of the ring
	} {
		list, random := strings.Fields(states), rand.New(rand.NewPCG(1, 1))
		for range 20 {
			g, got := graphOf(list), ""
			for _, slot := range g.Orders()[0] {
				axes := g.States
				if slot.Input {
					axes = g.Inputs
				}
				got += axes[slot.Axis].Name
			}
			if want == "" {
				want = got
			}
			if got != want {
				t.Fatalf("%s: the order is %s, want %s", fmt.Sprint(list), got, want)
			}
			random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
		}
	}
}
