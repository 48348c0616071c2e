package attack_test

import (
	"fmt"
	"testing"

	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
)

// The boxes and paths of the factors are attacked, and then each draw is taken through as a mixed one is.
func TestSparseSystems(t *testing.T) {
	count := *systems
	if count == 0 {
		count = 28
		if !testkit.Thorough() {
			count = 7
		}
	}
	attacked, fates := map[string]int{}, map[string]int{}
	for index := range count {
		s := attack.DrawSparse(testkit.Seed(t, *seed), index)
		algorithm := drawAlgorithm(t, s, index)
		t.Run(fmt.Sprintf("%d-%s-%s-%s", index, s.Kind, s.Problem.Goal(), algorithm), func(t *testing.T) {
			defer func() {
				if t.Failed() || *show {
					t.Logf("seed %d:\n%s", testkit.Seed(t, *seed), s.Text)
				}
			}()
			system := testkit.System(t, testkit.Problem(t, s.Text))
			if !model.Of(system).Post.Factored() {
				fates["not factored"]++
				return
			}
			attackBoxes(t, &s.Plant, system, uint64(index), 16**effort)
			fate := takeThrough(t, s, algorithm, uint64(index))
			fates[fate]++
			if fate == "attacked" {
				for _, name := range append(features(s, algorithm), s.Kind) {
					attacked[name]++
				}
			}
		})
	}
	t.Logf("%v, and of the attacked %v", fates, attacked)
	if 3*fates["attacked"] < count {
		t.Error("too little was put to the test")
	}
}
