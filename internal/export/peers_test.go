package export

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/study/compare"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

const samples = "../../testdata/scots/"

// rows returns the words of a sparse file from its matrix on.
func rows(text string) []string {
	_, matrix, _ := strings.Cut(text, "#MATRIX:DATA")
	return strings.Fields(matrix)
}

// sameLayout checks that each line is where SCOTS has it, since dtControl counts them.
func sameLayout(t *testing.T, text, sample string) {
	data, err := os.ReadFile(samples + sample)
	check(t, err)
	same := func(ours, theirs string) bool {
		ours, _, _ = strings.Cut(ours, " "+gridset.Mark)
		return ours == theirs || !strings.HasPrefix(ours, "#") && !strings.HasPrefix(theirs, "#")
	}
	if !slices.EqualFunc(strings.Split(text, "\n"), strings.Split(string(data), "\n"), same) {
		t.Errorf("our lines are not those of %s:\n%.900s", sample, text)
	}
}

func TestOurControllersEqualThoseOfSCOTS(t *testing.T) {
	for _, c := range []struct {
		name         string
		files        int
		cells, pairs int64
	}{{"dcdc-small", 6, 5400, 8142}, {"drone-small", 3, 3527, 26780}} {
		system := testkit.System(t, testkit.Problem(t, c.name))
		ours, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{})
		check(t, err)

		paths, err := filepath.Glob(samples + c.name + ".*")
		if err != nil || len(paths) != c.files {
			t.Fatalf("found %v, %v", paths, err)
		}
		for _, path := range paths {
			theirs, err := foreign.Load(t.Context(), path)
			check(t, err)
			r, err := compare.Compare(t.Context(), compare.Operand{Set: gridset.FromController(ours)}, compare.Operand{Set: theirs.Set}, compare.Options{})
			check(t, err)
			if !r.Equal() || r.Inputs != len(ours.Problem().Inputs) || r.Both().Int64() != c.cells || theirs.Set.Layers[0].Elements().Int64() != c.pairs {
				t.Errorf("%s: %v cells in both, %v only ours, %v only theirs, %v with other inputs", path, r.Both(), r.OnlyA.Count, r.OnlyB.Count, r.InputsDiffer.Count)
			}
		}

		theirs, err := os.ReadFile(samples + c.name + ".sparse.scs")
		check(t, err)
		contents, err := render(ours, Sparse, "f")
		check(t, err)
		if !slices.Equal(rows(contents["f.scs"]), rows(string(theirs))) {
			t.Errorf("%s: our sparse rows are not those that SCOTS writes", c.name)
		}
		sameLayout(t, contents["f.scs"], c.name+".sparse.scs")
		contents, err = render(ours, Symbolic, "f")
		check(t, err)
		sameLayout(t, contents["f.scs"], map[string]string{"dcdc-small": "dcdc-small.symbolic.scs", "drone-small": "drone-small.reordered.scs"}[c.name])
	}
}

// A program's own sets fit a loaded one only if the variables have the same IDs.
func TestVariablesAreNumberedAsSCOTSWould(t *testing.T) {
	c := emptyController(t, line(-0.5, 4.5, 5, 1, 2, 3))
	for _, f := range []struct {
		format     Format
		path, want string
	}{
		{Symbolic, "f.scs", "DIM_1\n#BEGIN:3\n0\n1\n2\n#END\n#VECTOR:BDD_VAR_ID_IN_DIM_2\n#BEGIN:2\n3\n4\n#END\n"},
		{V01, "f.bdd", "#scots index of bdd variables: 0 1 2 3 4\n"},
		// The second node only makes CUDD create all five variables.
		{V01, "f.bdd", ".nnodes 2\n.nvars 5\n.nsuppvars 5\n.ids 0 1 2 3 4\n.permids 4 3 2 1 0\n"},
	} {
		if contents, err := render(c, f.format, "f"); err != nil || !strings.Contains(contents[f.path], f.want) {
			t.Errorf("%s: got %q, %v", f.format, contents[f.path], err)
		}
	}
}
