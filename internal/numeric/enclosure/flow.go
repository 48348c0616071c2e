package enclosure

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// A Flow is the [Follower] of a system in continuous time. It takes a step piece by
// piece.
type Flow struct {
	model *Model
	field *field
	// A piece takes the trajectories from one box to another, and the rates of
	// each face are taken over guess, which is core with the states just outside it.
	from, to, core, guess Box
	// closed says that the rates have no value just outside the box. They are then
	// continuous, and the faces move strictly more slowly than they.
	closed bool

	tube Tube
	// end and drift are those of the try before.
	end, drift Box
	certifier  *certifier
}

// A Tube holds all trajectories from a box during a step.
type Tube struct {
	// Pieces follow each other in time. In discrete time they have no Start or Length.
	Pieces []Piece
	// End holds where the trajectories end, and Drift how far they move.
	End, Drift Box
	// Travel bounds, by axis, the length of a trajectory's path.
	Travel []float64
	// Work counts the pieces that were tried.
	Work  int
	store Box
}

// A Piece holds the trajectories from the share Start of a step, for the share
// Length of it. Both are exact.
type Piece struct {
	Start, Length float64
	States        Box
}

const (
	// A piece that fails is halved, down to the share shortest of a step, until
	// spareWork more pieces have been tried than were asked for.
	shortest  = 0x1p-24
	spareWork = 4096
	// A box that is so many times as wide as the range is of no more use.
	hopeless = 256
)

// NewFlow returns a flow of the model, whose input has to be set.
func (m *Model) NewFlow() *Flow {
	return &Flow{
		model: m, field: newField(m, m.rates), from: m.newBox(), to: m.newBox(), core: m.newBox(), guess: m.newBox(),
		end: m.newBox(), drift: m.newBox(), tube: Tube{End: m.newBox(), Drift: m.newBox(), Travel: m.newVector()}, certifier: newCertifier(m),
	}
}

// SetInput is part of [Follower].
func (f *Flow) SetInput(u []float64) {
	if f.field.setInput(u) {
		f.certifier.series.SetInput(u)
	}
}

// Follow is part of [Follower].
func (f *Flow) Follow(start Box, tau float64, pieces int) *Tube {
	t := &f.tube
	t.Pieces, t.store, t.Work = t.Pieces[:0], t.store[:0], 0
	clear(t.Drift)
	clear(t.Travel)
	copy(f.from, start)
	if !f.field.inDomain(start) || !f.field.all(f.to, start) {
		return nil
	}
	longest := 1 / float64(pieces)
	for now, length := 0.0, longest; now < 1; {
		if t.Work++; length < shortest || t.Work > 2*pieces+spareWork {
			return nil
		}
		if !f.advance(tau*length) || !f.record(now, length, tau) {
			length /= 2
			continue
		}
		f.field.forgetFailure()
		if f.from, f.to = f.to, f.from; f.isHopeless() {
			return nil
		}
		if now += length; length < longest && math.Mod(now, 4*length) == 0 {
			length *= 2
		}
	}
	copy(t.End, f.from)
	return t
}

// outside returns x with the states just outside it, if they count.
func (f *Flow) outside(x interval.Interval) interval.Interval {
	if f.closed {
		return x
	}
	return x.Thick()
}

// advance finds to, and reports whether it could.
func (f *Flow) advance(h float64) bool {
	if f.closed = false; f.moveFaces(h) {
		return true
	}
	f.closed = true
	return !f.model.jumps && f.field.seams == 0 && f.moveFaces(h)
}

// moveFaces moves the faces of one state at a time, and again whenever a state
// that their rate depends on has outgrown its guess.
func (f *Flow) moveFaces(h float64) bool {
	for i, x := range f.from {
		f.core[i], f.guess[i] = x, f.outside(x)
	}
	due := uint64(1)<<len(f.from) - 1
	for i, turns := 0, 0; due != 0; turns++ {
		if turns == (4+len(f.from)/2)*len(f.from) {
			return false
		}
		if i = bits.TrailingZeros64(due >> i << i); i == 64 {
			i = bits.TrailingZeros64(due)
		}
		due &^= 1 << i
		from, to := f.from[i], f.moveAxis(i, h)
		if f.to[i] = to; !to.Defined() {
			return false
		}
		if swept := from.Hull(to); !f.core[i].Covers(swept) {
			swept.Lo -= float64(excess * (from.Lo - swept.Lo))
			swept.Hi += float64(excess * (swept.Hi - from.Hi))
			f.core[i] = f.core[i].Hull(f.upToEdges(i, swept, from.Hull(to)))
			f.guess[i], due = f.outside(f.core[i]), due|f.model.users[i]
		}
	}
	return true
}

// upToEdges cuts a guess off at those edges of the range that swept keeps to.
func (f *Flow) upToEdges(i int, guess, swept interval.Interval) interval.Interval {
	whole := f.model.states[i].Range
	if swept.Lo >= whole.Lo {
		guess.Lo = max(guess.Lo, whole.Lo)
	}
	if swept.Hi <= whole.Hi {
		guess.Hi = min(guess.Hi, whole.Hi)
	}
	return guess
}

