//go:build amd64 && !amd64.v3 && !purego

package vector

import "testing"

// A release of Go with another sine would leave the results right, but slow.
func TestSincosIsWide(t *testing.T) {
	if wideSincos != wide {
		t.Error("package math no longer rounds as the assembly does")
	}
}
