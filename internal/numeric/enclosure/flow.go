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
	// A piece takes the trajectories from the box from to the box to. core is a guess at the states on the way,
	// and guess is core with the states just outside it. The rates of each face are taken over guess.
	from, to, core, guess Box
	// closed says that the rates have no value just outside the box. The states there are then left out, which is
	// sound if the rates are continuous and each face moves strictly more slowly than its rate.
	closed bool

	tube Tube
	// end and drift are those of the previous try of Tighten.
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

func (m *Model) newTube() Tube {
	return Tube{End: m.newBox(), Drift: m.newBox(), Travel: m.newVector()}
}

func (t *Tube) reset() {
	t.Pieces, t.store, t.Work = t.Pieces[:0], t.store[:0], 0
	clear(t.Drift)
	clear(t.Travel)
}

// A Piece holds the trajectories from the share Start of a step, for the share
// Length of it. Both are exact.
type Piece struct {
	Start, Length float64
	States        Box
}

const (
	// A piece that fails is halved, down to the share shortest of a step. A step fails once extraPieces more have
	// been tried than twice the number that was asked for.
	shortest    = 0x1p-24
	extraPieces = 4096
	// A box that is mostWidth times as wide as the range is of no use.
	mostWidth = 256
)

// NewFlow returns a flow of the model, whose input has to be set.
func (m *Model) NewFlow() *Flow {
	return &Flow{
		model: m, field: newField(m, m.rates), from: m.newBox(), to: m.newBox(), core: m.newBox(), guess: m.newBox(),
		end: m.newBox(), drift: m.newBox(), tube: m.newTube(), certifier: newCertifier(m),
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
	t.reset()
	copy(f.from, start)
	if !f.field.inDomain(start) || !f.field.all(f.to, start) {
		return nil
	}
	longest := 1 / float64(pieces)
	for now, length := 0.0, longest; now < 1; {
		t.Work++
		if length < shortest || t.Work > 2*pieces+extraPieces {
			return nil
		}
		if !f.advance(tau*length) || !f.record(now, length, tau) {
			length /= 2
			continue
		}
		f.field.forgetFailure()
		f.from, f.to = f.to, f.from
		if f.isTooWide() {
			return nil
		}
		now += length
		if length < longest && math.Mod(now, 4*length) == 0 {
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
	return x.Inflate()
}

// advance sets f.to to the box after the time h, and reports whether it found one.
func (f *Flow) advance(h float64) bool {
	f.closed = false
	if f.moveFaces(h) {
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
	pending := uint64(1)<<len(f.from) - 1
	for i, turns := 0, 0; pending != 0; turns++ {
		if turns == (4+len(f.from)/2)*len(f.from) {
			return false
		}
		if i = bits.TrailingZeros64(pending >> i << i); i == 64 {
			i = bits.TrailingZeros64(pending)
		}
		pending &^= 1 << i
		from, to := f.from[i], f.moveAxis(i, h)
		f.to[i] = to
		if !to.Defined() {
			return false
		}
		if swept := from.Hull(to); !f.core[i].Covers(swept) {
			swept.Lo -= float64(inflation * (from.Lo - swept.Lo))
			swept.Hi += float64(inflation * (swept.Hi - from.Hi))
			f.core[i] = f.core[i].Hull(f.upToEdges(i, swept, from.Hull(to)))
			f.guess[i], pending = f.outside(f.core[i]), pending|f.model.dependents[i]
		}
	}
	return true
}

// upToEdges cuts a guess off at those edges of the range that swept does not pass.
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
		rate = rate.Inflate()
	}
	return interval.Interval{Lo: lower.reach(rate.Lo), Hi: -upper.reach(-rate.Hi)}
}

// record adds the piece that ends in f.to to the tube, if the rates have a value all over it.
func (f *Flow) record(now, length, tau float64) bool {
	t, dim := &f.tube, len(f.from)
	t.store = slices.Grow(t.store, 2*dim)
	states, rates := t.store[len(t.store):][:dim], t.store[len(t.store)+dim:len(t.store)+2*dim]
	for i, from := range f.from {
		states[i] = from.Hull(f.to[i])
		if f.model.jumps || f.field.seams != 0 {
			states[i] = states[i].Inflate()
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

func (f *Flow) isTooWide() bool {
	for i, s := range f.model.states {
		if !s.Periodic && f.from[i].Width() > mostWidth*s.Range.Width() {
			return true
		}
	}
	return false
}

const (
	// A box is first followed in fewPieces, and at most in mostPieces.
	fewPieces  = 4
	mostPieces = 1 << 13
	// stride is how many of its own widths a box may move in one piece. With longer pieces, two tries could blur a
	// feature of the rates alike, and more pieces would seem to gain nothing.
	stride = 4
)

// An Accuracy says how closely a box is worth following.
type Accuracy struct {
	// Share is the relative gain in the width of the end, counted with one cell added, that is not worth more
	// pieces. Beyond Pieces pieces, that threshold grows in proportion to their number.
	Share, Pieces float64
	// Enough, if not nil, may accept a tube earlier. The End and the Drift of each later tube would lie within
	// those of the accepted one.
	Enough func(*Tube) bool
}

func (a Accuracy) at(pieces int) float64 { return a.Share * max(float64(pieces)/a.Pieces, 1) }

// Tighten follows a box in ever more pieces, while that is worth it. It returns
// the last tube, or nil. Its Work is that of all tries.
func (f *Flow) Tighten(start Box, tau float64, cell []float64, accuracy Accuracy) *Tube {
	pieces := fewPieces
	t := f.Follow(start, tau, pieces)
	if work := f.tube.Work; t == nil && work > 1 && work < extraPieces { // long pieces may have overshot the rates' domain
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
		// The width that is still to be gained is inversely proportional to the number of pieces.
		left := 0.0
		for i, end := range t.End {
			left = max(left, (f.end[i].Width()-end.Width())/(end.Width()+cell[i]))
			t.End[i], t.Drift[i] = end.Meet(f.end[i]), t.Drift[i].Meet(f.drift[i])
		}
		left /= max(float64(pieces)/float64(before)-1, 1)
		work += t.Work
		if left <= accuracy.at(pieces) || pieces != more || pieces == mostPieces {
			break
		}
		// Take enough pieces to reach the accuracy, whose threshold may grow with their number.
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

// PowerOfTwo returns the least power of two that is no less than x ≥ 1.
func PowerOfTwo(x float64) int { return 1 << bits.Len(uint(math.Ceil(min(x, 1<<30)))-1) }
