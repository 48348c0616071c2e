package advice

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
	"github.com/lazysafe/lazysafe/internal/numeric/sample"
	"github.com/lazysafe/lazysafe/internal/post"
)

const (
	// Each layer tries crossingSamples steps, and up to samplesPerWall on one wall.
	crossingSamples = 512
	samplesPerWall  = 96
	// A curved hazard is searched for a core from coreSearches directions, with
	// searchBudget verdicts each.
	coreSearches   = 3
	searchBudget   = 256
	centringRounds = 3
)

// A wall is a hazard, or a part of one, that a step might pass through.
type wall struct {
	key string
	// box is in finest cells. Along the curved axes, only the lines through its
	// middle are known to lie in the hazard.
	box    abstraction.Box
	curved uint64
	// across are the axes along which there is room on both sides.
	across []int
}

// Crossing warns if a step can pass right through an obstacle, or is nil. A step that
// only cuts a corner does not count: that happens in every moving system. With a
// filter every tick is safe, so the step that matters is one tick, whatever the layer.
func Crossing(s *abstraction.System) *abstraction.FieldError {
	p := s.Problem()
	if p.BetweenSamples || p.Discrete() {
		return nil
	}
	walls := findWalls(s)
	if len(walls) == 0 {
		return nil
	}
	stepped := cmp.Or(inside.Of(s).Tick(), s)
	j := jumper{s, inside.Of(stepped).Post(), p.Grid(1), ode.NewRK4(inside.Of(s).Post().Nominal.NewFunc(), len(p.States))}
	samples := affordable(p, min(crossingSamples/len(walls), samplesPerWall))
	var layers []int
	var key, example string
	for layer := 1; layer <= stepped.Problem().Layers; layer++ {
		grid := stepped.Problem().Grid(layer)
		for n := range len(walls) * samples {
			w, k := &walls[n/samples], n%samples
			start, u, ok := j.jump(w, layer, grid, k, 0.5)
			if !ok { // there may be little room on one side
				start, u, ok = j.jump(w, layer, grid, k, sample.Share(k, len(p.States)+1))
			}
			if ok {
				if layers = append(layers, layer); key == "" {
					key, example = w.key, fmt.Sprintf("%s, in the time %.4g", origin(p, start, u), grid.Tau)
				}
				break
			}
		}
	}
	if key == "" {
		return nil
	}
	step, instants, shorter := "a step of "+layerList(layers), "samples", "shorten tau"
	if p.Filter != nil {
		step, instants, shorter = "the state", "ticks", "use a faster clock"
	} else if layers[0] > 1 {
		shorter = fmt.Sprintf("lower tau_ratio, or use layers = %d", layers[0]-1)
	}
	return &abstraction.FieldError{Key: key, Message: fmt.Sprintf(
		"%s can cross an obstacle between two %s: this one %s; set between_samples = true in [safe], or %s",
		step, instants, example, shorter)}
}

func findWalls(s *abstraction.System) (walls []wall) {
	grid := s.Problem().Grid(1)
	for _, hazard := range s.Hazards() {
		boxes := []abstraction.Box{hazard.Box}
		if hazard.Judge != nil {
			boxes = cores(hazard)
		}
		for _, box := range boxes {
			w := wall{key: hazard.Key, box: box, curved: hazard.Axes}
			for i, axis := range grid.Axes {
				open := s.Problem().States[i].Open // beyond such an edge there is room too
				below, above := box.Lo[i] > 0 || open.Below(), box.Hi[i] < axis.Cells-1 || open.Above()
				if box.Hi[i]-box.Lo[i]+1 < axis.Cells && (axis.Periodic || below && above) {
					w.across = append(w.across, i)
				}
			}
			if len(w.across) > 0 {
				walls = append(walls, w)
			}
		}
	}
	return walls
}

func clone(box abstraction.Box) abstraction.Box {
	return abstraction.Box{Lo: slices.Clone(box.Lo), Hi: slices.Clone(box.Hi)}
}

