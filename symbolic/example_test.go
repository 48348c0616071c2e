package symbolic_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic"
)

// A pendulum that a weak motor has to keep upright, given as Go functions.
func ExampleSynthesize() {
	system, err := abstraction.New(abstraction.Problem{
		States: []abstraction.State{
			{Name: "angle", Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: 128},
			{Name: "speed", Range: abstraction.Interval{Lo: -4, Hi: 4}, Cells: 128, Disturbance: 0.1},
		},
		Inputs: []abstraction.Input{{Name: "torque", Values: []float64{-8, 0, 8}}},
		Tau:    0.05,
		Layers: 2,
		RateFunc: func(dx, x, u []float64) {
			dx[0] = x[1]
			dx[1] = 9.81*math.Sin(x[0]) + u[0]
		},
		GrowthFunc: func([]float64) [][]float64 { return [][]float64{{0, 1}, {9.81, 0}} },
	})
	if err != nil {
		log.Fatal(err)
	}

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	var last symbolic.Progress
	controller, err := symbolic.Synthesize(ctx, system, symbolic.Options{
		Progress: func(p symbolic.Progress) { last = p },
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(last.SafeCells, "cells can be kept safe")

	torque := make([]float64, 1)
	for _, state := range [][]float64{{0.4, 0.6}, {0.9, 3}} {
		if action, ok := controller.Lookup(state); ok {
			action.Input(torque)
			fmt.Println(state, "apply", torque[0], "for", action.Tau, "s")
		} else {
			fmt.Println(state, "is beyond saving")
		}
	}
	// Output:
	// 8846 cells can be kept safe
	// [0.4 0.6] apply -8 for 0.1 s
	// [0.9 3] is beyond saving
}

// With rates as expressions, the growth bound is derived.
func ExampleSynthesize_expressions() {
	system, err := abstraction.New(abstraction.Problem{
		States: []abstraction.State{
			{Name: "x", Range: abstraction.Interval{Lo: -2, Hi: 2}, Cells: 400, Rate: "x^3 + u"},
		},
		Inputs: []abstraction.Input{{Name: "u", Values: []float64{-1, 1}}},
		Tau:    0.1,
	})
	if err != nil {
		log.Fatal(err)
	}
	controller, err := symbolic.Synthesize(context.Background(), system, symbolic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, x := range []float64{0.9, 1.1} {
		_, ok := controller.Lookup([]float64{x})
		fmt.Println(x, ok)
	}
	// Output:
	// 0.9 true
	// 1.1 false
}
