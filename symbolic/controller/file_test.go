package controller_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const headerSize = 12

func encode(t rapid.TB, c *controller.Controller) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := c.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func decode(t rapid.TB, file []byte) *controller.Controller {
	t.Helper()
	c, err := controller.Read(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func bodyOf(file []byte) []byte { return slices.Clone(file[headerSize : len(file)-sha256.Size]) }

// elaborate has something other than zero in every field that a file stores.
func elaborate(t testing.TB) *controller.Controller {
	t.Helper()
	s := cylinder().Solution()
	p := s.Problem
	p.Name, p.Tau, p.BetweenSamples = "θ \x00\xff\n", 0.1+1e-17, true
	p.Defines = []abstraction.Define{{Name: "k", Expr: "1 / 3"}}
	p.States = append(p.States, abstraction.State{
		Name: "z", Range: abstraction.Interval{Lo: -math.Pi, Hi: 1.0 / 3}, Cells: 1, Rate: "k * z",
		Disturbance: 5e-324, MeasurementError: 0.01, Periodic: true, KeepFine: true,
	})
	p.States[0].Open, p.States[0].DisturbanceRange = abstraction.Above, abstraction.Interval{Lo: -0.1, Hi: 0.3}
	p.Disturbances = []abstraction.Disturbance{{Name: "load", Range: abstraction.Interval{Lo: 1, Hi: 2}}}
	p.Units = map[string]string{"z": "°\n", "load": "N"}
	p.Growth = [][]string{{"0", "0", "0"}, {"0", "0", "0"}, {"0", "0", "k"}}
	p.Safe = abstraction.Region{
		Box:   map[string]abstraction.Interval{"x": {Lo: 0.5, Hi: math.Inf(1)}, "angle": {Lo: -3, Hi: 3}},
		Where: []string{"x^2 <= 70", "x >= k"},
	}
	p.Avoid = []abstraction.Region{{Where: []string{"x >= 7"}}, {Box: map[string]abstraction.Interval{"x": {Lo: 1, Hi: 2}}}}
	s.Engine = "relation"
	s.Stage, s.Partial, s.Layers[0].Unbounded = 1, true, math.MaxUint64
	p.Filter, s.Passes = &abstraction.Filter{Clock: p.Tau / 2, Ranges: map[string]abstraction.Interval{p.Inputs[0].Name: {Lo: 7, Hi: 31}}}, s.Layers[0].Pairs
	p.Start, s.Start = &abstraction.Region{Where: []string{"x <= 3"}}, s.Layers[1].Explored
	s.Effort = controller.Effort{Abstraction: 1, Synthesis: 2e9, Total: 3e12, Filter: 5, PeakNodes: 4}
	s.Guarantee, s.Assumptions = controller.Assumed, []string{"the matrix holds", "θ \x00\xff\n"}
	c, err := controller.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestFileKeepsEveryField(t *testing.T) {
	continuous, discrete := elaborate(t).Solution(), elaborate(t).Solution()
	discrete.Problem.Tau, discrete.Problem.TauRatio, discrete.Problem.Filter.Clock = 3, 2, 3
	for i, s := range discrete.Problem.States {
		discrete.Problem.States[i].Rate, discrete.Problem.States[i].Next = "", s.Rate
	}
	// No one state can have every field.
	// Nor can a problem: TestRandomGoalsComeBackEqual has the goals.
	s, p := continuous, new(*continuous.Problem)
	s.Target, s.Steps, s.Later, p.Reach, p.Stay, p.Patrol = s.Safe, s.Safe, []controller.Leg{{}}, p.Start, p.Start, p.Avoid
	state := p.States[2]
	state.Next, state.Open, state.DisturbanceRange = discrete.Problem.States[2].Next, p.States[0].Open, p.States[0].DisturbanceRange
	// A field that is added to these types must be added to elaborate, and so to the file.
	for _, value := range []any{s, *p, *p.Filter, state, p.Inputs[0], p.Disturbances[0], p.Safe, s.Layers[0], s.Effort} {
		for field, v := range reflect.ValueOf(value).Fields() {
			if v.IsZero() && field.IsExported() && v.Kind() != reflect.Func {
				t.Errorf("the test leaves %T.%s at zero", value, field.Name)
			}
		}
	}
	for _, want := range []controller.Solution{continuous, discrete} {
		path := filepath.Join(t.TempDir(), "with space.lsc")
		c, err := controller.New(want)
		if err == nil {
			err = c.Save(path)
		}
		if err == nil {
			c, err = controller.Load(path)
		}
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Solution(); !reflect.DeepEqual(got, want) {
			t.Errorf("loaded %+v of %+v\nwant %+v of %+v", got, got.Problem, want, want.Problem)
		}
	}
}

func TestRandomControllersComeBackEqual(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p, patches := testkit.DrawPatches(t)
		c := testkit.Controller(p, patches...)
		if got := decode(t, encode(t, c)); !reflect.DeepEqual(got.Solution(), c.Solution()) {
			t.Fatalf("read %+v, want %+v", got.Solution(), c.Solution())
		}
	})
}

func TestGoFunctionsAreLeftOut(t *testing.T) {
	for name, change := range map[string]func(*abstraction.Problem){
		"rate":   func(p *abstraction.Problem) { p.RateFunc = func(_, _, _ []float64) {} },
		"growth": func(p *abstraction.Problem) { p.GrowthFunc = func([]float64) [][]float64 { return nil } },
	} {
		c := elaborate(t)
		change(c.Problem())
		loaded := decode(t, encode(t, c))
		if p := loaded.Problem(); p.States[0].Rate != "" || p.Growth != nil {
			t.Errorf("%s: half of the dynamics was kept: %+v", name, p)
		}
		if x := []float64{2.5, -1.5, 0}; ask(loaded, x).Layer != 2 {
			t.Errorf("%s: %v gives %v", name, x, ask(loaded, x))
		}
		if !bytes.Equal(encode(t, loaded), encode(t, c)) {
			t.Errorf("%s: saving it again changes it", name)
		}
	}
}

func TestAnyDamageIsRefused(t *testing.T) {
	file := encode(t, elaborate(t))
	refuse := func(damage string, at int, damaged []byte) {
		if _, err := controller.Read(bytes.NewReader(damaged)); err == nil {
			t.Errorf("accepted with byte %d %s", at, damage)
		}
	}
	for i := range file {
		refuse("and the rest missing", i, file[:i])
		refuse("missing", i, slices.Delete(slices.Clone(file), i, i+1))
		refuse("doubled", i, slices.Insert(slices.Clone(file), i, file[i]))
		for bit := range 8 {
			changed := slices.Clone(file)
			changed[i] ^= 1 << bit
			refuse("changed", i, changed)
		}
	}
}

func part(tag, content string) string {
	return tag + string(binary.AppendUvarint(nil, uint64(len(content)))) + content
}

// minimal returns the file of a controller with one state of three cells. It is
// built from docs/reference/controller-file.md alone. Each pair of changes replaces the
// part with a tag by some bytes.
func minimal(changes ...string) []byte {
	p := func(tag string, contents ...string) string {
		if i := slices.Index(changes, tag); i >= 0 {
			return changes[i+1]
		}
		return part(tag, strings.Join(contents, ""))
	}
	f := func(x float64) string { return string(binary.LittleEndian.AppendUint64(nil, math.Float64bits(x))) }
	const firstTwoCells = "\x02" + "\x00\x01\x00"
	file := []byte("\x89LSC\r\n\x1a\n\x01\x00\x00\x00" + p("SPEC", "safety") +
		p("PROB", p("NAME", "x"), p("DYNA", "expressions"),
			p("STAT", p("NAME", "x"), p("RANG", f(0), f(3)), p("CELL", "\x03"), p("RATE", "-x"), p("DIST", f(0)), p("MERR", f(0))),
			p("TAU1", f(0.5)), p("TAUR", f(2)), p("NLAY", "\x01"), p("SUBS", "\x05"), p("STAY")) +
		p("ALGO", "lazy") + p("ITER", "\x01") + p("SAFE", firstTwoCells) +
		p("LAYR", p("EXPL", firstTwoCells), p("PAIR", firstTwoCells), p("unbd", "\x00")) + p("efrt"))
	sum := sha256.Sum256(file)
	return append(file, sum[:]...)
}

func TestOptionalPartsMayComeAndGo(t *testing.T) {
	for _, changes := range [][]string{nil, {"efrt", "", "unbd", ""}, {"efrt", part("note", "x")}, {"unbd", part("rank", "\xff")}} {
		c := decode(t, minimal(changes...))
		if ask(c, []float64{1.5}).Tau != 0.5 || ask(c, []float64{2.5}).Layer != 0 {
			t.Errorf("with %q the answers are wrong", changes)
		}
	}
}

func withVersion(file []byte, version byte) []byte {
	file = slices.Clone(file[:len(file)-sha256.Size])
	file[8] = version
	sum := sha256.Sum256(file)
	return append(file, sum[:]...)
}

func TestRefusals(t *testing.T) {
	const huge = "\xff\xff\xff\xff\xff\xff\xff\xff\x7f"
	good := minimal()
	for _, test := range []struct {
		file []byte
		want string
	}{
		{nil, "not a lazysafe controller file: it is empty"},
		{[]byte("name = 'a problem'"), "not a lazysafe controller file"},
		{bytes.ReplaceAll(good, []byte("\r\n"), []byte("\n")), "text mode"},
		{good[:20], "cut short"},
		{good[:len(good)-1], "bytes are changed or missing"},
		{withVersion(good, 3), "has format version 3, newer than the version 2 that this lazysafe reads; upgrade"},
		{withVersion(good, 3)[:100], "is damaged, or has format version 3"},
		{withVersion(good, 0), "no format version 0"},
		{minimal("SPEC", part("SPEC", "reach-avoid")), `the specification "reach-avoid", which needs a newer version`},
		{minimal("DYNA", part("DYNA", "discrete")), `dynamics of the kind "discrete", which needs a newer version`},
		{minimal("efrt", part("GOAL", "")), `a part "GOAL", which needs a newer version`},
		{minimal("unbd", part("RANK", "")), `a part "RANK", which needs a newer version`},
		{minimal("efrt", "efrt"+huge), "longer than what holds it"},
		{minimal("efrt", "ef"), "longer than what holds it"},
		{minimal("PROB", ""), "PROB stands 0 times"},
		{minimal("efrt", part("ALGO", "eager")), "ALGO stands 2 times"},
		{minimal("ITER", part("ITER", "\x01\x01")), "ITER is not a number"},
		{minimal("RANG", part("RANG", "12345678")), "RANG has 1 numbers instead of 2"},
		{minimal("DIST", part("DIST", "123456789")), "DIST ends within a number"},
		{minimal("RATE", part("RATE", "")), "has no rate"},
		{minimal("STAT", ""), "no state"},
		{minimal("CELL", part("CELL", "\xff\xff\xff\xff\x07")), "more than the limit"},
		{minimal("NLAY", part("NLAY", "\xff\xff\xff\xff\x07")), "more than the limit"},
		{minimal("NLAY", part("NLAY", "\x00"), "LAYR", ""), "is zero"},
		{minimal("LAYR", ""), "1 layers and the solution 0"},
		{minimal("PAIR", part("PAIR", huge)), "too large"},
		{minimal("PAIR", part("PAIR", "\x02\x00\x01")), "cut short"},
		{minimal("PAIR", part("PAIR", "\x03\x00\x01\x00")), "does not exist"},
		{minimal("PAIR", part("PAIR", "\x02\x00\x02\x00")), "before the first"},
		{minimal("PAIR", part("PAIR", "\x03\x00\x01\x00\x01\x02\x00")), "variable order"},
		{minimal("PAIR", part("PAIR", "\x02\x07\x01\x00")), "tests variable 7"},
		{minimal("PAIR", part("PAIR", "\x02\xff\x7f\x01\x00")), "variable 16383, which no problem has"},
		{minimal("PAIR", part("PAIR", "\x01")), "a cell or an input that does not exist"},
	} {
		if _, err := controller.Read(bytes.NewReader(test.file)); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("error %v, want one with %q", err, test.want)
		}
	}
}

