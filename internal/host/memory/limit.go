package memory

import (
	"context"
	"fmt"
	"math/bits"
	"os"
	"runtime/debug"
	"sync"
	"time"
)

// A Room is how much more the process can take before it meets some limit.
type Room struct {
	Free Size
	// Limit is the size of that limit, and Source its name. Both are zero for the machine's memory.
	Limit  Size
	Source string
	// Kills says that the system kills a process that passes the limit.
	Kills bool
}

func tighter(a, b Room) Room {
	if b.Free < a.Free {
		return b
	}
	return a
}

// addressable returns how much more memory the process has addresses for. Every 32-bit system
// gives it at least 2 GiB of them.
func addressable() Room {
	if bits.UintSize > 32 {
		return Room{Free: Unlimited}
	}
	const limit Size = 2 << 30
	return Room{Free: max(limit-InUse(), 0), Limit: limit, Source: "the addresses of a 32-bit program"}
}

// A Budget is what the process may hold, as [InUse] counts.
type Budget struct {
	// soft is the limit after a garbage collection. Above hard, the run is stopped without one.
	soft, hard Size
	// stated and source are the limit as the user knows it.
	stated Size
	source string
}

// NewBudget returns the budget for what the system allows. The size that a flag
// gives, unless it is zero, replaces what is [Available], though not what is
// [Enforced]. The flag is empty for a command that has none.
func NewBudget(given Size, flag string) Budget {
	b := Budget{given, given + min(max(given/8, 32e6), Unlimited-given), given, flag}
	if given == 0 {
		b = Available().budget()
		if flag != "" {
			b.source += "; " + flag + " sets another"
		}
	}
	if enforced := Enforced().budget(); enforced.soft < b.soft {
		return enforced
	}
	return b
}

// leastRoom lets a small command run even if other processes have used up all memory.
const leastRoom = 32e6

// Ceiling returns what a new process may hold at most in r, which is more than its budget.
func (r Room) Ceiling() Size { return max(r.Free, leastRoom) / 20 * 19 }

func (r Room) budget() Budget {
	used := InUse()
	free := min(max(r.Free, leastRoom), Unlimited-used)
	// The last tenth is for what the process takes between two checks, and for other processes.
	b := Budget{used + free/10*9, used + free, r.Limit, r.Source}
	if r.Source == "" {
		b.stated, b.source = b.soft, "what was available"
	}
	return b
}

// Reached returns the message for a run that the limit of r has ended.
func (r Room) Reached() string { return r.budget().reached() }

func (b Budget) reached() string {
	return fmt.Sprintf("the memory limit of %v is reached (%s)", b.stated, b.source)
}

const checkEvery = 10 * time.Millisecond

// Watch calls stop, once, with a message when the process holds more than b.
// It looks at once, and then in the background until ctx ends.
func (b Budget) Watch(ctx context.Context, stop func(message string)) {
	// Near this limit the collector works harder, so that garbage alone does not end a run.
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(b.soft-b.soft/8)))
	if b.exceeded() {
		stop(b.reached())
		return
	}
	go func() {
		for tick := time.Tick(checkEvery); ctx.Err() == nil; <-tick {
			if b.exceeded() {
				stop(b.reached())
				return
			}
			if InUse() > largeHeap {
				collectSooner()
			}
		}
	}()
}

// Go lets garbage grow as large as the live heap. A heap of more than largeHeap is mostly the tables
// of diagrams, which have no pointers and cost little to collect. It may then grow by only largeGrowth
// percent, unless GOGC is set.
const (
	largeHeap   Size = 300e6
	largeGrowth int  = 20
)

var collectSooner = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(largeGrowth)
	}
})

func (b Budget) exceeded() bool {
	// A large allocation counts from its start, so it shows while its pages are
	// still being touched. A collection would wait until they all are.
	if used := InUse(); used <= b.soft || used > b.hard {
		return used > b.soft
	}
	debug.FreeOSMemory()
	return InUse() > b.soft
}
