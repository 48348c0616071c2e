//go:build !purego

package vector

import (
	"math"

	"golang.org/x/sys/cpu"
)

var (
	wide       = cpu.X86.HasAVX2
	wideSincos = wide && sincosAgrees()
)

// sincosAgrees reports whether package math rounds as the assembly does. It does not
// where the compiler fuses products with sums, as with GOAMD64=v3.
func sincosAgrees() bool {
	var sin, cos, a Vector
	for round := range 4 {
		for i := range a {
			a[i] = 0.37 * float64(round*Width+i)
		}
		sincosKernel(&sin, &cos, &a, Width, &trig)
		for i, x := range a {
			if sin[i] != math.Sin(x) || cos[i] != math.Cos(x) {
				return false
			}
		}
	}
	return true
}

// lanes is a number as wide as a register.
type lanes [4]float64

func spread(x float64) lanes { return lanes{x, x, x, x} }

// trigConstants are those of the method of the Cephes library, which package math uses.
type trigConstants struct {
	sign, half, one, largest, perOctant lanes
	// whole plus a whole number has that number in its low bits.
	whole lanes
	// octant is π/4 in three parts, of which the first two multiply exactly.
	octant [3]lanes
	// sin and cos are polynomials in the square of the angle, highest power first.
	sin, cos [6]lanes
}

var trig = trigConstants{
	sign: spread(math.Copysign(0, -1)), half: spread(0.5), one: spread(1), largest: spread(1 << 29), perOctant: spread(4 / math.Pi),
	whole:  spread(1 << 52),
	octant: [...]lanes{spread(0x1.921fb4p-1), spread(0x1.4442dp-25), spread(0x1.8469898cc517p-49)},
	sin: [...]lanes{
		spread(0x1.5d8fd1fd19ccdp-33), spread(-0x1.ae5e5a9291f5dp-26), spread(0x1.71de3567d48a1p-19),
		spread(-0x1.a01a019bfdf03p-13), spread(0x1.111111110f7dp-7), spread(-0x1.5555555555548p-3),
	},
	cos: [...]lanes{
		spread(-0x1.8fa49a0861a9bp-37), spread(0x1.1ee9d7b4e3f05p-29), spread(-0x1.27e4f7eac4bc6p-22),
		spread(0x1.a01a019c844f5p-16), spread(-0x1.6c16c16c14f91p-10), spread(0x1.555555555554bp-5),
	},
}

// sincosWide reports false if an angle is too large for it, or no number.
func sincosWide(sin, cos, a *Vector, n int) bool { return sincosKernel(sin, cos, a, n, &trig) }

//go:noescape
func addWide(out, a, b *Vector, n int)

//go:noescape
func subWide(out, a, b *Vector, n int)

//go:noescape
func mulWide(out, a, b *Vector, n int)

//go:noescape
func divWide(out, a, b *Vector, n int)

//go:noescape
func addScaledWide(out, a, b *Vector, scale float64, n int)

//go:noescape
func sincosKernel(sin, cos, a *Vector, n int, c *trigConstants) (ok bool)
