package testkit

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"sync"
	"testing"

	"pgregory.net/rapid"
)

// freshSeed is the same for all tests of a package, and is printed once.
var freshSeed = sync.OnceValue(func() uint64 {
	seed := 1 + rand.Uint64N(1<<32)
	fmt.Fprintf(os.Stderr, "the fresh seed is %d; LAZYSAFE_SEED=%[1]d repeats this run\n", seed)
	return seed
})

// Seed returns the seed that LAZYSAFE_SEED asks for, which is a number or "fresh", or else the
// usual one.
func Seed(t testing.TB, usual uint64) uint64 {
	t.Helper()
	switch text := os.Getenv("LAZYSAFE_SEED"); text {
	case "":
		return usual
	case "fresh":
		return freshSeed()
	default:
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil || seed == 0 {
			t.Fatalf("LAZYSAFE_SEED=%q: use a positive whole number, or fresh", text)
		}
		return seed
	}
}

// Check is [rapid.Check] with a [Seed], unless -rapid.seed gives another, and with fewer
// cases unless the run is thorough.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	check(t, 40, property)
}

// CheckCostly is [Check] for a property whose cases each solve a problem. It has fewer cases still,
// unless the run is thorough or -rapid.checks gives their number.
func CheckCostly(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	check(t, 16, property)
}

func check(t *testing.T, usualCases int, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		setFlag(t, seed, strconv.FormatUint(Seed(t, 20180401), 10))
	}
	if checks := flag.Lookup("rapid.checks"); !Thorough() && checks.Value.String() == checks.DefValue {
		setFlag(t, checks.Value, strconv.Itoa(usualCases))
		defer setFlag(t, checks.Value, checks.DefValue)
	}
	rapid.Check(t, property)
}

func setFlag(t *testing.T, value flag.Value, text string) {
	t.Helper()
	if err := value.Set(text); err != nil {
		t.Fatal(err)
	}
}
