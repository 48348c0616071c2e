package problem_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/benchmarks/problems"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// regridded returns the text with 24 cells an axis, the first kept fine, on two layers that
// hold for 4 and 12. It fails unless that reads back as the same problem on that grid.
func regridded(t *testing.T, text string, options problem.Options) (string, bool) {
	t.Helper()
	file, err := problem.Parse("p.toml", []byte(text), options)
	if err != nil {
		return "", false
	}
	want := *file.System.Problem()
	want.States, want.Tau, want.Layers, want.TauRatio = slices.Clone(want.States), 4, 2, 3
	for i := range want.States {
		want.States[i].Cells, want.States[i].KeepFine = 24, i == 0
	}
	if _, err := abstraction.New(want); err != nil {
		return "", false
	}
	tuned := inside.Of(file).WithGrid(&want)
	back, err := problem.Parse("p.toml", tuned, problem.Options{})
	if err != nil {
		t.Fatalf("%v in\n%s", err, tuned)
	}
	got := *back.System.Problem()
	got.Defines = want.Defines
	if !reflect.DeepEqual(got, want) {
		t.Errorf("read back %+v\nwant %+v\nfrom\n%s", got, want, tuned)
	}
	return string(tuned), true
}

func TestWithGridChangesOnlyTheGrid(t *testing.T) {
	const grid = "\n[abstraction]\ntau = 4\nlayers = 2\ntau_ratio = 3\n"
	for name, c := range map[string]struct{ text, want string }{
		"none, and comments": {
			"# θ\n[[state]]\n  name = “θ”\n  range = [\n    −1, # low\n    1,\n  ] # wide\n  rate = '0'\n[[state]]\nrange = [0, 1]\nname = 'y'\nrate = 0 # end",
			"# θ\n[[state]]\n  name = “θ”\n  range = [\n    −1, # low\n    1,\n  ] # wide\n  cells = 24\n  coarsen = false\n  rate = '0'\n[[state]]\nrange = [0, 1]\ncells = 24\nname = 'y'\nrate = 0 # end\n" + grid,
		},
		"all, and wrong": {
			"[abstraction]\nlayers = 99# many\ntau = “nonsense”\n[state]\nname = 'x'\neta = 0.7 # wide\ncoarsen = true\nrange = [0, 1]\nrate = 0\n",
			"[abstraction]\nlayers = 2# many\ntau = 4\ntau_ratio = 3\n[state]\nname = 'x'\ncells = 24 # wide\ncoarsen = false\nrange = [0, 1]\nrate = 0\n",
		},
		"both cells and eta": {
			"state = { name = 'x', eta = 0.5, range = [0, 1], cells = 3, rate = 0 }\n",
			"",
		},
		"inline": {
			"state = [{ name = 'x', range = [0, 1], rate = 0 }]\nabstraction = {}\n",
			"state = [{ name = 'x', range = [0, 1], cells = 24, coarsen = false, rate = 0 }]\nabstraction = {tau = 4, layers = 2, tau_ratio = 3}\n",
		},
		"dotted": {
			"state.name = 'x'\nstate.range = [0, 1]\nstate.rate = 0\nabstraction.substeps = 7\n",
			"state.name = 'x'\nstate.range = [0, 1]\nstate.cells = 24\nstate.coarsen = false\nstate.rate = 0\n" +
				"abstraction.substeps = 7\nabstraction.tau = 4\nabstraction.layers = 2\nabstraction.tau_ratio = 3\n",
		},
		"an empty table, on Windows": {
			"[abstraction] # later\r\n[state]\r\nname = 'x'\r\nrate = 0\r\nrange = [0, 1]",
			"[abstraction] # later\r\ntau = 4\r\nlayers = 2\r\ntau_ratio = 3\r\n[state]\r\nname = 'x'\r\nrate = 0\r\nrange = [0, 1]\r\ncells = 24\r\ncoarsen = false",
		},
		"a define that would go astray": {
			"[define]\nlayers = 1\n[state]\nname = 'x'\nrange = [0, 1]\ncells = 24\nrate = 0\n[abstraction]\ntau = 4\nlayers = 'layers'\n",
			"[define]\n# layers = 1\n[state]\nname = 'x'\nrange = [0, 1]\ncoarsen = false\ncells = 24\nrate = 0\n[abstraction]\ntau = 4\nlayers = 2\ntau_ratio = 3\n",
		},
	} {
		if got, _ := regridded(t, c.text, testkit.AnyGrid()); got != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, c.want)
		}
	}
}

func TestWithGridKeepsWhatIsTheSame(t *testing.T) {
	for _, name := range problems.Names() {
		text, _ := problems.Source(name)
		file, err := problem.Parse(name, text, problem.Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := string(inside.Of(file).WithGrid(file.System.Problem()))
		if got != string(text) {
			t.Errorf("%s became\n%s", name, got)
		}
		if tuned, ok := regridded(t, string(text), problem.Options{}); !ok || !strings.Contains(tuned, "tau = 4") {
			t.Errorf("%s became\n%s", name, tuned)
		}
	}
}

func FuzzWithGrid(f *testing.F) {
	for _, text := range []string{clean, store, filtered, "state = [{ name = 'x', range = [0, 1], rate = 0 }]\nabstraction = {}"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { regridded(t, text, testkit.AnyGrid()) })
}
