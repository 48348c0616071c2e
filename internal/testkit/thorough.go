package testkit

import (
	"os"
	"testing"
)

// Thorough reports whether the tests that take many seconds are asked for, as they are in one
// pass of .ci/run.
func Thorough() bool { return os.Getenv("LAZYSAFE_TESTS") == "thorough" }

// Slow skips a test unless the run is thorough.
func Slow(t *testing.T) {
	t.Helper()
	if !Thorough() {
		t.Skip("slow; set LAZYSAFE_TESTS=thorough")
	}
}
