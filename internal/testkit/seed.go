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
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set(strconv.FormatUint(Seed(t, 20180401), 10)); err != nil {
			t.Fatal(err)
		}
	}
	if checks := flag.Lookup("rapid.checks"); !Thorough() && checks.Value.String() == checks.DefValue {
		if err := checks.Value.Set("40"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}