func TestLoadWrapsItsCause(t *testing.T) {
	for path, want := range map[string]error{"missing.lsc": fs.ErrNotExist, "file.go": controller.ErrNotController} {
		if _, err := controller.Load(path); !errors.Is(err, want) || !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("%s: error %v, want %v after the path", path, err, want)
		}
	}
}

func TestAHugeFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge")
	for start, want := range map[string]string{string(minimal()): "larger than the limit", "#SCOTS:v0.2": "not a lazysafe controller"} {
		if err := errors.Join(os.WriteFile(path, []byte(start), 0o666), os.Truncate(path, 1<<30+1)); err != nil {
			t.Fatal(err)
		}
		if _, err := controller.Load(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

// FuzzRead changes the body and then seals it, to get past the checksum.
func FuzzRead(f *testing.F) {
	add := func(file []byte) { f.Add(file[headerSize-4]-1, bodyOf(file)) }
	add(encode(f, testkit.InRandomOrder(elaborate(f), 1)))
	add(encode(f, testkit.Row(2, abstraction.Reach, 1)))
	add(minimal())
	add(encode(f, cylinder()))
	add(encode(f, elaborate(f)))
	for _, goal := range testkit.Goals {
		add(minimalGoal(goal))
		add(encode(f, testkit.GoalController(cylinder().Problem(), goal, 1, patch(1, 0, 0, 3, 0, 1), patch(2, 1, 0, 2, 0, 1))))
	}
	f.Fuzz(func(t *testing.T, version uint8, body []byte) {
		c, err := controller.Read(bytes.NewReader(controller.Seal(uint32(1+version%controller.FormatVersion), body)))
		if err != nil {
			return
		}
		if s := c.Summary(); s.WinningCells.Cmp(s.Cells) > 0 {
			t.Errorf("%v of %v cells win", s.WinningCells, s.Cells)
		}
		again, random := decode(t, encode(t, c)), rand.New(rand.NewPCG(1, 2))
		for range 10 {
			x := testkit.HardState(random, c.Problem())
			if a := ask(c, x); (a.Layer > 0) != (len(a.Inputs) > 0) || !reflect.DeepEqual(a, ask(again, x)) {
				t.Errorf("%v gives %v, and %v after saving", x, a, ask(again, x))
			}
		}
	})
}
