// Package sample spreads points evenly over a box, the same on every run.
package sample

import "math"

// The points are the multiples of the vector of these primes' square roots. No sum of whole multiples
// of those roots is whole, so the points fill the unit cube.
var primes = [...]float64{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61}

// Share returns coordinate number axis of point number k: a share strictly
// between 0 and 1. There are two more axes than a problem can have states.
func Share(k, axis int) float64 {
	_, share := math.Modf(float64(k+1) * math.Sqrt(primes[axis]))
	return share
}

// Index returns coordinate number axis of point number k, scaled to a whole number below n.
func Index(k, axis, n int) int { return int(Share(k, axis) * float64(n)) }
