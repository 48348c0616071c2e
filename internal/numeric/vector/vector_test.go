package vector

import (
	"math"
	"math/rand/v2"
	"testing"
)

// draw fills v with numbers of one kind, so that a rare one does not send every
// vector down the slow path.
func draw(v *Vector, kind int, random *rand.Rand) {
	special := []float64{0, math.Copysign(0, -1), 5e-324, -1e-310, 1 << 29, 1<<29 - 0.1, 1e300, math.Inf(1), math.Inf(-1), math.NaN()}
	for i := range v {
		switch kind % 5 {
		case 0:
			v[i] = 8 * random.NormFloat64()
		case 1:
			v[i] = math.Ldexp(2*random.Float64()-1, random.IntN(90)-60)
		case 2: // at the ends of the octants
			v[i] = float64(random.IntN(4001)-2000) * math.Pi / 4 * (1 + float64(random.IntN(5)-2)*0x1p-52)
		case 3:
			v[i] = special[random.IntN(4)]
		default:
			v[i] = random.Float64()
		}
	}
	if kind%5 == 4 {
		v[random.IntN(Width)] = special[random.IntN(len(special))]
	}
}

func agreesWithPlainGo(t *testing.T) {
	t.Helper()
	var other Vector
	random := rand.New(rand.NewPCG(1, 2))
	for name, op := range map[string]struct {
		many func(out, a, b *Vector, n int)
		one  func(a, b float64) float64
	}{
		"Add":       {Add, func(a, b float64) float64 { return a + b }},
		"Sub":       {Sub, func(a, b float64) float64 { return a - b }},
		"Mul":       {Mul, func(a, b float64) float64 { return a * b }},
		"Div":       {Div, func(a, b float64) float64 { return a / b }},
		"AddScaled": {func(out, a, b *Vector, n int) { AddScaled(out, a, b, 0.3, n) }, func(a, b float64) float64 { return a + float64(0.3*b) }},
		"sin alone": {func(out, a, _ *Vector, n int) { Sincos(out, nil, a, n) }, func(a, _ float64) float64 { return math.Sin(a) }},
		"cos alone": {func(out, a, _ *Vector, n int) { Sincos(nil, out, a, n) }, func(a, _ float64) float64 { return math.Cos(a) }},
		"sin":       {func(out, a, _ *Vector, n int) { Sincos(out, &other, a, n) }, func(a, _ float64) float64 { return math.Sin(a) }},
		"cos":       {func(out, a, _ *Vector, n int) { Sincos(&other, out, a, n) }, func(a, _ float64) float64 { return math.Cos(a) }},
	} {
		for round := range 1500 {
			var out, a, b Vector
			draw(&a, round, random)
			draw(&b, round/5, random)
			n := 1 + random.IntN(Width)
			op.many(&out, &a, &b, n)
			for i, got := range out[:n] {
				if want := op.one(a[i], b[i]); math.Float64bits(got) != math.Float64bits(want) && !(math.IsNaN(got) && math.IsNaN(want)) {
					t.Fatalf("%s of %v and %v is %v, want %v", name, a[i], b[i], got, want)
				}
			}
		}
	}
}

func TestAgreesWithPlainGo(t *testing.T) { agreesWithPlainGo(t) }

func BenchmarkSincos(b *testing.B) {
	var sin, cos, a Vector
	draw(&a, 0, rand.New(rand.NewPCG(1, 2)))
	for b.Loop() {
		Sincos(&sin, &cos, &a, Width)
	}
}
