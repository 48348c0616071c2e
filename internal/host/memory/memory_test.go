package memory

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestSet(t *testing.T) {
	for text, want := range map[string]Size{
		"4GB": 4e9, "4 gb": 4e9, "1.5G": 1.5e9, "512MiB": 512 << 20, "100B": 100, "1e30TB": Unlimited,
		"": 0, "4": 0, "GB": 0, "0GB": 0, "-1GB": 0, "1,5GB": 0, "4GiBs": 0, "nan GB": 0,
	} {
		var got Size
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestString(t *testing.T) {
	for size, want := range map[Size]string{999: "999 B", 4e9: "4 GB", 999_600: "1 MB", 1 << 30: "1.07 GB", Unlimited: "9.22 EB"} {
		if got := size.String(); got != want {
			t.Errorf("%d prints as %q, want %q", size, got, want)
		}
	}
}

func TestABudgetEndsARunOnlyForWhatItHolds(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	debug.FreeOSMemory()
	budget := Room{Free: 100e6, Limit: 123e6, Source: "memory.high"}.budget()
	garbage := make([]byte, budget.soft-InUse()+1e6)
	runtime.KeepAlive(garbage)
	if budget.exceeded() {
		t.Error("garbage exceeds the budget")
	}
	stopped := make(chan string, 1)
	budget.Watch(t.Context(), func(message string) { stopped <- message })
	table := make([]byte, 200e6)
	if got := <-stopped; got != "the memory limit of 123 MB is reached (memory.high)" {
		t.Errorf("the message is %q", got)
	}
	runtime.KeepAlive(table)
}

func TestAFullGroupStillAllowsASmallCommand(t *testing.T) {
	full := Room{Limit: 1e9, Source: "memory.high"}
	if b := full.budget(); b.soft < InUse()+10e6 || full.Ceiling() < 10e6 {
		t.Errorf("the budget is %v, and the ceiling %v", b.soft, full.Ceiling())
	}
}

func TestInUseCountsTheHeap(t *testing.T) {
	block := make([]byte, 64e6)
	if used := InUse(); used < 64e6 {
		t.Errorf("%v in use while 64 MB are held", used)
	}
	runtime.KeepAlive(block)
}
