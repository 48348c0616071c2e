// Package process reports the limits that the system sets on this process, as ulimit does, and
// supervises a run so that running out of memory ends with a clear message. It works on Linux only.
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
	// Refused says that the system refused the run memory, and Killed that the run passed its ceiling.
	// In both cases the run has printed no message about it.
	Refused, Killed bool
	// ExitMessage is the last text that the run gave to [SetExitMessage].
	ExitMessage string
}

// Terminated reports whether SIGTERM, which is signal 15, has ended the run.
func (e End) Terminated() bool { return e.Status == 128+15 }
