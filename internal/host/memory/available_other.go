//go:build !linux

package memory

import (
	"runtime"

	system "github.com/pbnjay/memory"
)

// Available returns how much more memory the process can take before the
// machine has none left.
func Available() Size {
	// Elsewhere "free" leaves out the caches that would give way, and is far too little.
	measure := system.TotalMemory
	if runtime.GOOS == "windows" {
		measure = system.FreeMemory
	}
	if n := measure(); n > 0 {
		return Size(n)
	}
	return Unlimited
}
