package testkit

import (
	"math/rand/v2"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// InOrder returns a controller, as stored, that answers as c does and whose diagrams have some
// order of variables. A nil order is the standard one.
func InOrder(c *controller.Controller, o order.Order) *controller.Controller {
	s := c.AsStored().Solution()
	to := encoding.InOrder(s.Problem, o)
	t := encoding.NewTranslator(s.Problem, to)
	legs := append([]controller.Leg{{Layers: s.Layers, Target: s.Target, Steps: s.Steps}}, s.Later...)
	for i, leg := range legs {
		legs[i] = controller.Leg{Target: t.Cells(leg.Target), Steps: t.Cells(leg.Steps)}
		for _, l := range leg.Layers {
			l.Explored, l.Pairs = t.Cells(l.Explored), t.Pairs(l.Pairs)
			legs[i].Layers = append(legs[i].Layers, l)
		}
	}
	s.Problem, s.Later = to, append([]controller.Leg(nil), legs[1:]...)
	s.Layers, s.Target, s.Steps = legs[0].Layers, legs[0].Target, legs[0].Steps
	s.Safe, s.Start, s.Passes = t.Cells(s.Safe), t.Cells(s.Start), t.Pairs(s.Passes)
	return mustNew(s).AsStored()
}

// InRandomOrder is [InOrder] with a [RandomOrder].
func InRandomOrder(c *controller.Controller, seed int) *controller.Controller {
	return InOrder(c, RandomOrder(c.Problem(), seed))
}

// RandomOrder returns an order for a problem's variables. With an even seed the axes follow each
// other whole, and with an odd one all bits are mixed.
func RandomOrder(p *abstraction.Problem, seed int) order.Order {
	var axes []order.Order
	for axis, state := range p.States {
		axes = append(axes, slices.Repeat(order.Order{{Axis: axis}}, encoding.Width(state.Cells)))
	}
	for axis, input := range p.Inputs {
		axes = append(axes, slices.Repeat(order.Order{{Input: true, Axis: axis}}, encoding.Width(len(input.Values))))
	}
	random := rand.New(rand.NewPCG(uint64(seed), 3))
	random.Shuffle(len(axes), func(i, j int) { axes[i], axes[j] = axes[j], axes[i] })
	o := slices.Concat(axes...)
	if seed%2 != 0 {
		random.Shuffle(len(o), func(i, j int) { o[i], o[j] = o[j], o[i] })
	}
	return o
}
