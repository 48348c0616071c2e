//go:build !linux

package memory

import (
	"runtime"

	system "github.com/pbnjay/memory"
)

// Available returns how much more memory the process can take before the
// machine has none left.
func Available() Room {
	// Elsewhere "free" leaves out the caches that would give way, and is far too little.
	measure := system.TotalMemory
	if runtime.GOOS == "windows" {
		measure = system.FreeMemory
	}
	if n := measure(); n > 0 {
		return Room{Free: Size(n)}
	}
	return Room{Free: Unlimited}
}

// Enforced returns how much more memory the process can map before the system
// refuses it, as far as that is known outside Linux.
func Enforced() Room { return addressable() }
