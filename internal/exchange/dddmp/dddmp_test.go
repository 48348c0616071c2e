package dddmp

import (
	"bytes"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func sample(t testing.TB, name string) []byte {
	data, err := os.ReadFile("../../../testdata/scots/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// holds evaluates a root where the variable with the ID i is bit i of x.
func holds(f *File, root, x int) bool {
	d := f.Roots[root].Diagram
	ref := d.Root()
	for ref > bdd.Full {
		b := d.At(ref)
		ref = b.Low
		if x>>f.Vars[b.Var].ID&1 != 0 {
			ref = b.High
		}
	}
	return ref == bdd.Full
}

// xorText is x7 XOR x2 and its complement, with x7 moved above x2.
const xorText = `.ver DDDMP-2.0
.mode A
.varinfo 4
.nnodes 3
.nvars 8
.nsuppvars 2
.ids 2 7
.permids 5 1
.nroots 2
.rootids -3 3
.nodes
1 1 0 0
2 1 1 -1
3 0 2 -2
.end
`

func TestComplementedEdgesAndReordering(t *testing.T) {
	f, err := Read("f", []byte(xorText))
	if err != nil {
		t.Fatal(err)
	}
	if f.Vars[0].ID != 7 {
		t.Errorf("the first variable is %d, want 7", f.Vars[0].ID)
	}
	for x := range 256 {
		if want := x>>7&1 != x>>2&1; holds(f, 0, x) != want || holds(f, 1, x) == want {
			t.Fatalf("wrong at %08b", x)
		}
	}
}

func TestTextAndBinaryOfCUDDAgree(t *testing.T) {
	text, err := Read("text", sample(t, "dcdc-small.text.bdd"))
	if err != nil {
		t.Fatal(err)
	}
	binary, err := Read("binary", sample(t, "dcdc-small.symbolic.bdd"))
	if err != nil {
		t.Fatal(err)
	}
	if text.Binary || !binary.Binary || text.Roots[0].Diagram.Size() < 276 || !reflect.DeepEqual(text.Roots, binary.Roots) {
		t.Error("the two modes give different diagrams")
	}
}

func randomFile(t *rapid.T) *File {
	n := rapid.IntRange(0, 11).Draw(t, "vars")
	f := &File{Binary: rapid.Bool().Draw(t, "binary")}
	named, ids := rapid.Bool().Draw(t, "named"), make([]int, n)
	for i := range ids {
		ids[i] = i
	}
	name := func(i int) string {
		if named {
			return fmt.Sprint("θ.", i)
		}
		return ""
	}
	for level, id := range rapid.Permutation(ids).Draw(t, "ids") {
		f.Vars = append(f.Vars, Variable{id, level, name(id)})
	}
	m := bdd.New(n, 0)
	for i := range rapid.IntRange(1, 3).Draw(t, "roots") {
		state := rapid.Uint64().Draw(t, "seed")
		var build func(v int) bdd.Node
		build = func(v int) bdd.Node {
			state = state*6364136223846793005 + 1442695040888963407
			switch {
			case v == n:
				return bdd.Node(state >> 63)
			case state>>60 == 0:
				return build(v + 1)
			}
			return m.Branch(bdd.Var(v), build(v+1), build(v+1))
		}
		f.Roots = append(f.Roots, Root{name(i), m.Freeze(build(0)).Trim()})
	}
	return f
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		want := randomFile(t)
		var data bytes.Buffer
		if err := Write(&data, want); err != nil {
			t.Fatal(err)
		}
		// Binary mode escapes line ends, so it survives their change as text does.
		for _, data := range [][]byte{data.Bytes(), bytes.ReplaceAll(data.Bytes(), []byte("\n"), []byte("\r\n"))} {
			got, err := Read("f", data)
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

func TestNumbersOfBinaryMode(t *testing.T) {
	for _, n := range []int{0, 1, 5, 13, 127, 128, 640, 1<<14 - 1, 1 << 14, 1 << 21, limits.ForeignNodes} {
		r := binaryReader{data: appendNumber(nil, n)}
		if got := r.operand(codeAbsolute); got != n || r.err != nil || r.at != len(r.data) {
			t.Errorf("%d comes back as %d, %v", n, got, r.err)
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, data := range [][]byte{[]byte(xorText), sample(t, "dcdc-small.symbolic.bdd")} {
		for n := range len(data) - 1 { // the last line end may go
			if _, err := Read("f", data[:n]); err == nil || !strings.HasPrefix(err.Error(), "f:") {
				t.Fatalf("%d of %d bytes: got %v", n, len(data), err)
			}
		}
	}
}

func TestDamage(t *testing.T) {
	const binaryHead = ".mode B\n.nnodes 2\n.nvars 1\n.nsuppvars 1\n.ids 0\n.permids 0\n.nroots 1\n.rootids 2\n.nodes\n"
	edited := func(from, to string) string { return strings.Replace(xorText, from, to, 1) }
	binary := func(nodes string) string { return ".ver DDDMP-2.0\n" + binaryHead + "\x00\x00" + nodes }
	for _, c := range []struct{ data, want string }{
		{edited(".mode A", ".mode C"), `f:2: .mode is "C"`},
		{edited(".varinfo 4", ".add"), "f:3: the file holds an ADD"},
		{edited(".varinfo 4", "junk"), `f:3: "junk" is no line`},
		{edited(".varinfo 4", ".nvars 8"), "f:5: .nvars is given twice"},
		{edited(".nnodes 3\n", ""), "f:10: the header has no .nnodes"},
		{edited(".nnodes 3", ".nnodes 2000000000"), "f:4: .nnodes is \"2000000000\", outside 1 to 16777216"},
		{edited(".nnodes 3", ".nnodes 4"), "f:15: the nodes end after 3 of 4"},
		{edited(".ids 2 7", ".ids 2"), "f:7: .ids: expected 2 values, found 1"},
		{edited(".ids 2 7", ".ids 2 8"), "f:7: .ids is \"8\", outside 0 to 7"},
		{edited(".permids 5 1", ".permids 1 1"), "f:8: .permids lists a number twice"},
		{edited("-3 3", "-4 3"), "f:10: .rootids is \"-4\""},
		{edited("-3 3", "0 3"), "f:10: .rootids holds 0"},
		{edited("1 1 0 0", "1 2.5 0 0"), "f:12: the terminal is \"2.5\""},
		{edited("2 1 1 -1", "5 1 1 -1"), "f:13: expected node 2"},
		{edited("2 1 1 -1", "2 1 1 -2"), "f:13: node 2 is damaged: it refers to node 2"},
		{edited("2 1 1 -1", "2 2 1 -1"), "f:13: node 2 is damaged: it breaks the variable order"},
		{edited("3 0 2 -2", "3 1 2 -2"), "f:14: node 3 is damaged: it breaks the variable order"},
		{edited(".end", "4 0 1 1"), "f:15: no .end follows"},
		{binary(""), "f: byte 103: the file ends in node 2 of 2"},
		{binary("\xe4.end"), "f: byte 104: node 2 of 2 is damaged: 0xe4 is no node's code"},
		{binary("\x00\x07.end"), "f: byte 105: node 2 of 2 is damaged: the byte 0x07"},
		{binary("\x74\x08.end"), "it refers to node 0"},
		{binary("\x24\x01\x01\x01\x01\x02.end"), "longer than four bytes"},
		{binary("\x44\x04.end"), "breaks the variable order"},
		{binary("\x64\x64.end"), "no .end follows"},
	} {
		if _, err := Read("f", []byte(c.data)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestHeadersAllocateNothing(t *testing.T) {
	data := strings.NewReplacer(".nnodes 3", fmt.Sprint(".nnodes ", limits.ForeignNodes), ".nvars 8", ".nvars 2000000000").Replace(xorText)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Read("f", []byte(data))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 1<<20 {
		t.Errorf("got %v after allocating %d bytes", err, used)
	}
}

// FuzzRead checks that an error names the file, and that whatever is read keeps
// its meaning when it is written and read again.
func FuzzRead(f *testing.F) {
	f.Add([]byte(xorText))
	f.Add(sample(f, "dcdc-small.symbolic.bdd"))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := Read("f", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f:") {
				t.Fatalf("the error does not say where: %v", err)
			}
			return
		}
		var vars []bdd.Var
		for v := range first.Vars {
			first.Vars[v], vars = Variable{ID: v}, append(vars, bdd.Var(v))
		}
		for i := range first.Roots {
			first.Roots[i].Name = ""
		}
		first.Binary = !first.Binary
		var written bytes.Buffer
		if err := Write(&written, first); err != nil {
			t.Fatal(err)
		}
		second, err := Read("f", written.Bytes())
		if err != nil {
			t.Fatal(err)
		}
		for i, root := range first.Roots {
			if want, got := root.Diagram.Count(vars), second.Roots[i].Diagram.Count(vars); want.Cmp(got) != 0 {
				t.Fatalf("root %d had %v elements, and now %v", i, want, got)
			}
		}
	})
}
