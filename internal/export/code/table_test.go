package code

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/host/limits"
)

func TestBuildingATableCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newTable(ctx, line()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTooManySetsAreRefused(t *testing.T) {
	leaves := make([]leaf, limits.ExportSetBytes/(limits.Inputs/8)+1)
	for i := range leaves {
		leaves[i].Item = int32(i)
	}
	if _, err := newInputSets().masks(leaves, 16, limits.Inputs); err == nil || !strings.Contains(err.Error(), "more than 256 MiB in code; use fewer inputs") {
		t.Errorf("got %v", err)
	}
}
