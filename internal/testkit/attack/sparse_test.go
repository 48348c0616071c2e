package attack_test

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
)

// eachSparse tests those of some sparse systems that are factored, and returns how many were drawn.
func eachSparse(t *testing.T, usual, thorough int, test func(t *testing.T, s *attack.System, system *abstraction.System, index int)) (count int) {
	if testkit.Thorough() {
		usual = thorough
	}
	count = cmp.Or(*systems, usual)
	for index := range count {
		s := attack.DrawSparse(testkit.Seed(t, *seed), index)
		t.Run(fmt.Sprintf("%d-%s-%s", index, s.Kind, s.Problem.Goal()), func(t *testing.T) {
			defer func() {
				if t.Failed() || *show {
					t.Logf("seed %d:\n%s", testkit.Seed(t, *seed), s.Text)
				}
			}()
			if system := testkit.System(t, testkit.Problem(t, s.Text)); model.Of(system).Post.Factored() {
				test(t, s, system, index)
			}
		})
	}
	return count
}

func TestSparseBoxes(t *testing.T) {
	attacked, trials := 0, 0
	count := eachSparse(t, 14, 70, func(t *testing.T, s *attack.System, system *abstraction.System, index int) {
		own := attackBoxes(t, &s.Plant, system, uint64(index), 24**effort)
		attacked, trials = attacked+min(own, 1), trials+own
	})
	t.Logf("%d trajectories in %d of %d systems", trials, attacked, count)
	if 4*attacked < 3*count {
		t.Error("too little was put to the test")
	}
}

// Each draw is solved by the relation engine, and taken through as a mixed one is.
func TestSparseControllers(t *testing.T) {
	attacked, fates := map[string]int{}, map[string]int{}
	count := eachSparse(t, 5, 14, func(t *testing.T, s *attack.System, _ *abstraction.System, index int) {
		algorithm := drawAlgorithm(t, s, index)
		fate := takeThrough(t, s, algorithm, uint64(index))
		fates[fate]++
		if fate == "attacked" {
			for _, name := range append(features(s, algorithm), s.Kind) {
				attacked[name]++
			}
		}
	})
	t.Logf("%v, and of the attacked %v", fates, attacked)
	if 3*fates["attacked"] < count {
		t.Error("too little was put to the test")
	}
}
