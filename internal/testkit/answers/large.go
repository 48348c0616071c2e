package answers

import (
	_ "embed"
	"fmt"
	"math/big"
	"slices"
	"strings"
)

//go:embed large.jsonl
var largeLines []byte

// A Floor is how many cells one of the large, sparse problems has to win. A tighter bound on its steps may win more.
type Floor struct {
	Problem string `json:"problem"`
	// WinsAtLeast is nil if no other program has solved the problem.
	WinsAtLeast *big.Int `json:"wins_at_least"`
}

// Large returns the built-in problems that have too many cells to go through one by one.
func Large() []Floor {
	floors, err := decode[Floor](largeLines)
	if err != nil {
		panic(err)
	}
	return floors
}

// IsLarge reports whether the built-in problem of that name is one of [Large].
func IsLarge(name string) bool {
	return slices.ContainsFunc(Large(), func(f Floor) bool { return f.Name() == name })
}

// Name returns the name of the built-in problem.
func (f Floor) Name() string { return strings.TrimSuffix(f.Problem, ".toml") }

// Check fails if too few cells are won.
func (f Floor) Check(won *big.Int) error {
	if f.WinsAtLeast != nil && (won == nil || won.Cmp(f.WinsAtLeast) < 0) {
		return fmt.Errorf("winning_cells is %v, want at least %v", won, f.WinsAtLeast)
	}
	return nil
}
