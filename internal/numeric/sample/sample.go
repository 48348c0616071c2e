// Package sample spreads points evenly over a box, the same on every run.
package sample

import (
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// The points are the multiples of the vector of these primes' square roots. No sum of whole multiples
// of those roots is whole, so the points fill the unit cube.
var primes = firstPrimes(limits.States + limits.InputAxes + limits.Disturbances + 2)

func firstPrimes(n int) (list []int) {
	for k := 2; len(list) < n; k++ {
		if !slices.ContainsFunc(list, func(prime int) bool { return k%prime == 0 }) {
			list = append(list, k)
		}
	}
	return list
}

// Share returns coordinate number axis of point number k: a share strictly
// between 0 and 1. There are two more axes than a problem can have states, inputs and named
// disturbances together.
func Share(k, axis int) float64 {
	_, share := math.Modf(float64(k+1) * math.Sqrt(float64(primes[axis])))
	return share
}

// Index returns coordinate number axis of point number k, scaled to a whole number below n.
func Index(k, axis, n int) int { return int(Share(k, axis) * float64(n)) }
