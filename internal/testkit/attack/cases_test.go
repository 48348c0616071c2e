package attack_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/attack"
	"github.com/lazysafe/lazysafe/symbolic"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// notes has, by file, what the attack cannot read from it.
var notes = map[string]struct {
	// where is the file's conditions, as [attack.Plant] takes them.
	where func(x []float64) bool
	// unsafe is a state that must not be controlled or, if there is an input, a
	// step that must not be permitted.
	unsafe, input []float64
	jumps, slow   bool
}{
	"matrix-outside":  {slow: true},
	"reactor":         {slow: true},
	"actuator":        {slow: true},
	"two-robots":      {slow: true},
	"end-stop":        {unsafe: []float64{7.64}, input: []float64{12}},
	"fast-mode":       {where: func(x []float64) bool { return math.Hypot(x[0]+0.365, x[1]+0.154) > 0.139 }},
	"mains":           {unsafe: []float64{0.84, 5.7923}, input: []float64{1}, slow: true},
	"matrix-seam":     {jumps: true},
	"quintic":         {where: stripes(9.201, 2.479)},
	"relay":           {where: stripes(10.2, 3.585), slow: true},
	"saturation":      {where: stripes(10.672, 1.428)},
	"small-disc":      {where: func(x []float64) bool { return math.Hypot(x[0], x[1]) <= 0.2 }},
	"coulomb":         {jumps: true},
	"delay":           {unsafe: []float64{0.8, -0.8}},
	"discrete-linear": {unsafe: []float64{0, 9}},
	"two-regions":     {jumps: true, slow: true},
}

func stripes(frequency, phase float64) func([]float64) bool {
	return func(x []float64) bool { return math.Sin(frequency*x[0]+phase) < 0.95 }
}

var claim = regexp.MustCompile(`(?m)^# (?:Wins at least (\d+) cells|(Wins nothing)|(Is refused, or wins only what is safe))`)

// Each file does what its opening comment says.
func TestCases(t *testing.T) {
	paths, err := filepath.Glob("testdata/*/*.toml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no cases: %v", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".toml")
		t.Run(name, func(t *testing.T) {
			if notes[name].slow {
				testkit.Slow(t)
			}
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			checkCase(t, name, string(text))
		})
	}
}

func checkCase(t *testing.T, name, text string) {
	note, says := notes[name], claim.FindStringSubmatch(text)
	if says == nil || strings.Contains(text, "\nwhere =") != (note.where != nil) {
		t.Fatal("a case needs a claim in its opening comment, and its conditions in the notes")
	}
	floor, winsNothing, mayRefuse := says[1], says[2] != "", says[3] != ""
	system := testkit.System(t, testkit.Problem(t, text))
	plant := &attack.Plant{Problem: system.Problem(), Rates: model.Of(system).Post.Rates.NewFuncOfUnknowns(), Where: note.where, Jumps: note.jumps}
	if attackBoxes(t, plant, system, testkit.Seed(t, *seed), 16**effort) == 0 {
		t.Error("no pair has a box")
	}
	c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{})
	if field, ok := errors.AsType[*abstraction.FieldError](err); ok && mayRefuse && strings.HasPrefix(field.Key, "growth") {
		t.Logf("refused: %v", err)
		return
	} else if err != nil {
		t.Fatal(err)
	}
	won := c.Summary().WinningCells.Int64()
	t.Logf("wins %d cells in %v", won, c.Solution().Effort.Total)
	if least, _ := strconv.ParseInt(floor, 10, 64); won < least || winsNothing && won > 0 {
		t.Errorf("wins %d cells, but the file says %q", won, says[0])
	}
	if c.Guarantee() != controller.Proved {
		t.Errorf("assumes %q", c.Assumptions())
	}
	if action, ok := c.Lookup(note.unsafe); ok {
		permitted := slices.Collect(action.Inputs())
		if note.input == nil || slices.ContainsFunc(permitted, func(u []float64) bool { return slices.Equal(u, note.input) }) {
			t.Errorf("permits %v at %v", permitted, note.unsafe)
		}
	}
	if !c.Empty() {
		attackController(t, plant, c, testkit.Seed(t, *seed), max(150/system.Problem().InputCount(), 10)**effort)
	}
}
