package crossing

import (
	"encoding/binary"
	"slices"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/numeric/enclosure"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A sweeper encloses the paths of a layer's steps, as a [post.Sweeper] does, under the input that was chosen last.
type sweeper interface {
	choose(input encoding.Choice)
	block(block grid.Box, pieces int) *post.Sweep
	from(start enclosure.Box, pieces int) *post.Sweep
	Uses(axis int) bool
	Starts(states enclosure.Box, block grid.Box)
	Place(states, box, start enclosure.Box)
}

// A jointSweeper follows all states together.
type jointSweeper struct {
	*post.Sweeper
	field encoding.Field
	input int
}

func (s *jointSweeper) choose(input encoding.Choice) { s.input = s.field.Number(input) }

func (s *jointSweeper) block(block grid.Box, pieces int) *post.Sweep {
	return s.Block(block, s.input, pieces)
}

func (s *jointSweeper) from(start enclosure.Box, pieces int) *post.Sweep {
	return s.From(start, s.input, pieces)
}

// A stateSweeper follows one state, with the states and inputs that it depends on.
type stateSweeper struct {
	sweeper *post.Sweeper
	// The axes of the sweeper are these states, and the one that is followed is at place.
	states []int
	place  int
	// inputs numbers the combinations of the sweeper's inputs, and input is the chosen one.
	inputs encoding.Field
	input  int

	cells       grid.Box
	start, ends enclosure.Box
	// known has the sweeps of recent blocks, which a walk meets again for each block of the other states.
	known map[string]*post.Sweep
	key   []byte
}

// mostKnown bounds the sweeps that a stateSweeper remembers.
const mostKnown = 1 << 13

// newStateSweeper returns that of a state on a layer. If the system is not factored, all states and inputs count.
func newStateSweeper(system *post.System, layer, axis int) *stateSweeper {
	s := &stateSweeper{known: map[string]*post.Sweep{}}
	if system.Factored() {
		factor := system.Factors(layer)[axis]
		s.sweeper, s.states, s.inputs.Axes = factor.System().Proved(1).NewSweeper(), factor.States, factor.Inputs
	} else {
		s.sweeper, s.place = system.Proved(layer).NewSweeper(), axis
		for a := range system.Layer(layer).Axes {
			s.states = append(s.states, a)
		}
		for a := range system.InputValues {
			s.inputs.Axes = append(s.inputs.Axes, a)
		}
	}
	for _, a := range s.inputs.Axes {
		s.inputs.Sizes = append(s.inputs.Sizes, len(system.InputValues[a]))
	}
	dim := len(s.states)
	s.cells, s.start, s.ends = grid.NewBox(dim), make(enclosure.Box, dim), make(enclosure.Box, dim)
	return s
}

func (s *stateSweeper) axes() (axes axisSet) {
	for _, a := range s.states {
		axes |= 1 << a
	}
	return axes
}

// load takes the sweeper's part of a block of all states.
func (s *stateSweeper) load(block grid.Box) {
	for i, a := range s.states {
		s.cells.Lo[i], s.cells.Hi[i] = block.Lo[a], block.Hi[a]
	}
	s.sweeper.Starts(s.start, s.cells)
}

// block returns the sweep of a block of all states, or nil.
func (s *stateSweeper) block(block grid.Box, pieces int) *post.Sweep {
	s.load(block)
	s.key = binary.AppendUvarint(binary.AppendUvarint(s.key[:0], uint64(s.input)), uint64(pieces))
	for i, lo := range s.cells.Lo {
		s.key = binary.AppendUvarint(binary.AppendUvarint(s.key, uint64(lo)), uint64(s.cells.Hi[i]))
	}
	sweep, ok := s.known[string(s.key)]
	if !ok {
		if len(s.known) == mostKnown {
			clear(s.known)
		}
		sweep = s.sweeper.Block(s.cells, s.input, pieces)
		s.known[string(s.key)] = sweep
	}
	return sweep
}

// from returns the sweep from a box of all states, or nil.
func (s *stateSweeper) from(start enclosure.Box, pieces int) *post.Sweep {
	for i, a := range s.states {
		s.start[i] = start[a]
	}
	return s.sweeper.From(s.start, s.input, pieces)
}

// side returns where the state is in a box of the last sweep.
func (s *stateSweeper) side(box enclosure.Box) interval.Interval {
	s.sweeper.Place(s.ends, box, s.start)
	return s.ends[s.place]
}

// A productSweeper follows each state of a group alone. Its sweeps hold all other states still, at a safe point,
// and count until the next one.
type productSweeper struct {
	// states is by axis, and nil outside the group.
	states []*stateSweeper
	// uses is the axes that the group's states depend on.
	uses     axisSet
	still    enclosure.Box
	discrete bool

	sweep post.Sweep
	store []enclosure.Box // for the pieces
}

func newProductSweeper(system *post.System, layer int, slabs *slabGrid) *productSweeper {
	dim := len(slabs.axes)
	s := &productSweeper{states: make([]*stateSweeper, dim), discrete: system.Rates.Discrete}
	for a, axis := range slabs.axes {
		s.still = append(s.still, interval.Point(axis.Centre(slabs.pinned[a])))
		if slabs.group.has(a) {
			s.states[a] = newStateSweeper(system, layer, a)
			s.uses |= s.states[a].axes()
		}
	}
	s.sweep = post.Sweep{Hull: slices.Clone(s.still), Travel: make([]float64, dim)}
	return s
}

// eachState yields the axes of the group, with their sweepers.
func (s *productSweeper) eachState(yield func(axis int, state *stateSweeper) bool) {
	for axis, state := range s.states {
		if state != nil && !yield(axis, state) {
			return
		}
	}
}

// usesInput reports whether a state of the group depends on an input.
func (s *productSweeper) usesInput(axis int) bool {
	return slices.ContainsFunc(s.states, func(state *stateSweeper) bool { return state != nil && slices.Contains(state.inputs.Axes, axis) })
}

func (s *productSweeper) choose(input encoding.Choice) {
	for _, state := range s.eachState {
		state.input = state.inputs.Number(input)
	}
}

func (s *productSweeper) block(block grid.Box, pieces int) *post.Sweep {
	return s.join(pieces, func(state *stateSweeper) *post.Sweep { return state.block(block, pieces) })
}

func (s *productSweeper) from(start enclosure.Box, pieces int) *post.Sweep {
	return s.join(pieces, func(state *stateSweeper) *post.Sweep { return state.from(start, pieces) })
}

// join puts the sweeps of the states together.
func (s *productSweeper) join(pieces int, sweepOf func(*stateSweeper) *post.Sweep) *post.Sweep {
	for axis, state := range s.eachState {
		own := sweepOf(state)
		if own == nil {
			return nil
		}
		if s.discrete { // every state has the same pieces, but long holds have more than were asked for
			pieces = len(own.Pieces)
		}
		s.setPieces(pieces)
		s.sweep.Hull[axis], s.sweep.Travel[axis] = state.side(own.Hull), own.Travel[state.place]
		for k, piece := range s.sweep.Pieces {
			// If the integrator has split some pieces, their times are not those of the other states.
			piece[axis] = s.sweep.Hull[axis]
			if len(own.Pieces) == pieces {
				piece[axis] = state.side(own.Pieces[k])
			}
		}
	}
	return &s.sweep
}

func (s *productSweeper) setPieces(n int) {
	for len(s.store) < n {
		s.store = append(s.store, slices.Clone(s.still))
	}
	s.sweep.Pieces = s.store[:n]
}

func (s *productSweeper) Uses(axis int) bool { return s.uses.has(axis) }

func (s *productSweeper) Starts(states enclosure.Box, block grid.Box) {
	copy(states, s.still)
	for _, state := range s.eachState {
		state.load(block)
		for i, a := range state.states {
			states[a] = state.start[i]
		}
	}
}

func (s *productSweeper) Place(states, box, _ enclosure.Box) { copy(states, box) }
