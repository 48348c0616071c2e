package controller_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// thermostat returns a controller that keeps a room between 18 and 22 degrees.
func thermostat() *controller.Controller {
	system, err := abstraction.New(abstraction.Problem{
		States: []abstraction.State{{
			Name:  "temperature",
			Range: abstraction.Interval{Lo: 18, Hi: 22},
			Cells: 64,
			Rate:  "0.1 * (10 - temperature) + 2 * heater",
		}},
		Inputs: []abstraction.Input{{Name: "heater", Values: []float64{0, 1}}},
		Tau:    0.25,
		Layers: 2,
		Filter: &abstraction.Filter{Clock: 0.125},
	})
	if err != nil {
		log.Fatal(err)
	}
	c, err := symbolic.Synthesize(context.Background(), system, symbolic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	return c
}

func ExampleController_Lookup() {
	c := thermostat()
	u := make([]float64, 1)
	for _, temperature := range []float64{18.1, 21.9, 25} {
		action, ok := c.Lookup([]float64{temperature})
		if !ok {
			fmt.Println(temperature, "is outside the domain")
			continue
		}
		action.Input(u)
		fmt.Println(temperature, "needs the heater at", u[0], "for", action.Tau)
	}
	// Output:
	// 18.1 needs the heater at 1 for 0.5
	// 21.9 needs the heater at 0 for 0.5
	// 25 is outside the domain
}

func ExampleAction_Inputs() {
	if action, ok := thermostat().Lookup([]float64{20}); ok {
		for u := range action.Inputs() {
			fmt.Println(u)
		}
	}
	// Output:
	// [0]
	// [1]
}

// A policy that always heats is left alone until the room would get too warm.
func ExampleFilter() {
	filter, err := thermostat().NewFilter()
	if err != nil {
		log.Fatal(err)
	}
	for _, temperature := range []float64{20, 21.99, 25} {
		u := []float64{1}
		filter.Reset() // these states are not of one run
		status := filter.Step([]float64{temperature}, u)
		fmt.Println(temperature, u, status)
	}
	// Output:
	// 20 [1] passed
	// 21.99 [0] corrected
	// 25 [1] no guarantee
}

// Save and Load do the same with a file.
func ExampleRead() {
	var file bytes.Buffer
	if err := thermostat().Write(&file); err != nil {
		log.Fatal(err)
	}
	c, err := controller.Read(&file)
	if err != nil {
		log.Fatal(err)
	}
	summary := c.Summary()
	fmt.Println(summary.WinningCells, "of", summary.Cells, "cells of", c.Problem().States[0].Name)
	// Output: 64 of 64 cells of temperature
}
