package post_test

import (
	"testing"

	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

const fourLinks = `
state = [
  { name = "q1", range = [0, 40], cells = 10, next = "q1 - out1 + 6 + ramp1" },
  { name = "q2", range = [0, 40], cells = 10, next = "q2 - out2 + 0.8 * out1 + 2" },
  { name = "q3", range = [0, 40], cells = 10, next = "q3 - out3 + 0.8 * out2 + ramp3" },
  { name = "q4", range = [0, 40], cells = 10, next = "q4 - out4 + 0.8 * out3 + 2" },
]
input = [{ name = "ramp1", values = [1, 6] }, { name = "ramp3", values = [1, 6] }]

[define]
out1 = "min(0.5 * q1, 12, 0.5 * (52 - q2))"
out2 = "min(0.5 * q2, 12, 0.5 * (52 - q3))"
out3 = "min(0.5 * q3, 12, 0.5 * (52 - q4))"
out4 = "min(0.5 * q4, 12)"
`

// The motorway is monotone, so the corners of a cell give its exact box. Those boxes win 7,860 cells if an end on a
// face counts for the cells on both sides, and 7,868 if it counts for the inner one alone.
func TestAMotorwayWinsWhatItsCornersDo(t *testing.T) {
	_, c := testkit.Solve(t, testkit.Problem(t, fourLinks))
	if won := c.Summary().WinningCells.Int64(); won < 7860 || won > 7868 {
		t.Errorf("it wins %d cells", won)
	}
}

// BenchmarkOneLink takes the step of one link of a motorway, whose neighbours stand still, from 1,000 cells.
func BenchmarkOneLink(b *testing.B) {
	sys := testkit.System(b, testkit.Problem(b, `
state = [
  { name = "q1", range = [0, 40], cells = 10, next = "q1" },
  { name = "q2", range = [0, 40], cells = 10, next = "q2 - min(0.5 * q2, 12, 0.5 * (52 - q3)) + 0.8 * min(0.5 * q1, 12, 0.5 * (52 - q2)) + 2" },
  { name = "q3", range = [0, 40], cells = 10, next = "q3" },
]`))
	var cells []int
	for n := range 1000 {
		cells = append(cells, n/100, n/10%10, n%10)
	}
	var batch post.Batch
	batch.Reset(cells, 3)
	stepper := model.Of(sys).Post.Proved(1).NewStepper()
	stepper.Load(&batch)
	for b.Loop() {
		stepper.Step(0)
	}
}
