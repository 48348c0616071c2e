package compare

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

const (
	// faceTolerance is how far apart, in cells, two faces may lie and be the same.
	faceTolerance = 1e-3
	// valueTolerance is the same for two inputs, relative to the largest value of their axis.
	valueTolerance = 1e-9
	// farthest bounds the distance between grids, in cells, so that an int holds twice as many.
	farthest = min(1<<30, math.MaxInt>>2+1)
)

// An indexMap maps the points of one axis of the space to the points of a layer's axis.
type indexMap struct {
	// On a state, the layer's cell i is the ratio cells of the space from offset + i*ratio on.
	offset, ratio int
	// On an input, table has the layer's index, or -1.
	table []int
}

// place returns where the cells of a lie among those of fine, if each is a block of them. Because of
// rounding in the files, the position may be off by uncertainty cells.
func place(a, fine gridset.Axis) (m indexMap, uncertainty float64, ok bool) {
	ratio := math.Round(a.Eta / fine.Eta)
	at := func(face int) (position, uncertainty float64) {
		position = (a.Face(face) - fine.Face(0)) / fine.Eta
		return position, (a.Slack(float64(face)-0.5) + fine.Slack(position-0.5)) / fine.Eta
	}
	start, uncertainty := at(0)
	end, endUncertainty := at(a.Count)
	offset, length := math.Round(start), ratio*float64(a.Count)
	// The length is free of the rounding of the first points.
	stretch := float64(a.Count) * (a.Slack(1) - a.Slack(0) + ratio*(fine.Slack(1)-fine.Slack(0))) / fine.Eta
	ok = ratio >= 1 && math.Abs(offset)+length < farthest &&
		math.Abs(start-offset) <= faceTolerance+uncertainty &&
		math.Abs(end-offset-length) <= faceTolerance+endUncertainty &&
		math.Abs(end-start-length) <= faceTolerance+stretch
	return indexMap{offset: int(offset), ratio: int(ratio)}, uncertainty, ok
}

// finest returns the narrowest cells that an operand has on an axis.
func finest(o Operand, axis int) gridset.Axis {
	return slices.MinFunc(o.Layers, func(a, b gridset.Layer) int { return cmp.Compare(a.Axes[axis].Eta, b.Axes[axis].Eta) }).Axes[axis]
}

// addState adds the axis that covers a state's axes in all layers of both operands.
func (s *space) addState(axis int, refine bool) error {
	fine, other := finest(s.operands[0], axis), finest(s.operands[1], axis)
	if ratio := fine.Eta / other.Eta; ratio > 1.5 || ratio > 0.75 && fine.Rounded && !other.Rounded {
		fine, other = other, fine
	}
	label := gridset.Axis{Name: cmp.Or(fine.Name, other.Name)}.Label(axis)
	switch m, _, ok := place(other, fine); {
	case ok && (m.ratio == 1 || refine):
	case ok:
		return s.mismatch("the cells differ in width along "+label, "The wider ones are whole blocks of the others; --refine compares on the finer grid.")
	case math.Abs(other.Eta/fine.Eta-1) > 1e-4:
		return s.mismatch("the cells differ in width along "+label, "")
	default:
		return s.mismatch("the cells are not offset by a whole number along "+label, "")
	}

	lo, hi := 0, 0
	for side, operand := range s.operands {
		for i, l := range operand.Layers {
			a := l.Axes[axis]
			m, uncertainty, ok := place(a, fine)
			if !ok {
				return fmt.Errorf("%s: the cells of %s are not blocks of the finest cells along %s:\n  %s\n  against %s",
					operand.Name, cmp.Or(l.Source, "a layer"), label, a.Extent(), fine.Extent())
			}
			if uncertainty >= 0.5 && (a.First != fine.First || a.Eta != fine.Eta) {
				s.notef("six digits place the cells along %s only to within %.2g of their width; the nearest fit is taken", label, uncertainty)
			}
			lo, hi = min(lo, m.offset), max(hi, m.offset+a.Count*m.ratio)
			s.maps[side][i] = append(s.maps[side][i], m)
		}
	}
	for _, layers := range s.maps {
		for _, maps := range layers {
			maps[axis].offset -= lo
		}
	}
	periodic := fine.Periodic && other.Periodic && hi-lo == fine.Count
	s.axes = append(s.axes, gridset.Axis{Count: hi - lo, First: fine.Point(lo), Eta: fine.Eta, Periodic: periodic})
	return nil
}

