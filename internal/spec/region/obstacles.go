package region

import (
	"iter"
	"math/bits"

	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

// indexBuckets is how many equal parts an [obstacleIndex] cuts each range into.
const indexBuckets = 256

// An obstacleIndex finds the obstacles near a box of states without testing each one. It
// is immutable.
type obstacleIndex struct {
	all  bitSet
	axes []indexedAxis // those that some obstacle is bounded along
}

// A bitSet is a set of obstacles, by their numbers.
type bitSet []uint64

func (s bitSet) add(i int) { s[i/64] |= 1 << (i % 64) }

type indexedAxis struct {
	axis  int
	state *state
	scale float64 // buckets per unit of the state
	// By bucket, started has the obstacles that start in it or below, and unfinished those
	// that end in it or above.
	started, unfinished [indexBuckets]bitSet
}

// bucket never falls as x rises, so rounding cannot hide an obstacle.
func (a *indexedAxis) bucket(x float64) int {
	return int(min(max((x-a.state.Range.Lo)*a.scale, 0), indexBuckets-1))
}

// wraps reports whether x may stand for states at both ends of a periodic range.
func (a *indexedAxis) wraps(x interval.Interval) bool {
	return a.state.Periodic && (x.Lo <= a.state.Range.Lo || x.Hi >= a.state.Range.Hi)
}

func (s *Set) newObstacleIndex() *obstacleIndex {
	words := (len(s.avoid) + 63) / 64
	index := &obstacleIndex{all: make(bitSet, words)}
	for i := range s.avoid {
		index.all.add(i)
	}
	for axis := range s.states {
		state := &s.states[axis]
		a := indexedAxis{axis: axis, state: state, scale: indexBuckets / state.period()}
		for b := range indexBuckets {
			a.started[b], a.unfinished[b] = make(bitSet, words), make(bitSet, words)
		}
		bounded := false
		for i, obstacle := range s.avoid {
			side := state.arc(obstacle.Box[axis])
			first, last := 0, indexBuckets-1
			if !a.wraps(side) {
				first, last = a.bucket(side.Lo), a.bucket(side.Hi)
			}
			a.started[first].add(i)
			a.unfinished[last].add(i)
			bounded = bounded || last-first < indexBuckets-1
		}
		for b := 1; b < indexBuckets; b++ {
			for w := range words {
				a.started[b][w] |= a.started[b-1][w]
				a.unfinished[indexBuckets-1-b][w] |= a.unfinished[indexBuckets-b][w]
			}
		}
		if bounded {
			index.axes = append(index.axes, a)
		}
	}
	return index
}

// near yields the numbers of all obstacles whose boxes touch a box, and of a few others. It
// overwrites scratch, which is as long as the set of all.
func (index *obstacleIndex) near(box []interval.Interval, scratch bitSet) iter.Seq[int] {
	return func(yield func(int) bool) {
		index.narrow(scratch, box)
		for w, word := range scratch {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (index *obstacleIndex) narrow(set bitSet, box []interval.Interval) {
	copy(set, index.all)
	for i := range index.axes {
		a := &index.axes[i]
		x := box[a.axis]
		if a.wraps(x) {
			continue
		}
		started, unfinished := a.started[a.bucket(x.Hi)], a.unfinished[a.bucket(x.Lo)]
		for w := range set {
			set[w] &= started[w] & unfinished[w]
		}
	}
}
