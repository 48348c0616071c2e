package post_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/numeric/ode"
	"github.com/lazysafe/lazysafe/internal/post"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// flatProblems have axes that enter linearly, or only seem to.
func flatProblems() map[string]abstraction.Problem {
	problems := map[string]abstraction.Problem{}
	for name, c := range map[string]struct {
		rates [3]string
		cells int
	}{
		"a chain":                  {[3]string{"y", "u + sin(3 * z)", "u - z^3"}, 40},
		"a rotation":               {[3]string{"cos(z) + 4 * u * y", "sin(z) - 4 * u * x", "u"}, 40},
		"stiff":                    {[3]string{"200 * (y - x)", "z * z - y / 2", "-z"}, 40},
		"fed back":                 {[3]string{"y", "sin(3 * z)", "u * x"}, 20},
		"a switched coefficient":   {[3]string{"ifelse(z > 0, y, -y)", "floor(z) * x", "0"}, 20},
		"a pole":                   {[3]string{"y + 0.01 / z", "-x", "0"}, 21},
		"more pages than are kept": {[3]string{"x / 4", "u * sin(z)", "cos(y)"}, 1 << 14},
	} {
		p := abstraction.Problem{Tau: 0.1, Inputs: []abstraction.Input{{Name: "u", Values: []float64{-1, 0, 0.5}}}}
		for a, name := range []string{"x", "y", "z"} {
			p.States = append(p.States, abstraction.State{Name: name, Range: abstraction.Interval{Lo: -1, Hi: 1}, Cells: c.cells, Rate: c.rates[a]})
		}
		problems[name] = p
	}
	return problems
}

func someCells(p *abstraction.Problem, count int) (cells []int) {
	random := rand.New(rand.NewPCG(1, 2))
	for range count {
		for _, s := range p.States {
			cells = append(cells, random.IntN(s.Cells))
		}
	}
	return cells
}

func TestTheTableOfMovesChangesNoBox(t *testing.T) {
	for name, p := range flatProblems() {
		p.Growth = [][]string{{"0", "1", "1"}, {"1", "0", "1"}, {"0", "0", "0"}}
		system := model.Of(testkit.System(t, p)).Post
		for _, rule := range []post.Rule{system.Matrix(1), system.Proved(1)} {
			var batch post.Batch
			batch.Reset(someCells(&p, 200), len(p.States))
			stepper, imager := rule.NewStepper(), rule.NewImager()
			stepper.Load(&batch)
			for _, input := range []int{0, 1, 2, 0} {
				stepper.Step(input)
				for i, outcome := range batch.Outcomes {
					got, want := batch.Box(i), imager.Image(batch.Cell(i), input)
					if outcome != want.Outcome || outcome == post.Moves && (!slices.Equal(got.Lo, want.Successors.Lo) || !slices.Equal(got.Hi, want.Successors.Hi)) {
						t.Fatalf("%s, %T, cell %v, input %d: got %v (outcome %d), want %+v", name, rule, batch.Cell(i), input, got, outcome, want)
					}
				}
			}
		}
	}
}

// The corners of a cell end on the faces of its box where a step is linear, so a wrong
// slope shows there.
func TestEndsHoldTheCornersAlongFlatAxes(t *testing.T) {
	const substeps, accuracy = 200, 1e-9
	for name, p := range flatProblems() {
		system := model.Of(testkit.System(t, p)).Post
		imager, exact, axes := system.Proved(1).NewImager(), ode.NewRK4(system.Rates.NewFunc(), 3), p.Grid(1).Axes
		for n, cell := range slices.Collect(slices.Chunk(someCells(&p, 24), 3)) {
			image := imager.Image(cell, n%3)
			for corner := 0; corner < 8 && image.Outcome != post.Unbounded; corner++ {
				x := make([]float64, 3)
				for a := range x {
					x[a] = axes[a].Face(cell[a] + corner>>a&1)
				}
				exact.Advance(x, p.Inputs[0].Values[n%3:][:1], p.Tau, substeps)
				for a, end := range x {
					if !image.Ends[a].Widen(accuracy).Has(end) {
						t.Fatalf("%s, cell %v, input %d: a corner ends at %v, outside %v", name, cell, n%3, x, image.Ends)
					}
				}
			}
		}
	}
}

// A block is proved for a set only if that holds the true ends of its corner cells. The
// sets here leave out one such end.
func TestBlocksAreNotProvedWithoutAnEnd(t *testing.T) {
	for name, p := range flatProblems() {
		for _, p.Growth = range [][][]string{nil, {{"0", "1", "1"}, {"1", "0", "1"}, {"0", "0", "0"}}} {
			system, axes := model.Of(testkit.System(t, p)).Post, p.Grid(1).Axes
			var gap []int
			prover := system.Proved(1).NewProver(func(box grid.Box) bool { return gap == nil || !grid.Contains(box, gap) })
			exact, proved := ode.NewRK4(system.Rates.NewFunc(), 3), 0
			for n, first := range slices.Collect(slices.Chunk(someCells(&p, 16), 3)) {
				block := grid.Box{Lo: first, Hi: slices.Clone(first)}
				for a := range first {
					block.Hi[a] = min(first[a]+(n+a)%5, axes[a].Cells-1)
				}
				gap = nil
				if !prover.Block(block, n%3) {
					continue
				}
				proved++
				for corner := range 8 {
					x := make([]float64, 3)
					for a := range x {
						x[a] = axes[a].Centre([...][]int{block.Lo, block.Hi}[corner>>a&1][a]) + (float64(corner>>a&1)-0.5)*0.999*axes[a].Eta
					}
					exact.Advance(x, p.Inputs[0].Values[n%3:][:1], p.Tau, 200)
					gap = nil
					for a, end := range x {
						gap = append(gap, int((end-axes[a].Lo)/axes[a].Eta))
					}
					if prover.Block(block, n%3) {
						t.Fatalf("%s: block %v is proved under input %d without cell %v", name, block, n%3, gap)
					}
				}
			}
			if proved == 0 {
				t.Errorf("%s: no block is proved", name)
			}
		}
	}
}
