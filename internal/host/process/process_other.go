//go:build !linux

package process

import (
	"errors"
	"time"
)

// Soft returns the limits that hold now.
func Soft() Limits { return Limits{} }

// CPUTime returns what the process has used of [Limits.CPU].
func CPUTime() time.Duration { return 0 }

// PassedFileSize reports whether a write has failed because its file would be too large.
func PassedFileSize(error) bool { return false }

// Supervised reports whether this process is the run of a [Supervise].
func Supervised() bool { return false }

// MayEndAbruptly reports whether [Supervised] has found a supervisor.
func MayEndAbruptly() bool { return false }

// SetExitMessage gives the supervisor a text to print if the run is killed or refused memory.
func SetExitMessage(string) {}

// Supervise runs the program again, and waits for it.
func Supervise(int64) (End, error) { return End{}, errors.ErrUnsupported }
