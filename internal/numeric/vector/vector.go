// Package vector does arithmetic on many numbers at a time, with AVX2 where the
// processor has it. The results are those of plain Go, bit for bit.
//
// Each operation works on the first n ≥ 1 numbers of its vectors, and may overwrite
// later ones of its result. A result may be one of the operands, but for [Sincos].
package vector

import "math"

// Width is the length of a [Vector]. A few dozen of them fit the first-level cache.
const Width = 64

// A Vector holds one number for each point of a batch.
type Vector = [Width]float64

// Add sets out to a + b.
func Add(out, a, b *Vector, n int) {
	if wide {
		addWide(out, a, b, n)
		return
	}
	for i := range out[:n] {
		out[i] = a[i] + b[i]
	}
}

// Sub sets out to a - b.
func Sub(out, a, b *Vector, n int) {
	if wide {
		subWide(out, a, b, n)
		return
	}
	for i := range out[:n] {
		out[i] = a[i] - b[i]
	}
}

// Mul sets out to a · b.
func Mul(out, a, b *Vector, n int) {
	if wide {
		mulWide(out, a, b, n)
		return
	}
	for i := range out[:n] {
		out[i] = a[i] * b[i]
	}
}

// Div sets out to a / b.
func Div(out, a, b *Vector, n int) {
	if wide {
		divWide(out, a, b, n)
		return
	}
	for i := range out[:n] {
		out[i] = a[i] / b[i]
	}
}

// AddScaled sets out to a + scale·b, and rounds the product first.
func AddScaled(out, a, b *Vector, scale float64, n int) {
	if wide {
		addScaledWide(out, a, b, scale, n)
		return
	}
	for i := range out[:n] {
		out[i] = a[i] + float64(scale*b[i])
	}
}

// Sincos sets sin and cos to the sine and the cosine of a. Either may be nil.
func Sincos(sin, cos, a *Vector, n int) {
	switch {
	case wideSincos && sincosWide(sin, cos, a, n):
	case cos == nil:
		for i, x := range a[:n] {
			sin[i] = math.Sin(x)
		}
	case sin == nil:
		for i, x := range a[:n] {
			cos[i] = math.Cos(x)
		}
	default:
		for i, x := range a[:n] {
			sin[i], cos[i] = math.Sincos(x)
		}
	}
}