func (f *Flow) moveAxis(i int, h float64) interval.Interval {
	lower, upper := face{f, i, false, f.from[i].Lo, h}, face{f, i, true, -f.from[i].Hi, h}
	if f.model.depends(i, i) {
		return interval.Interval{Lo: lower.move(), Hi: -upper.move()}
	}
	rate := f.field.over(i, f.guess)
	if f.closed {
		rate = rate.Thick()
	}
	return interval.Interval{Lo: lower.reach(rate.Lo), Hi: -upper.reach(-rate.Hi)}
}

// record adds the piece that ends in to, if the rates have a value all over it.
func (f *Flow) record(now, length, tau float64) bool {
	t, dim := &f.tube, len(f.from)
	t.store = slices.Grow(t.store, 2*dim)
	states, rates := t.store[len(t.store):][:dim], t.store[len(t.store)+dim:len(t.store)+2*dim]
	for i, from := range f.from {
		if states[i] = from.Hull(f.to[i]); f.model.jumps || f.field.seams != 0 {
			states[i] = states[i].Thick()
		}
	}
	if !f.field.inDomain(f.to) || !f.field.all(rates, states) {
		return false
	}
	for i, rate := range rates {
		move := rate.Mul(interval.Point(tau * length))
		t.Drift[i], t.Travel[i] = t.Drift[i].Add(move), sum(t.Travel[i], move.Mag())
		states[i] = f.from[i].Hull(f.to[i])
	}
	t.store, t.Pieces = t.store[:len(t.store)+dim], append(t.Pieces, Piece{now, length, states})
	return true
}

func (f *Flow) isHopeless() bool {
	for i, s := range f.model.states {
		if !s.Periodic && f.from[i].Width() > hopeless*s.Range.Width() {
			return true
		}
	}
	return false
}

const (
	// A box is first followed in fewPieces, and at most in mostPieces.
	fewPieces  = 4
	mostPieces = 1 << 13
	// stride is how many of its own widths a box may move in one piece, so that no
	// feature of the rates is blurred in every try alike.
	stride = 4
)

// An Accuracy says how closely a box is worth following.
type Accuracy struct {
	// Share is the part of the end's width, counted with one cell added, that is
	// not worth saving. Beyond so many Pieces, it grows with their number.
	Share, Pieces float64
	// Enough, if not nil, may accept a tube before that. The End and the Drift of
	// each later one would lie within its own.
	Enough func(*Tube) bool
}

func (a Accuracy) at(pieces int) float64 { return a.Share * max(float64(pieces)/a.Pieces, 1) }

// Tighten follows a box in ever more pieces, while that is worth it. It returns
// the last tube, or nil. Its Work is that of all tries.
func (f *Flow) Tighten(start Box, tau float64, cell []float64, accuracy Accuracy) *Tube {
	pieces := fewPieces
	t := f.Follow(start, tau, pieces)
	if work := f.tube.Work; t == nil && work > 1 && work < spareWork { // long pieces may have strayed
		pieces *= 8
		t = f.Follow(start, tau, pieces)
	}
	if t == nil {
		return nil
	}
	work := t.Work
	factor := max(2, min(f.Path(t, start, cell)/stride/float64(len(t.Pieces)), mostPieces))
	for before := len(t.Pieces); accuracy.Enough == nil || !accuracy.Enough(t); before = pieces {
		copy(f.end, t.End)
		copy(f.drift, t.Drift)
		more := min(PowerOfTwo(float64(before)*factor), mostPieces)
		if t = f.Follow(start, tau, more); t != nil {
			pieces = more
		} else {
			t = f.Follow(start, tau, pieces)
		}
		// The width that is still to be gained falls in proportion to the pieces.
		left := 0.0
		for i, end := range t.End {
			left = max(left, (f.end[i].Width()-end.Width())/(end.Width()+cell[i]))
			t.End[i], t.Drift[i] = end.Meet(f.end[i]), t.Drift[i].Meet(f.drift[i])
		}
		left /= max(float64(pieces)/float64(before)-1, 1)
		if work += t.Work; left <= accuracy.at(pieces) || pieces != more || pieces == mostPieces {
			break
		}
		// That many more would do, or as many as make the two meet.
		factor = min(left/accuracy.Share, math.Sqrt(left*accuracy.Pieces/(accuracy.Share*float64(pieces))), 8)
	}
	t.Work = work
	return t
}

// Path returns about how many times a tube moves by its own width and a cell,
// along the curved axis on which that is most.
func (f *Flow) Path(t *Tube, start Box, cell []float64) (most float64) {
	for i, x := range start {
		if f.model.curved>>i&1 != 0 {
			path := 0.0
			for _, p := range t.Pieces {
				path += max(p.States[i].Width()-max(x.Width(), t.End[i].Width()), 0)
			}
			most = max(most, path/(x.Width()+cell[i]))
		}
	}
	return most
}

// PowerOfTwo returns the least one that is no less than x ≥ 1.
func PowerOfTwo(x float64) int { return 1 << bits.Len(uint(math.Ceil(min(x, 1<<30)))-1) }
