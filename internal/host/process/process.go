// Package process tells the limits that the system sets on this process, as
// ulimit does, and ends in good order a run that the runtime cannot go on with.
// It knows of them on Linux only.
package process

import "time"

// Limits are the soft limits of the process. Zero is none.
type Limits struct {
	// Data, AddressSpace and FileSize are in bytes.
	Data, AddressSpace, FileSize int64
	CPU                          time.Duration
}

// RefuseMemory reports whether l can make an allocation fail.
func (l Limits) RefuseMemory() bool { return l.Data > 0 || l.AddressSpace > 0 }

// An End is how a supervised run ended.
type End struct {
	// Status is as a shell gives it, which is 128 more than a signal's number.
	Status int
	// Refused says that the system refused the run memory, and Killed that the run
	// passed its ceiling. It has then said nothing of that.
	Refused, Killed bool
	// Will is the last text that the run left for such an end.
	Will string
}

// Terminated reports whether SIGTERM, which is signal 15, has ended the run.
func (e End) Terminated() bool { return e.Status == 128+15 }
