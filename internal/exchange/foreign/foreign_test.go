package foreign

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/study/compare"
)

const (
	samples = "../../../testdata/scots/"
	// public holds other people's files, which are not part of the repository.
	public = "../../../../shared/scots/public/"
)

func sample(t testing.TB, name string) string {
	data, err := os.ReadFile(samples + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func load(t *testing.T, path string) *File {
	t.Helper()
	f, err := Load(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// folder returns a new folder that holds files, given as name and content in turn.
func folder(t *testing.T, files ...string) string {
	dir := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		path := filepath.Join(dir, file[0])
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(file[1]), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return dir + string(filepath.Separator)
}

func TestCounts(t *testing.T) {
	for _, c := range []struct {
		path     string
		format   Format
		states   int
		cells    int64   // where the states are known
		elements []int64 // by layer
	}{
		{samples + "dcdc-small.sparse.scs", Sparse, 2, 5400, []int64{8142}},
		{samples + "dcdc-small.symbolic.scs", Symbolic, 0, 0, []int64{8142}},
		{samples + "dcdc-small.symbolic.bdd", Symbolic, 0, 0, []int64{8142}},
		{samples + "dcdc-small.text", Symbolic, 0, 0, []int64{8142}},
		{samples + "dcdc-small.v01.bdd", V01, 0, 0, []int64{8142}},
		{samples + "drone-small.sparse.scs", Sparse, 3, 3527, []int64{26780}},
		{samples + "drone-small.reordered.bdd", Symbolic, 0, 0, []int64{26780}},
		{samples + "mascot-dcdc-3-layers", V01, 2, 594947, []int64{2801, 1585, 63797}},
		{samples + "first-release/sparse", Sparse, 1, 8, []int64{0, 18}},
		{samples + "first-release/symbolic", Symbolic, 1, 8, []int64{0, 18}},
		{samples + "stages", V01, 1, 4, []int64{1, 2, 4}},
		{public + "one-arm.scs", Sparse, 1, 359, []int64{61857}},
		{public + "two-arm.scs", Sparse, 2, 40320, []int64{40320}},
		{public + "dcdc-reach-stay.bdd", V01, 0, 0, []int64{45758}},
		{public + "fuel-cell-set.bdd", V01, 0, 0, []int64{857749}},
	} {
		t.Run(filepath.Base(c.path), func(t *testing.T) {
			if _, err := os.Stat(public); err != nil && strings.HasPrefix(c.path, public) {
				t.Skip("the public files are absent")
			}
			f := load(t, c.path)
			var elements []int64
			for _, l := range f.Set.Layers {
				elements = append(elements, l.Elements().Int64())
			}
			if f.Format != c.format || f.Set.States != c.states || !slices.Equal(elements, c.elements) {
				t.Errorf("got %s with %d states and %v elements", f.Format, f.Set.States, elements)
			}
			if c.states > 0 {
				if cells, err := compare.Cells(t.Context(), compare.Operand{Set: f.Set}); err != nil || cells.Int64() != c.cells {
					t.Errorf("got %v cells, %v; want %d", cells, err, c.cells)
				}
			}
		})
	}
}

// The cells are 0 to 2 along x and 0 to 1 along y, and the inputs -1, 0 and 1.
const (
	tinyGrid   = "#TYPE:UNIFORMGRID\n#MEMBER:DIM\n2\n#VECTOR:ETA\n#BEGIN:2\n0.5\n1\n#END\n#VECTOR:LOWER_LEFT\n#BEGIN:2\n0\n0\n#END\n#VECTOR:UPPER_RIGHT\n#BEGIN:2\n1\n1\n#END\n"
	tinyInputs = "#TYPE:UNIFORMGRID\n#MEMBER:DIM\n1\n#VECTOR:ETA\n#BEGIN:1\n1\n#END\n#VECTOR:LOWER_LEFT\n#BEGIN:1\n-1\n#END\n#VECTOR:UPPER_RIGHT\n#BEGIN:1\n1\n#END\n"
	tinySparse = "#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n#SCOTS:STATE_SPACE\n" + tinyGrid + "#SCOTS:INPUT_SPACE\n" + tinyInputs +
		"#TYPE:WINNINGDOMAIN\n#MATRIX:DATA\n#BEGIN:6 3\n2 0 2 \n3 1 \n#END\n"
	tinyPoints = "#SCOTS:v0.2\n" + tinyGrid + "#TYPE:SET_OF_GRIDPOINTS\n#VECTOR:GRIDPOINTS\n#BEGIN:2\n1\n5\n#END\n"
	// Variable 0 is true; it is the lowest bit in v0.1 and the highest in v0.2.
	tinyBDD      = ".ver DDDMP-2.0\n.mode A\n.varinfo 0\n.nnodes 2\n.nvars 3\n.nsuppvars 1\n.ids 0\n.permids 0\n.nroots 1\n.rootids 2\n.nodes\n1 T 1 0 0\n2 0 0 1 -1\n.end\n"
	tinySymbolic = "#SCOTS:v0.2\n#TYPE:SYMBOLICSET\n#MEMBER:DIM\n1\n#VECTOR:ETA\n#BEGIN:1\n1\n#END\n#VECTOR:LOWER_LEFT\n#BEGIN:1\n0\n#END\n#VECTOR:UPPER_RIGHT\n#BEGIN:1\n5\n#END\n#VECTOR:BDD_VAR_ID_IN_DIM_1\n#BEGIN:3\n0\n1\n2\n#END\n"
	tinyV01      = "#scots dimension: 1\n#scots grid parameter eta: 0.5\n#scots measurement error bound: 0\n#scots coordinate of first grid point: 0\n" +
		"#scots coordinate of last grid point: 2.5\n#scots number of grid points (per dim): 6\n#scots index of bdd variables: 0 1 2\n" + tinyBDD
	tinyDescribed = "#lazysafe state x\n#lazysafe grid first 0 eta 1 cells 3\n#lazysafe bits 0 1\n#lazysafe input u\n#lazysafe values 1 4\n#lazysafe bits 2\n" +
		"#lazysafe layer 1 of 1 tau 0.5\n#lazysafe shifts 0\n" + tinyBDD
)

func tuples(l gridset.Layer) [][]int {
	var all [][]int
	for tuple := range l.All() {
		all = append(all, slices.Clone(tuple))
	}
	slices.SortFunc(all, slices.Compare)
	return all
}

func TestNumbering(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want [][]int
	}{
		"first axis fastest":  {tinySparse, [][]int{{0, 1, 1}, {2, 0, 0}, {2, 0, 2}}},
		"rows in any order":   {strings.Replace(tinySparse, "2 0 2 \n3 1 ", "3 1\n4\n2 2 0", 1), [][]int{{0, 1, 1}, {2, 0, 0}, {2, 0, 2}}},
		"one column":          {strings.Replace(tinySparse, "6 3\n2 0 2", "6 1\n2 2", 1), [][]int{{0, 1, 1}, {2, 0, 2}}},
		"no rows":             {strings.Replace(tinySparse, "2 0 2 \n3 1 \n", "", 1), nil},
		"grid points":         {tinyPoints, [][]int{{1, 0}, {2, 1}}},
		"highest bit, masked": {tinySymbolic, [][]int{{4}, {5}}},
		"lowest bit, masked":  {tinyV01, [][]int{{1}, {3}, {5}}},
		"described":           {tinyDescribed, [][]int{{2, 0}, {2, 1}}},
	} {
		// The name says nothing of the format.
		f := load(t, folder(t, "f.txt", c.text, "f.bdd", tinyBDD)+"f.txt")
		if got := tuples(f.Set.Layers[0]); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestExtraVariablesAreQuantifiedAway(t *testing.T) {
	// If variable 0, then 1 and 7, and else 2 and not 7. The grid has 1, 2 and 3.
	const diagram = ".ver DDDMP-2.0\n.mode A\n.varinfo 0\n.nnodes 5\n.nvars 8\n.nsuppvars 4\n.ids 0 1 2 7\n.permids 0 1 2 7\n.nroots 1\n.rootids 5\n.nodes\n" +
		"1 T 1 0 0\n2 7 3 1 -1\n3 1 1 2 -1\n4 2 2 2 1\n5 0 0 3 -4\n.end\n"
	for text, want := range map[string][][]int{
		strings.Replace(tinySymbolic, "3\n0\n1\n2", "3\n1\n2\n3", 1):                                   {{2}, {3}, {4}, {5}},
		strings.NewReplacer("variables: 0 1 2", "variables: 1 2 3", tinyBDD, diagram).Replace(tinyV01): {{1}, {2}, {3}, {5}},
	} {
		l := load(t, folder(t, "f.scs", text, "f.bdd", diagram)+"f.scs").Set.Layers[0]
		if got := tuples(l); !reflect.DeepEqual(got, want) || !slices.Equal(l.Extra, []int{0, 7}) {
			t.Errorf("got %v without the variables %v, want %v", got, l.Extra, want)
		}
	}
}

func TestStagesAreToldFromLayers(t *testing.T) {
	fine, coarse := sample(t, "stages/C1.bdd"), sample(t, "stages/C2.bdd")
	var many []string
	for i := range 2 * limits.Layers {
		many = append(many, fmt.Sprintf("C%d.bdd", i+1), []string{coarse, fine}[i%2])
	}
	for name, c := range map[string]struct {
		files  []string
		staged bool
	}{
		"each once, from the coarsest": {[]string{"C/C1.bdd", coarse, "C/C2.bdd", fine}, false},
		"the same, with a target":      {[]string{"C/C1.bdd", coarse, "C/C2.bdd", fine, "G/G1.bdd", ""}, true},
		"back to a coarser":            {[]string{"Z1.bdd", fine, "Z2.bdd", coarse}, true},
		"not MASCOT's names":           {[]string{"a1.bdd", fine, "a2.bdd", coarse}, false},
		"twice the same":               {[]string{"a1.bdd", coarse, "a2.bdd", fine, "a3.bdd", fine}, true},
		"more than there are layers":   {many, true},
	} {
		if s := load(t, folder(t, c.files...)).Set; s.Staged != c.staged || s.States != 1 || len(s.Grids()) != 2 {
			t.Errorf("%s: staged is %v, with %d states and the grids %v", name, s.Staged, s.States, s.Grids())
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16 := func(text string) string {
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return wide
	}
	replacing := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	for name, change := range map[string]func(string) string{
		"CRLF":        replacing("\n", "\r\n"),
		"CR":          replacing("\n", "\r"),
		"mark":        func(text string) string { return "\ufeff" + text },
		"UTF-16":      utf16,
		"tabs":        replacing(" ", "\t", "\n", "\t\t\n"),
		"commas":      replacing(" ", ",", "\n", ",,\r\n"),
		"semicolons":  replacing(" ", ";", "\n", ";;\n;;;\n"),
		"quoted":      func(text string) string { return `"` + replacing(" ", `","`, "\n", "\"\n\"")(text) + `"` },
		"typeset":     replacing("\n-", "\n−", " ", "\u00a0"),
		"no last end": strings.TrimSpace,
	} {
		for _, text := range []string{tinySparse, tinyPoints, tinySymbolic, tinyV01, tinyDescribed} {
			want := load(t, folder(t, "f.scs", text, "f.bdd", tinyBDD)+"f.scs")
			got := load(t, folder(t, "f.scs", change(text), "f.bdd", change(tinyBDD))+"f.scs")
			if !reflect.DeepEqual(got.Set, want.Set) {
				t.Errorf("%s: got %+v, want %+v", name, got.Set, want.Set)
			}
		}
	}

	binary := sample(t, "dcdc-small.v01.bdd")
	got := load(t, folder(t, "f", "\ufeff"+replacing("\n", "\r\n")(binary))+"f")
	if !reflect.DeepEqual(got.Set, load(t, samples+"dcdc-small.v01.bdd").Set) {
		t.Error("a binary file reads differently with a mark and CRLF")
	}
}

var located = regexp.MustCompile(`f\.(scs|bdd)(:\d+|: byte \d+): `)

func TestEveryTruncationIsRefused(t *testing.T) {
	path := folder(t, "f.bdd", tinyBDD) + "f.scs"
	for _, text := range []string{tinySparse, tinyPoints, tinySymbolic, tinyV01, tinyDescribed, sample(t, "dcdc-small.v01.bdd")} {
		for n := 1; n < len(text)-1; n++ {
			if _, err := Read(t.Context(), path, strings.NewReader(text[:n])); err == nil || !located.MatchString(err.Error()) {
				t.Fatalf("%q: got %v", text[:n], err)
			}
		}
	}
}

func TestDamage(t *testing.T) {
	for _, c := range []struct{ text, from, to, want string }{
		{tinySparse, "0.5", "0,5", "f.scs:9: #VECTOR:ETA: expected 1 value, found 2; if that is a decimal comma"},
		{tinySparse, "0.5", "0", "f.scs:9: axis 1: eta is 0"},
		{tinySparse, "0.5", "0.3", "f.scs:19: axis 1: steps of 0.3 do not lead"},
		{tinySparse, "0.5", "1e-12", "f.scs:19: axis 1: 1000000000001 grid points are more than the limit"},
		{tinySparse, "DIM\n2", "DIM\n2000000000", "f.scs:6: the number of axes"},
		{tinySparse, "#BEGIN:2", "#BEGIN:2000000000", "f.scs:8: the length of #VECTOR:ETA"},
		{tinySparse, "6 3", "7 3", "f.scs:40: the number of rows"},
		{tinySparse, "6 3", "6 2", "f.scs:40: the matrix has 2 columns"},
		{tinySparse, "6 3", "6 1", "f.scs:41: a cell and its one input"},
		{tinySparse, "3 1 ", "6 1", "f.scs:42: the cell's number"},
		{tinySparse, "3 1 ", "3 3", "f.scs:42: an input's number"},
		{tinySparse, "3 1 ", "2 1", "cell 2 is listed twice"},
		{tinySparse, "3 1 ", "3 \x00", "line 42 holds a zero byte"},
		{tinySparse, "STATICCONTROLLER", "TRANSITIONFUNCTION", "f.scs:2: \"#TYPE:TRANSITIONFUNCTION\" is neither"},
		{tinySparse, "STATICCONTROLLER", "WINNINGDOMAIN", "without its grids"},
		{"#lazysafe state x\n#lazysafe layer 1 of 1 tau 1\n" + tinySymbolic, "3\n0\n1\n2", "3\n3\n1\n2", "tests variable 0, which belongs to no axis"},
		{tinyDescribed, "bits 0 1", "bits 3 1", "tests variable 0, which belongs to no axis"},
		{tinySymbolic, "3\n0\n1\n2", "3\n0\n1\n1", "lists BDD variable 1 twice"},
		{tinySymbolic, "3\n0\n1\n2", "2\n0\n1", "f.scs:18: the length of"},
		{tinyV01, "eta: 0.5", "eta: 0,5", "f.scs:2: a coordinate is \"0,5\", not a finite number; if that is a decimal comma"},
		{tinyV01, "dim): 6", "dim): 7", "f.scs:6: axis 1: 7 points 0.5 apart do not lead from 0 to 2.5"},
		{tinyV01, "variables: 0 1 2", "variables: 0 1", "f.scs:7: the line with \"index\": expected 3 values"},
		{tinyV01, "first", "frist", "no #scots line with \"first\""},
		{tinyV01, "1\n.rootids 2", "2\n.rootids 2 1", "has 2 roots"},
		{tinyDescribed, "first 0", "first 1e20", "f.scs:2: eta is 1, too small"},
		{tinyDescribed, "eta 1", "eta 1e308", "f.scs:2: the grid reaches past"},
		{tinyDescribed, "cells 3", "cells", "f.scs:2: cells is missing"},
		{tinyDescribed, "bits 0 1", "bits 0", "f.scs:3: these bits do not fit"},
		{tinyDescribed, "values 1 4", "values 4 1", "f.scs:6: these bits do not fit"},
		{tinyDescribed, "shifts 0", "shifts 2", "do not fit the BDD"},
		{tinyDescribed, "#lazysafe input u\n", "", "do not fit the file's axes"},
		{"# a comment\nname = 1\n", "", "", `f.scs:2: with the line "name = 1" it is not a SCOTS`},
		{"\x89PNG\x00", "", "", "not a SCOTS"},
		{"", "", "", "empty"},
	} {
		dir := folder(t, "f.scs", strings.Replace(c.text, c.from, c.to, 1), "f.bdd", tinyBDD)
		if _, err := Load(t.Context(), dir+"f.scs"); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q for %q: got %v, want %q", c.to, c.from, err, c.want)
		}
	}
}

func TestHeadersAllocateNothing(t *testing.T) {
	if strconv.IntSize < 64 {
		t.Skip("a 32-bit program refuses a sparse file with so many points")
	}
	text := strings.NewReplacer("0.5\n1\n", "1e-8\n1e-8\n", "6 3", "10000000200000001 3").Replace(tinySparse)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f, err := Read(t.Context(), "f", strings.NewReader(text))
	runtime.ReadMemStats(&after)
	if err != nil {
		t.Fatal(err)
	}
	if used := after.TotalAlloc - before.TotalAlloc; used > 4<<20 || f.Set.Layers[0].Elements().Int64() != 3 {
		t.Errorf("got %v elements after allocating %d bytes", f.Set.Layers[0].Elements(), used)
	}
}

// zeros is an endless stream, which counts what it has given.
type zeros struct{ given int }

func (z *zeros) Read(data []byte) (int, error) {
	clear(data)
	z.given += len(data)
	return len(data), nil
}

func TestOtherDataIsNotReadToItsEnd(t *testing.T) {
	var z zeros
	if _, err := Read(t.Context(), "f", &z); !errors.Is(err, ErrUnknown) || z.given > 1<<16 {
		t.Errorf("got %v after %d bytes", err, z.given)
	}
}

func TestFileSizeLimit(t *testing.T) {
	path := folder(t, "f.scs", tinySparse) + "f.scs"
	if err := os.Truncate(path, limits.ForeignFileBytes+1); err != nil {
		t.Skip(err)
	}
	if _, err := Load(t.Context(), path); err == nil || !strings.Contains(err.Error(), "limit of 1 GiB") {
		t.Errorf("got %v", err)
	}
}

func TestPairsAndFolders(t *testing.T) {
	labelled := "#lazysafe state x\n#lazysafe layer 1 of 2 tau 1\n" + tinyV01
	for _, c := range []struct {
		files  []string
		name   string
		layers int // none in a bare file
		err    string
	}{
		{[]string{"f.bdd", tinyBDD}, "f.bdd", 0, ""},
		{[]string{"f.bdd", tinyBDD, "f.scs", tinySparse}, "f.bdd", 0, ""},
		{[]string{"F.BDD", tinyBDD, "F.SCS", tinySymbolic}, "F.BDD", 1, ""},
		{[]string{"f.bdd", tinyBDD, "f.scs", tinySymbolic[:60]}, "f.bdd", 0, "f.scs:6:"},
		{[]string{"f.scs", tinySymbolic}, "f.scs", 0, "holds only the grid of a BDD: cannot read"},
		{[]string{"f.scs", tinySymbolic, "f.bdd", tinyV01}, "f.scs", 0, "has a grid of its own"},
		{[]string{"C/C1.bdd", tinyV01, "C/C2.bdd", tinyV01, "Z/Z1.bdd", ""}, "", 2, ""},
		{[]string{"C1.bdd", tinyV01, "Z1.bdd", "", "._C2.bdd", ""}, "", 1, ""},
		{[]string{"a1.scs", tinySymbolic, "a1.bdd", tinyBDD, "a2.scs", tinySymbolic, "a2.bdd", tinyBDD}, "", 2, ""},
		{[]string{"a.layer1.bdd", labelled, "a.layer2.bdd", labelled, "C1.bdd", ""}, "a", 2, ""},
		{[]string{"a.layer1.bdd", labelled}, "", 0, "is one of 2 layers, but its folder holds 1"},
		{[]string{"C1.bdd", tinyV01, "C3.bdd", tinyV01}, "", 0, "the layer C2 is missing"},
		{[]string{"a1.bdd", tinyV01, "b1.bdd", tinyV01}, "", 0, "several controllers (a, b)"},
		{[]string{"C1.bdd", tinyV01, "C2.scs", tinySparse}, "", 0, "differ in format or axes"},
		{[]string{"C1.bdd", tinyBDD}, "", 0, "is not one layer on a grid"},
		{[]string{"f.bdd", tinyV01}, "", 0, "a folder without layers"},
		{nil, "absent", 0, "cannot read"},
	} {
		f, err := Load(t.Context(), folder(t, c.files...)+c.name)
		switch {
		case c.err != "" || err != nil:
			if c.err == "" || err == nil || !strings.Contains(err.Error(), c.err) {
				t.Errorf("%.9q: got %v, want %q", c.files, err, c.err)
			}
		case c.layers == 0 && f.Bare == nil, c.layers > 0 && (f.Set == nil || len(f.Set.Layers) != c.layers):
			t.Errorf("%.9q: got %+v, want %d layers", c.files, f, c.layers)
		}
	}
}

// FuzzRead checks that an error names the file, and that whatever is read can
// be counted and equals itself. A grid of SCOTS v0.2 gets a small BDD.
func FuzzRead(f *testing.F) {
	for _, text := range []string{tinySparse, tinyPoints, tinySymbolic, tinyV01, tinyDescribed, sample(f, "dcdc-small.v01.bdd")} {
		f.Add([]byte(text))
	}
	dir := f.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "f.bdd"), []byte(tinyBDD), 0o666); err != nil {
		f.Fatal(err)
	}
	path := filepath.Join(dir, "f.scs")
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(t.Context(), path, bytes.NewReader(data))
		if err != nil {
			if !strings.HasPrefix(err.Error(), path) {
				t.Fatalf("the error does not say where: %v", err)
			}
			return
		}
		if file.Set == nil {
			return
		}
		for _, l := range file.Set.Layers {
			l.Elements()
		}
		self := compare.Operand{Set: file.Set}
		r, err := compare.Compare(t.Context(), self, self, compare.Options{})
		if err != nil && !strings.Contains(err.Error(), "limit") || err == nil && !r.Equal() {
			t.Fatalf("the file does not equal itself: %v", err)
		}
	})
}
