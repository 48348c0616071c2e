package controller_test

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/grid/order"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// drawController returns a random controller in the standard order, for any goal.
func drawController(t *rapid.T) *controller.Controller {
	p, patches := testkit.DrawPatches(t)
	if rapid.Bool().Draw(t, "safety") {
		return testkit.Controller(p, patches...)
	}
	return testkit.GoalController(p, rapid.SampledFrom(testkit.Goals).Draw(t, "goal"), rapid.IntRange(0, 99).Draw(t, "seed"), patches...)
}

func TestAnswersAreTheSameInAnyOrder(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		standard, seed := drawController(t), rapid.IntRange(0, 999).Draw(t, "order")
		own := decode(t, encode(t, testkit.InRandomOrder(standard, seed)))
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		for target := range max(1, len(standard.Problem().Patrol)) {
			want, got := standard.Toward(target+1), own.Toward(target+1)
			if !reflect.DeepEqual(got.Summary(), want.Summary()) {
				t.Fatalf("the summary is %v, want %v", got.Summary(), want.Summary())
			}
			for range 40 {
				x := testkit.HardState(random, standard.Problem())
				if !reflect.DeepEqual(ask(got, x), ask(want, x)) {
					t.Fatalf("%v gives %v, want %v", x, ask(got, x), ask(want, x))
				}
				gotSteps, gotOK := got.StepsToGo(x)
				wantSteps, wantOK := want.StepsToGo(x)
				if gotSteps != wantSteps || gotOK != wantOK {
					t.Fatalf("%v has %d steps to go (%t), want %d (%t)", x, gotSteps, gotOK, wantSteps, wantOK)
				}
			}
		}
	})
}

// handedOut lists all diagrams that a controller hands out.
func handedOut(c *controller.Controller) (all []bdd.Diagram) {
	s, leg := c.Solution(), c.Leg()
	all = append(all, c.Winning(), s.Safe, s.Start, s.Passes, s.Target, s.Steps, leg.Target, leg.Steps)
	for i, l := range leg.Layers {
		all = append(all, c.Domain(i+1), l.Explored, l.Pairs, s.Layers[i].Pairs)
	}
	for i, d := range all {
		all[i] = d.Trim()
	}
	return all
}

func TestDiagramsAreHandedOutInTheStandardOrder(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		standard := drawController(t)
		stored := testkit.InRandomOrder(standard, rapid.IntRange(0, 999).Draw(t, "order"))
		file := encode(t, stored)
		loaded := decode(t, file)
		if !reflect.DeepEqual(loaded.Problem(), standard.Problem()) || !reflect.DeepEqual(loaded.Variables(), standard.Variables()) {
			t.Fatalf("the problem is %+v, want %+v", loaded.Problem(), standard.Problem())
		}
		for target := 1; target <= max(1, len(standard.Problem().Patrol)); target++ {
			var got [2][]bdd.Diagram
			var readers sync.WaitGroup
			for i := range got {
				readers.Go(func() { got[i] = handedOut(loaded.Toward(target)) })
			}
			readers.Wait()
			if want := handedOut(standard.Toward(target)); !reflect.DeepEqual(got, [2][]bdd.Diagram{want, want}) {
				t.Fatalf("toward target %d, the diagrams are not those of the standard order", target)
			}
			twin := loaded.AsStored().Toward(target)
			if twin != loaded.Toward(target).AsStored() || !reflect.DeepEqual(handedOut(twin), handedOut(stored.Toward(target))) {
				t.Fatalf("toward target %d, AsStored does not have the stored diagrams", target)
			}
		}
		if !bytes.Equal(encode(t, loaded), file) {
			t.Fatal("the file is not written as it was read")
		}
	})
}

func TestLargeControllersAreAsStored(t *testing.T) {
	for cells, translated := range map[int]bool{1 << 14: true, 1<<14 + 1: false} {
		p := cylinder().Problem()
		p.States[0].Cells, p.States[1].Cells = 1<<18, 1<<18
		patch := testkit.Patch{Layer: 1, Box: grid.Box{Lo: grid.Cell{0, 0}, Hi: grid.Cell{1<<18 - 1, cells - 1}}}
		c := decode(t, encode(t, testkit.InRandomOrder(testkit.Controller(p, patch), 0)))
		if (c.AsStored() != c) != translated || (encoding.OrderOf(c.Problem()) == nil) != translated {
			t.Errorf("with 2^18 by %d controlled cells, want translated = %t", cells, translated)
		}
	}
}

func TestVariables(t *testing.T) {
	p := cylinder().Problem()
	p.Layers, p.States[0].Cells, p.States[1].Cells = 1, 4, 2
	p.Inputs = []abstraction.Input{{Name: "a", Values: []float64{0, 1}}, {Name: "b", Values: []float64{0, 1}}}
	c := testkit.Controller(p)
	want := []controller.Variable{{Input: true, Axis: -1, Weight: 2}, {Input: true, Axis: -1, Weight: 1}, {Axis: 0, Weight: 2}, {Axis: 0, Weight: 1}, {Axis: 1, Weight: 1}}
	if got := c.Variables(); !reflect.DeepEqual(got, want) {
		t.Errorf("the standard order is %v, want %v", got, want)
	}
	c = testkit.InOrder(c, order.Order{{Axis: 1}, {Input: true, Axis: 1}, {Axis: 0}, {Input: true, Axis: 0}, {Axis: 0}})
	want = []controller.Variable{{Axis: 1, Weight: 1}, {Input: true, Axis: 1, Weight: 1}, {Axis: 0, Weight: 2}, {Input: true, Axis: 0, Weight: 1}, {Axis: 0, Weight: 1}}
	if got := c.Variables(); !reflect.DeepEqual(got, want) {
		t.Errorf("the own order is %v, want %v", got, want)
	}
}

func TestOnlyAnOwnOrderTakesVersion2(t *testing.T) {
	standard, own := encode(t, cylinder()), encode(t, testkit.InRandomOrder(cylinder(), 1))
	for version, file := range map[uint32][]byte{1: standard, 2: own} {
		if got := binary.LittleEndian.Uint32(file[headerSize-4:]); got != version {
			t.Errorf("the version is %d, want %d", got, version)
		}
	}
	if bytes.Contains(standard, []byte("engn")) || decode(t, standard).Solution().Engine != "witness" {
		t.Error("the engine witness must go without a part")
	}
	first := bytes.Index(bodyOf(own), []byte("ORDR")) + len("ORDR") + 1
	withFirstSlot := func(slot ...byte) []byte {
		body := bodyOf(own)
		copy(body[first:], slot)
		return controller.Seal(2, body)
	}
	for want, file := range map[string][]byte{
		`a part "ORDR"`:                controller.Seal(1, bodyOf(own)),
		"part ORDR stands 0 times":     controller.Seal(2, bodyOf(standard)),
		"does not fit the states":      withFirstSlot(100),
		"is not an order of variables": withFirstSlot(0xff, 1),
	} {
		if _, err := controller.Read(bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
