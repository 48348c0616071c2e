package trace

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/plant"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var pendulum = &abstraction.Problem{
	States: []abstraction.State{{Name: "θ", MeasurementError: 1}, {Name: "speed", Disturbance: 1}},
	Inputs: []abstraction.Input{{Name: "tau"}},
}

func write(t interface{ Fatal(...any) }, p *abstraction.Problem, rows ...Row) string {
	var out bytes.Buffer
	w := NewWriter(&out, p, slices.ContainsFunc(rows, func(r Row) bool { return r.Wanted != nil }))
	for _, row := range rows {
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWrite(t *testing.T) {
	got := write(t, pendulum,
		Row{0, []float64{1, 2}, []float64{1.5, 2}, 3, 0.25, []float64{-7}, []float64{0, 0.2}, []plant.Switch{{Time: 0.125, Disturbance: []float64{0, 0}}}, nil, 0, 0, 0},
		Row{Time: 0.25, State: []float64{1e-30, 4}})
	const want = "time,θ,speed,tau,layer,tau_,θ_measured,speed_disturbance\n0,1,2,-7,3,0.25,1.5,0.1\n0.25,1e-30,4,,0,0,,\n"
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestReadsBackExactly(t *testing.T) {
	// One state takes the name of the time, and two differ only in case.
	p := &abstraction.Problem{States: []abstraction.State{{Name: "time"}, {Name: "X"}, {Name: "x"}, {Name: `a,"<b>`}}}
	number := rapid.Float64Range(-1e99, 1e99)
	testkit.Check(t, func(t *rapid.T) {
		want := &Path{Times: slices.Sorted(slices.Values(rapid.SliceOfN(number, 1, 5).Draw(t, "times")))}
		var rows []Row
		for _, time := range want.Times {
			state := rapid.SliceOfN(number, 4, 4).Draw(t, "state")
			want.States, rows = append(want.States, state), append(rows, Row{Time: time, State: state})
		}
		if got, err := Read("t.csv", strings.NewReader(write(t, p, rows...)), p); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}

var saved = map[string]string{
	"plain":                 "time,θ,speed\n0,-1.5,2\n0.5,1.125,0.03\n",
	"Windows":               "\uFEFFtime,θ,speed\r\n0,-1.5,2\r\n0.5,1.125,0.03",
	"UTF-16":                "\xff\xfe" + strings.Replace(strings.Join(strings.Split("time\t?\tspeed\n0\t-1.5\t2\n0.5\t1.125\t0.03\n", ""), "\x00"), "?\x00", "\xb8\x03", 1) + "\x00",
	"decimal commas":        "time;θ;speed\n0;-1,5;2\n0,5;1,125;3,00E-02\n",
	"quoted decimal commas": "\"time\",\"θ\",\"speed\"\n0,\"-1,5\",2\n\"0,5\",\"1,125\",\"0,03\"\n",
	"title and blanks":      "sep=;\nMy run; 1\n\ntime;θ;speed;;\n0;-1.5;2;;\n;;;;\n\n0.5;1.125;0.03;;\n",
	"typed":                 "note, Speed , θ, TIME\nstart, +2,\u00a0−1.5, 0\n, .03, 1.125 , 0.5\n",
}

func TestReadsWhatSpreadsheetsSave(t *testing.T) {
	want := &Path{Times: []float64{0, 0.5}, States: [][]float64{{-1.5, 2}, {1.125, 0.03}}}
	for name, text := range saved {
		if got, err := Read("t.csv", strings.NewReader(text), pendulum); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	if got, err := Read("t.csv", strings.NewReader("θ,speed\n1,2\n3,4\n"), pendulum); err != nil || !slices.Equal(got.Times, []float64{0, 1}) {
		t.Errorf("without times: got %v, %v", got, err)
	}
}

var mistakes = map[string]string{
	"":                               "t.csv: the trace is empty",
	"\xe8,speed\n1,2\n":              "save the file as UTF-8",
	"θ,speed\n":                      "t.csv: the trace has a header but no rows",
	"run 1\nθ,sped\n1,2\n":           `t.csv:2: the header has no column "speed", and the file needs one for each of θ, speed; is it "sped"?`,
	"θ,speed,speed\n1,2,3\n":         `t.csv:1: two columns are called "speed"`,
	"θ,speed\n1,2\n\n1\n":            "t.csv:4: speed has no value",
	"θ,speed,tau\n1,2,3\n1,2":        "t.csv:3: the last row has 2 fields and the header 3; the file seems cut off",
	"θ,speed\n1,NaN\n":               `t.csv:2: speed is "NaN", which is not a number`,
	"θ;speed\n1.234,5;1\n":           `t.csv:2: θ is "1.234,5", which is not a number`,
	"θ,speed\n1,5,2,5\n":             "t.csv:2: the row has 4 fields and the header 2",
	"θ;speed\n1,234;2\n":             `"1,234" on line 2 may be a decimal comma or a thousands separator`,
	"θ;speed\n1,234;2\n1;2.5\n":      `"1,234" on line 2 has a comma and "2.5" on line 3 a point`,
	"θ,speed\n1,2\n\"1,2\n":          "t.csv:3: extraneous or missing",
	"time,θ,speed\n1,0,0\n0.5,0,0\n": "t.csv:3: the time goes back from 1 to 0.5",
}

func TestMistakes(t *testing.T) {
	for text, want := range mistakes {
		if _, err := Read("t.csv", strings.NewReader(text), pendulum); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range saved {
		f.Add([]byte(text))
	}
	for text := range mistakes {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		path, err := Read("t.csv", bytes.NewReader(data), pendulum)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "t.csv:") || strings.ContainsAny(err.Error(), "\n\x1b") {
				t.Fatalf("the message is %q", err)
			}
			return
		}
		if span := path.Span(); !(span.Lo < span.Hi) || math.IsInf(span.Hi-span.Lo, 0) {
			t.Fatalf("the times span %v", span)
		}
		rows := make([]Row, len(path.Times))
		for i := range rows {
			rows[i] = Row{Time: path.Times[i], State: path.States[i]}
		}
		if again, err := Read("t.csv", strings.NewReader(write(t, pendulum, rows...)), pendulum); err != nil || !reflect.DeepEqual(again, path) {
			t.Fatalf("%v reads back as %v, %v", path, again, err)
		}
	})
}

func TestSignalsAndRuns(t *testing.T) {
	p := &abstraction.Problem{States: []abstraction.State{{Name: "status"}}, Inputs: []abstraction.Input{{Name: "u"}}}
	text := write(t, p,
		Row{State: []float64{1}, Layer: 1, Tau: 1, Input: []float64{2}, Wanted: []float64{math.Inf(1)}, Status: controller.Corrected},
		Row{Time: 1, State: []float64{3}})
	if want := "time,status,u,layer,tau,u_wanted,status_\n0,1,2,1,1,+Inf,2\n1,3,,0,0,,0\n"; text != want {
		t.Fatalf("got\n%s", text)
	}
	for text, want := range map[string]string{
		text + text:                           "[{0 1} {2 3}] [{[2] [+Inf] true corrected} {[NaN] [NaN] true no guarantee} {[2] [+Inf] true corrected} {[NaN] [NaN] true no guarantee}]",
		"status;u;u_wanted\n0;1;1\n0;1;nan\n": "[{0 1}] [{[1] [1] true passed} {[1] [NaN] true corrected}]",
	} {
		if path, err := ReadSignals("t.csv", strings.NewReader(text), p); err != nil {
			t.Error(err)
		} else if got := fmt.Sprint(path.Runs(), path.Signals); got != want {
			t.Errorf("%q gives %s", text, got)
		}
	}
	if _, err := Read("t.csv", strings.NewReader("status,u\n0,on\n"), p); err != nil {
		t.Errorf("an input that is not asked for matters: %v", err)
	}
}
