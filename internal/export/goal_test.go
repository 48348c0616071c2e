package export

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/study/compare"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// eachCentre visits that of every finest cell in a box of states.
func eachCentre(p *abstraction.Problem, x []float64, box []float64, visit func(x []float64)) {
	if len(x) == len(p.States) {
		visit(x)
		return
	}
	axis := p.Grid(1).Axes[len(x)]
	index := func(face float64) int { return int(math.Round((face - axis.Lo) / axis.Eta)) }
	for i := index(box[0]); i < index(box[1]); i++ {
		eachCentre(p, append(x, axis.Centre(i)), box[2:], visit)
	}
}

// lookups returns every answer of a goal's controller, each as a line.
func lookups(c *controller.Controller) (lines []string) {
	p, finest := c.Problem(), encoding.New(c.Problem(), 1)
	for target := 1; target <= len(p.Targets()); target++ {
		for cell := range finest.Cells(c.Winning(), c.Winning().Root()) {
			var x []float64
			for i, index := range cell {
				x = append(x, finest.Grid.Axes[i].Centre(index))
			}
			steps, _ := c.Toward(target).StepsToGo(x)
			if a, ok := c.Toward(target).Lookup(x); ok {
				for u := range a.Inputs() {
					lines = append(lines, fmt.Sprint(x, []float64{float64(a.Layer), a.Tau}, u, []float64{float64(steps), float64(target)}))
				}
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func TestARowOfAGoalIsWhereItIsTheAnswer(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p, patches := testkit.DrawPatches(t)
		p.States = p.States[:min(len(p.States), 2)]
		c := testkit.GoalController(p, rapid.SampledFrom(testkit.Goals).Draw(t, "goal"), rapid.IntRange(0, 8).Draw(t, "seed"), patches...)
		files, err := render(c, CSV, "c.csv")
		check(t, err)
		records, err := csv.NewReader(strings.NewReader(files["c.csv"])).ReadAll()
		check(t, err)
		var lines []string
		boxes, inputs := map[string]string{}, 2+2*len(p.States)
		for _, record := range records[1:] {
			var row []float64
			for _, field := range append(record, "1") { // the target, where there is no column for it
				number, err := strconv.ParseFloat(field, 64)
				check(t, err)
				row = append(row, number)
			}
			goal, box := row[inputs+len(p.Inputs):][:2], strings.Join(record[2:inputs], ",")
			eachCentre(p, nil, row[2:], func(x []float64) {
				lines = append(lines, fmt.Sprint(x, row[:2], row[inputs:][:len(p.Inputs)], goal))
				if where := fmt.Sprint(x, goal[1]); boxes[where] != "" && boxes[where] != box {
					t.Fatalf("%s and %s overlap", box, boxes[where])
				} else {
					boxes[where] = box
				}
			})
		}
		slices.Sort(lines)
		if !slices.Equal(lines, lookups(c)) {
			t.Fatalf("the rows give\n%q\nand the lookup\n%q", lines, lookups(c))
		}
	})
}

func TestOurGoalsWinWhatSCOTSWins(t *testing.T) {
	testkit.Slow(t)
	for name, want := range map[string]struct {
		file  string
		cells int64
	}{"maze": {"maze.sparse.scs", 48018}, "dcdc-settle": {"dcdc-settle.scs", 37816}} {
		_, c := testkit.Solve(t, testkit.Problem(t, name))
		theirs, err := foreign.Load(t.Context(), samples+want.file)
		check(t, err)
		r, err := compare.Compare(t.Context(), compare.Operand{Set: gridset.FromController(c)}, compare.Operand{Set: theirs.Set}, compare.Options{})
		check(t, err)
		if r.Both().Int64() != want.cells || r.OnlyA.Count.Sign() != 0 || r.OnlyB.Count.Sign() != 0 {
			t.Errorf("%s: %v cells are in both, %v only in ours and %v only in that of SCOTS", name, r.Both(), r.OnlyA.Count, r.OnlyB.Count)
		}
		if name == "maze" && !slices.Equal(r.Notes, []string{"in the cells of both, A permits every input that the other does"}) {
			t.Errorf("the inputs of SCOTS should be among ours: %q", r.Notes)
		}
	}
}
