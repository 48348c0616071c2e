//go:build buddy

package bdd

// Kernel names the rudd kernel in this build: "buddy" with the build tag of
// that name, else "hudd". Results are the same on both; buddy is faster.
const Kernel = "buddy"
