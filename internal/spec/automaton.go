// Package spec describes what a controller has to achieve beyond safety, as a deterministic
// automaton over the regions of a problem.
//
// The automaton reads the plant's state at each sample. In each of its own states it watches one
// region. While the plant is outside that region, the automaton waits where it is, with the
// priority [Transient]. When the plant is inside, it takes the state's edge, with that edge's
// priority. A safe run is accepted if the automaton gets to [Done], or if the greatest priority
// that it meets infinitely often is even: a parity condition.
package spec

import "github.com/lazysafe/lazysafe/abstraction"

// A Priority says how often a run may take an edge.
type Priority uint8

const (
	// Persistent edges may be taken for ever.
	Persistent Priority = iota
	// Transient edges may be taken only finitely often between two recurrent ones.
	Transient
	// Recurrent edges are accepting: it is enough to take them infinitely often.
	Recurrent
)

const (
	// Done is the successor of a state whose region fulfils the specification. The run ends there.
	Done = 0
	// Everywhere is the region that holds every state.
	Everywhere = 0
)

// A State is one state of an [Automaton], with the edge that its region triggers.
type State struct {
	// Region is the number of a target of the problem, from 1, or [Everywhere].
	Region int
	// Next is the number of the state that the edge leads to, from 1, or [Done].
	Next     int
	Priority Priority
}

// Final reports whether a run ends in the state's region, which therefore needs no input.
func (s State) Final() bool { return s.Next == Done }

// Persists reports whether a run may remain in the state's region for ever.
func (s State) Persists() bool { return s.Priority == Persistent }

// Recurs reports whether a run goes on from the state's region, with a new bound on its steps.
func (s State) Recurs() bool { return s.Priority == Recurrent }

// An Automaton is its states, which are numbered from 1. A run starts in the first.
type Automaton []State

// Of returns the automaton of a problem's goal.
func Of(p *abstraction.Problem) Automaton {
	switch p.Goal() {
	case abstraction.Reach:
		return Automaton{{Region: 1, Next: Done, Priority: Transient}}
	case abstraction.Stay:
		return Automaton{{Region: 1, Next: 1, Priority: Persistent}}
	case abstraction.Patrol:
		cycle := make(Automaton, len(p.Patrol))
		for i := range cycle {
			cycle[i] = State{Region: i + 1, Next: (i+1)%len(cycle) + 1, Priority: Recurrent}
		}
		return cycle
	}
	return Automaton{{Region: Everywhere, Next: 1, Priority: Persistent}}
}

// State returns the state with a number.
func (a Automaton) State(number int) State { return a[number-1] }

// Initial returns the state that a run starts in.
func (a Automaton) Initial() State { return a[0] }

// Ranked reports whether a strategy needs ranks to show that it makes progress. It needs none if
// the automaton never waits, as in safety.
func (a Automaton) Ranked() bool { return a[0].Region != Everywhere }

// Recurs reports whether the automaton has a recurrent edge. A solver then knows no cell to be winning
// before it has finished.
func (a Automaton) Recurs() bool {
	for _, state := range a {
		if state.Recurs() {
			return true
		}
	}
	return false
}

// HasMemory reports whether the user of a controller has to keep the number of the automaton's
// state from one sample to the next. That includes a cycle of one state, so that all cycles have
// the same interface.
func (a Automaton) HasMemory() bool { return len(a) > 1 || a.Recurs() }
