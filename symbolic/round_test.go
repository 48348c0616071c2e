package symbolic_test

import (
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/internal/cells/encoding"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

func TestRoundsEndInTheWinningSetOnAnyNumberOfCores(t *testing.T) {
	system := testkit.System(t, testkit.Problem(t, "hoist"))
	var work [2][]uint64
	for i, workers := range []int{1, 3} {
		var left []int64
		c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{Workers: workers, Round: func(r symbolic.Round) {
			work[i], left = append(work[i], r.Work), append(left, r.Remaining().Count(encoding.New(system.Problem(), 1).CellVars()).Int64())
		}})
		if err != nil {
			t.Fatal(err)
		}
		if slices.Reverse(left); len(left) != c.Solution().Iterations || !slices.IsSorted(left) || left[0] != c.Summary().WinningCells.Int64() {
			t.Errorf("from the last round back, %v cells remain; %v win after %d", left, c.Summary().WinningCells, c.Solution().Iterations)
		}
	}
	if !slices.Equal(work[0], work[1]) || work[0][0] == 0 {
		t.Errorf("the work is %v", work)
	}
}
