package attack_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An affine map is x⁺ = A·x + b·u + w on the square [-1, 1]², with |u| ≤ 1 and each |wᵢ| ≤ w.
type affine struct {
	a [2]vector
	b vector
	w float64
}

// invariant returns the greatest controlled invariant set, from outside.
func (m affine) invariant(t *testing.T) polygon {
	set := polygon{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}
	for range 200 {
		target, next := set, set
		for _, n := range set.normals() {
			target = target.cut(n, set.support(n)-m.w*(math.Abs(n[0])+math.Abs(n[1])))
		}
		// The input sweeps the target along b, which adds two edges.
		for _, n := range append(target.normals(), vector{m.b[1], -m.b[0]}, vector{-m.b[1], m.b[0]}) {
			back := vector{n[0]*m.a[0][0] + n[1]*m.a[1][0], n[0]*m.a[0][1] + n[1]*m.a[1][1]}
			next = next.cut(back, target.support(n)+math.Abs(n.dot(m.b)))
		}
		if set.area()-next.area() < 1e-10 {
			return next
		}
		set = next
	}
	t.Fatal("the polygons do not settle")
	return nil
}

// problem has more inputs on a finer grid: the polytope is that of all inputs of an
// interval, which a fixed finite set need not come near.
func (m affine) problem(cells int) abstraction.Problem {
	var p abstraction.Problem
	for i, row := range m.a {
		p.States = append(p.States, abstraction.State{
			Name: "xy"[i : i+1], Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: cells, Disturbance: m.w,
			Next: fmt.Sprintf("%v*x + %v*y + %v*u", row[0], row[1], m.b[i]),
		})
	}
	values := []float64{0}
	for k, n := 1, cells/16; k <= n && m.b != (vector{}); k++ {
		values = append(values, float64(k)/float64(n), -float64(k)/float64(n))
	}
	p.Inputs = []abstraction.Input{{Name: "u", Values: values}}
	return p
}

func TestAffineMapsTendToTheirPolytope(t *testing.T) {
	for name, m := range map[string]affine{
		"delay":             {a: [2]vector{{1, -0.5}, {1, 0}}},
		"disturbed spiral":  {a: [2]vector{{0.6, -0.6}, {0.6, 0.6}}, w: 0.03},
		"double integrator": {a: [2]vector{{1, 0.5}, {0, 1}}, b: vector{0.1, 0.4}, w: 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			exact, before := m.invariant(t), 1.0
			if area := exact.area(); area < 1 || area > 3.9 {
				t.Fatalf("a polytope with the area %v shows little", area)
			}
			for _, cells := range []int{16, 64, 256} {
				_, c := testkit.Solve(t, m.problem(cells))
				missing := 1 - areaInside(t, c, exact)/exact.area()
				t.Logf("%d cells a side miss %.2f%% of the area %.4f", cells, 100*missing, exact.area())
				// The gap is of first order: a quarter of the width should at least halve it.
				if cells > 16 && missing > before/2 {
					t.Errorf("%d cells a side miss %v of the area, and a quarter as many %v", cells, missing, before)
				}
				before = missing
			}
			if before > 0.03 {
				t.Errorf("the finest grid misses %v of the area", before)
			}
		})
	}
}

// areaInside returns the area of a controller's domain, all of which must lie in a polygon.
func areaInside(t *testing.T, c *controller.Controller, p polygon) (area float64) {
	axis, normals := c.Problem().Grid(1).Axes[0], p.normals()
	for k := range axis.Cells * axis.Cells {
		centre := vector{axis.Centre(k % axis.Cells), axis.Centre(k / axis.Cells)}
		if _, ok := c.Lookup(centre[:]); !ok {
			continue
		}
		area += axis.Eta * axis.Eta
		for _, n := range normals {
			if n.dot(centre)+(math.Abs(n[0])+math.Abs(n[1]))*axis.Eta/2 > p.support(n)+1e-9 {
				t.Fatalf("the cell at %v is won, but sticks out of the polytope", centre)
			}
		}
	}
	return area
}
