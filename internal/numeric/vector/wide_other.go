//go:build !amd64 || purego

package vector

const wide, wideSincos = false, false

// These are never called.
var (
	addWide, subWide, mulWide, divWide func(out, a, b *Vector, n int)

	addScaledWide func(out, a, b *Vector, scale float64, n int)
	sincosWide    func(sin, cos, a *Vector, n int) bool
)
