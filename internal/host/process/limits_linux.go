package process

import (
	"errors"
	"math"
	"time"

	"golang.org/x/sys/unix"
)

// Soft returns the limits that hold now.
func Soft() Limits {
	soft := func(resource int, most uint64) int64 {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) != nil || limit.Cur > most {
			return 0
		}
		return int64(limit.Cur)
	}
	return Limits{
		Data:         soft(unix.RLIMIT_DATA, math.MaxInt64),
		AddressSpace: soft(unix.RLIMIT_AS, math.MaxInt64),
		FileSize:     soft(unix.RLIMIT_FSIZE, math.MaxInt64),
		CPU:          time.Duration(soft(unix.RLIMIT_CPU, math.MaxInt32)) * time.Second,
	}
}

// CPUTime returns what the process has used of [Limits.CPU].
func CPUTime() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // it fails only for a wrong argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// PassedFileSize reports whether a write has failed because its file would be too large.
func PassedFileSize(err error) bool { return errors.Is(err, unix.EFBIG) }