// cores returns, for a few cells deep inside a curved hazard, how far it
// reaches from them along each axis.
func cores(h abstraction.Hazard) (boxes []abstraction.Box) {
	for search := range coreSearches {
		budget := searchBudget
		cell, ok := unsafeCell(h, clone(h.Box), search*searchBudget, &budget)
		if !ok {
			continue
		}
		chords := clone(h.Box)
		for range centringRounds {
			for i := range cell.Lo {
				if h.Axes>>i&1 != 0 {
					chords.Lo[i], chords.Hi[i] = lastUnsafe(h, cell, i, h.Box.Lo[i]), lastUnsafe(h, cell, i, h.Box.Hi[i])
					cell.Lo[i] = (chords.Lo[i] + chords.Hi[i]) / 2
					cell.Hi[i] = cell.Lo[i]
				}
			}
		}
		boxes = append(boxes, chords)
	}
	return boxes
}

// unsafeCell searches a box, depth first in an order that seed picks, for a
// cell that the hazard makes unsafe.
func unsafeCell(h abstraction.Hazard, box abstraction.Box, seed int, budget *int) (abstraction.Box, bool) {
	if *budget--; *budget < 0 || h.Judge(box) == abstraction.AllSafe {
		return box, false
	}
	axis, length := 0, 0
	for i := range box.Lo {
		if h.Axes>>i&1 != 0 && box.Hi[i]-box.Lo[i] > length {
			axis, length = i, box.Hi[i]-box.Lo[i]
		}
	}
	if length == 0 {
		return box, true
	}
	halves := [2]abstraction.Box{clone(box), clone(box)}
	halves[0].Hi[axis] = box.Lo[axis] + length/2
	halves[1].Lo[axis] = halves[0].Hi[axis] + 1
	first := sample.Index(seed+*budget, 0, 2)
	if cell, ok := unsafeCell(h, halves[first], seed, budget); ok {
		return cell, true
	}
	return unsafeCell(h, halves[1-first], seed, budget)
}

// lastUnsafe returns how far the unsafe cells go from cell along an axis,
// toward the index limit. Its strides grow and shrink, so it may miss a gap.
func lastUnsafe(h abstraction.Hazard, cell abstraction.Box, axis, limit int) int {
	probe, at, direction := clone(cell), cell.Lo[axis], 1
	if limit < at {
		direction = -1
	}
	for stride, growing := 1, true; stride > 0; {
		next := at + direction*stride
		probe.Lo[axis], probe.Hi[axis] = next, next
		if (limit-next)*direction >= 0 && h.Judge(probe) == abstraction.NoneSafe {
			at = next
		} else {
			growing = false
		}
		if growing {
			stride *= 2
		} else {
			stride /= 2
		}
	}
	return at
}

// A jumper tries steps through walls. It needs no disturbance: a controller
// takes only steps that get across under every one.
type jumper struct {
	system *abstraction.System
	rules  *post.System // of the steps that are tried
	finest abstraction.Grid
	rk4    *ode.RK4
}

// jump follows trial number k from the middle of a wall, a share of a step back and
// the rest of it on. It returns the start and the input if both ends are safe, and
// far enough apart to take a whole cell of the layer over the wall.
func (j *jumper) jump(w *wall, layer int, grid abstraction.Grid, k int, back float64) (start, u []float64, ok bool) {
	p, across := j.system.Problem(), w.across[k%len(w.across)]
	k /= len(w.across)
	input, u := SampleInput(p, k)
	start = make([]float64, len(p.States))
	for i, axis := range j.finest.Axes {
		share := sample.Share(k, i)
		if i == across || w.curved>>i&1 != 0 {
			share = 0.5
		}
		start[i] = axis.Face(w.box.Lo[i]) + share*float64(w.box.Hi[i]-w.box.Lo[i]+1)*axis.Eta
	}
	end := slices.Clone(start)
	j.rk4.Advance(start, u, -back*grid.Tau, p.Substeps)
	j.rk4.Advance(end, u, (1-back)*grid.Tau, p.Substeps)
	axis := grid.Axes[across]
	cells := w.box.Hi[across]>>axis.Shift - w.box.Lo[across]>>axis.Shift + 1
	// The centre of the cell before the wall has to get past it by its radius.
	spare := math.Abs(end[across]-start[across]) - (float64(cells)+0.5)*axis.Eta
	outside := !axis.Periodic && (start[across] < axis.Lo || start[across] > p.States[across].Range.Hi)
	if !(spare > 0) || outside || !j.system.IsSafe(start) || !j.system.IsSafe(end) {
		return nil, nil, false
	}
	image := j.rules.Rule(layer).NewImager().Image(cellAt(grid, start), input)
	return start, u, image.Outcome != post.Unbounded && spare >= image.Ends[across].Radius()+p.States[across].MeasurementError
}
