package attack_test

import "math"

type vector [2]float64

func (a vector) dot(b vector) float64 { return a[0]*b[0] + a[1]*b[1] }

// A polygon is convex, and has its corners anticlockwise.
type polygon []vector

func (p polygon) support(n vector) float64 {
	most := math.Inf(-1)
	for _, v := range p {
		most = max(most, n.dot(v))
	}
	return most
}

// normals returns the outward unit normals of the edges that are more than rounding.
func (p polygon) normals() (normals []vector) {
	for i, a := range p {
		b := p[(i+1)%len(p)]
		if length := math.Hypot(b[0]-a[0], b[1]-a[1]); length > 1e-7 {
			normals = append(normals, vector{(b[1] - a[1]) / length, (a[0] - b[0]) / length})
		}
	}
	return normals
}

// cut returns the part where n·x ≤ limit.
func (p polygon) cut(n vector, limit float64) (rest polygon) {
	for i, a := range p {
		b := p[(i+1)%len(p)]
		overA, overB := n.dot(a)-limit-1e-12, n.dot(b)-limit-1e-12
		if overA <= 0 {
			rest = append(rest, a)
		}
		if overA*overB < 0 {
			s := overA / (overA - overB)
			rest = append(rest, vector{a[0] + s*(b[0]-a[0]), a[1] + s*(b[1]-a[1])})
		}
	}
	return rest
}

func (p polygon) area() (area float64) {
	for i, a := range p {
		b := p[(i+1)%len(p)]
		area += (a[0]*b[1] - a[1]*b[0]) / 2
	}
	return area
}
