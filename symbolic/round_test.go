package symbolic_test

import (
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

func TestRoundsEndInTheWinningSetOnAnyNumberOfCores(t *testing.T) {
	system := testkit.System(t, testkit.Problem(t, "hoist"))
	var lefts [2][]int64
	for i, workers := range []int{1, 3} {
		var left []int64
		options := symbolic.Options{Workers: workers}
		inside.Of(&options).Round = func(_ int, remaining func() bdd.Diagram) {
			left = append(left, remaining().Count(encoding.New(system.Problem(), 1).CellVars()).Int64())
		}
		c, err := symbolic.Synthesize(t.Context(), system, options)
		if err != nil {
			t.Fatal(err)
		}
		lefts[i] = left
		slices.Reverse(left)
		if len(left) != c.Solution().Iterations || !slices.IsSorted(left) || left[0] != c.Summary().WinningCells.Int64() {
			t.Errorf("from the last round back, %v cells remain; %v win after %d", left, c.Summary().WinningCells, c.Solution().Iterations)
		}
	}
	if !slices.Equal(lefts[0], lefts[1]) {
		t.Errorf("one core and three leave %v", lefts)
	}
}
