package verify_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/verify"
)

// A controller is verified against the system that it was made for, and then
// against one with a larger disturbance.
func ExampleController() {
	ctx := context.Background()
	newSystem := func(disturbance float64) *abstraction.System {
		system, err := abstraction.New(abstraction.Problem{
			States:     []abstraction.State{{Name: "x", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 64, Disturbance: disturbance}},
			Inputs:     []abstraction.Input{{Name: "u", Values: []float64{-1, 0, 1}}},
			Tau:        0.1,
			RateFunc:   func(dx, x, u []float64) { dx[0] = x[0] + u[0] },
			GrowthFunc: func([]float64) [][]float64 { return [][]float64{{1}} },
		})
		if err != nil {
			log.Fatal(err)
		}
		return system
	}
	c, err := symbolic.Synthesize(ctx, newSystem(0.1), symbolic.Options{})
	if err != nil {
		log.Fatal(err)
	}

	for _, disturbance := range []float64{0.1, 0.5} {
		report, err := verify.Controller(ctx, newSystem(disturbance), c, verify.Options{})
		if err != nil {
			log.Fatal(err)
		}
		if fault := report.Counterexample; fault != nil {
			fmt.Printf("%v: %s\n", disturbance, fault.Reason)
		} else {
			fmt.Printf("%v: verified\n", disturbance)
		}
	}
	// Output:
	// 0.1: verified
	// 0.5: a successor is outside the domain
}