// mismatch returns the error for grids that do not line up, which shows both.
func (s *space) mismatch(reason, advice string) error {
	text := []string{"the grids do not line up: " + reason}
	for _, operand := range s.operands {
		text = append(text, operand.Name+":")
		for i, a := range operand.Layers[0].Axes {
			if a.Values != nil || i >= cmp.Or(operand.States, s.states, i+1) {
				text = append(text, fmt.Sprintf("  %s: inputs %s", a.Label(i), a.Points()))
			} else {
				text = append(text, fmt.Sprintf("  %s: %s", a.Label(i), a.Extent()))
			}
		}
	}
	if advice != "" {
		text = append(text, advice)
	} else {
		text = append(text, s.notes...)
	}
	return errors.New(strings.Join(text, "\n"))
}

// An inputPoint is one value on an input axis of one layer.
type inputPoint struct {
	key, slack         float64 // what is matched, and how far it may be off
	value              float64
	side, layer, index int
}

// inputPoints returns an input's points in all layers of both operands, in order.
func (s *space) inputPoints(axis int, byPosition bool) ([]inputPoint, error) {
	var points []inputPoint
	for side, operand := range s.operands {
		for layer, l := range operand.Layers {
			a := l.Axes[axis]
			if a.Count > limits.Inputs {
				return nil, fmt.Errorf("%s: %s has %d points, more than the limit of %d for an input", operand.Name, a.Label(axis), a.Count, limits.Inputs)
			}
			noise := valueTolerance * max(math.Abs(a.Point(0)), math.Abs(a.Point(a.Count-1)))
			for i := range a.Count {
				p := inputPoint{a.Point(i), noise + a.Slack(float64(i)), a.Point(i), side, layer, i}
				// However coarsely a value was rounded, it must not be mistaken for its neighbour.
				for _, next := range [...]int{i - 1, i + 1} {
					if 0 <= next && next < a.Count {
						p.slack = min(p.slack, math.Abs(a.Point(next)-p.value)/5)
					}
				}
				if byPosition {
					p.key, p.slack = float64(i), 0
				}
				points = append(points, p)
			}
		}
	}
	slices.SortStableFunc(points, func(a, b inputPoint) int { return cmp.Compare(a.key, b.key) })
	return points, nil
}

// addInput adds the axis that has an input's values in all layers of both operands.
func (s *space) addInput(axis int, byPosition bool) error {
	points, err := s.inputPoints(axis, byPosition)
	if err != nil {
		return err
	}
	var groups [][]inputPoint // of points that are the same value
	for _, p := range points {
		last := len(groups) - 1
		if last >= 0 && p.key-groups[last][0].key <= p.slack+groups[last][0].slack &&
			!slices.ContainsFunc(groups[last], func(q inputPoint) bool { return q.side == p.side && q.layer == p.layer }) {
			groups[last] = append(groups[last], p)
		} else {
			groups = append(groups, []inputPoint{p})
		}
	}

	for side, layers := range s.maps {
		s.values[side] = append(s.values[side], make([]float64, len(groups)))
		for i := range layers {
			layers[i] = append(layers[i], indexMap{table: slices.Repeat([]int{-1}, len(groups))})
		}
	}
	for i, group := range groups {
		for _, p := range group {
			s.maps[p.side][p.layer][axis].table[i] = p.index
			s.values[p.side][axis-s.states][i] = p.value
		}
	}
	s.axes = append(s.axes, gridset.Axis{Count: len(groups)})

	a, b := s.operands[0].Layers[0].Axes[axis], s.operands[1].Layers[0].Axes[axis]
	if len(groups) > min(a.Count, b.Count) {
		advice := ""
		if a.Count == b.Count {
			advice = "; --by-position matches them in order"
		}
		s.notef("the files have different inputs on %s: %s against %s%s", gridset.Axis{Name: cmp.Or(a.Name, b.Name)}.Label(axis), a.Points(), b.Points(), advice)
	}
	return nil
}
