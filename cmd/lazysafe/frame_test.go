package main

import (
	"context"
	"math/big"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lazysafe/lazysafe/symbolic"
)

func testConsole() (con *console, stdout, stderr *strings.Builder) {
	stdout, stderr = &strings.Builder{}, &strings.Builder{}
	return newConsole(strings.NewReader(""), stdout, stderr), stdout, stderr
}

func TestEveryHelpHasAnExample(t *testing.T) {
	for _, c := range commands {
		con, stdout, _ := testConsole()
		s := con.finish(dispatch(t.Context(), con, []string{c.name, "--help"}))
		_, example, _ := strings.Cut(stdout.String(), "\nExample:\n")
		if s != statusDone || !strings.Contains(example, "lazysafe "+c.name) {
			t.Errorf("%s --help has status %d and the example %q", c.name, s, example)
		}
	}
}

func TestAPanicBecomesAMessage(t *testing.T) {
	con, _, stderr := testConsole()
	s := con.finish((&watch{}).run(t.Context(), con, func(context.Context) error { panic("broken\x1b") }))
	if text := stderr.String(); s != statusFault || !strings.Contains(text, "TestAPanicBecomesAMessage") || !strings.Contains(text, `broken\x1b`) {
		t.Errorf("status %d and message %q", s, text)
	}
}

var someProgress = symbolic.Progress{Iteration: 7, SafeCells: big.NewInt(640000), ExploredCells: big.NewInt(1234)}

func TestLimitsEndWorkThatNeverLooksUp(t *testing.T) {
	for want, w := range map[string]*watch{
		"the time limit of 1ms":     {timeout: timeLimit(time.Millisecond)},
		"the memory limit of 80 MB": {memory: 80e6, timeout: timeLimit(time.Minute)},
	} {
		con, _, _ := testConsole()
		usual := debug.SetMemoryLimit(-1)
		w.record(someProgress)
		err := w.run(t.Context(), con, func(context.Context) error {
			if w.memory > 0 {
				defer runtime.KeepAlive(make([]byte, w.memory))
			}
			<-t.Context().Done()
			return nil
		})
		debug.SetMemoryLimit(usual)
		if statusOf(err) != statusLimit || !strings.Contains(err.Error(), want) ||
			!strings.Contains(err.Error(), "in iteration 7, with 640,000 cells still safe and 1,234 explored") {
			t.Errorf("error %v, want %s and the progress", err, want)
		}
	}
}

func TestProgress(t *testing.T) {
	const line = "iteration 7: 640,000 cells still safe, 1,234 explored, 1.5 s"
	for _, test := range []struct {
		width int
		quiet bool
		want  string
	}{
		{80, false, "\r" + line + "\r" + "\r" + strings.Repeat(" ", len(line)) + "\r"},
		{10, false, "\riteration\r\r         \r"},
		{0, false, ""},
		{80, true, ""},
	} {
		con, _, stderr := testConsole()
		w := &watch{quiet: test.quiet}
		w.record(someProgress)
		w.show(con, 1500*time.Millisecond, test.width)
		con.say("next")
		if stderr.String() != test.want+"next\n" {
			t.Errorf("%+v: got %q", test, stderr)
		}
	}
}

func TestProgressShowsTheStage(t *testing.T) {
	con, _, stderr := testConsole()
	w, p := &watch{}, someProgress
	p.Stage, p.Stages, p.WonCells = 3, 10, big.NewInt(5000)
	w.record(p)
	w.show(con, time.Second, 80)
	if stderr.String() != "\rstage 3 of 10, iteration 7: 5,000 cells won, 1,234 explored, 1.0 s\r" {
		t.Errorf("got %q", stderr)
	}
}

func TestOnlyALongRunOnTheSlowKernelMentionsTheTagOnce(t *testing.T) {
	con, _, stderr := testConsole()
	w := &watch{}
	w.show(con, longRun-1, 0)
	if stderr.Len() > 0 {
		t.Errorf("a short run says %q", stderr)
	}
	w.show(con, longRun, 0)
	w.show(con, 2*longRun, 0)
	if n := strings.Count(stderr.String(), "-tags buddy"); n > 1 || (n == 1) != slowKernel {
		t.Errorf("a long run says %q", stderr)
	}
}

func TestText(t *testing.T) {
	huge := new(big.Int).Lsh(big.NewInt(1), 70)
	for _, test := range []struct{ got, want string }{
		{count(big.NewInt(0)), "0"},
		{count(big.NewInt(999)), "999"},
		{count(huge), "1,180,591,620,717,411,303,424"},
		{percent(big.NewInt(0), big.NewInt(0)), "0%"},
		{percent(big.NewInt(1), huge), "<0.1%"},
		{percent(big.NewInt(99999), big.NewInt(100000)), ">99.9%"},
		{number(0.30000000000000004), "0.3"},
		{plain(`θ "a" \ b`), `θ "a" \ b`},
		{plain("\x1b[2J\r\n\x7f\u009b\u202e\xff"), `\x1b[2J\r\n\x7f\u009b\u202e\xff`},
	} {
		if test.got != test.want {
			t.Errorf("got %q, want %q", test.got, test.want)
		}
	}
}

func TestParseCoordinates(t *testing.T) {
	names := []string{"speed", "θ"}
	for _, text := range []string{"-1.2,5.6", " -1.2 , +5.6 ", "(-1.2, 5.6)", "-1.2 5.6", "−1.2,\u00a056e-1", "θ=5.6,speed = -1.2"} {
		if x, err := parseCoordinates(text, "states", names); err != nil || !slices.Equal(x, []float64{-1.2, 5.6}) {
			t.Errorf("%q gives %v, %v", text, x, err)
		}
	}
	for text, want := range map[string]string{
		"":            "but got 0",
		"1":           "but got 1",
		"1,":          "θ: the number is missing",
		"1,2;3,4":     "write decimals with a point",
		"1,1e999":     "not a finite number",
		"sped=1,θ=2":  `did you mean "speed"`,
		"θ=1,θ=2":     "θ is given twice",
		"1,speed=2":   "speed is given twice",
		"speed=1,2 3": "not a finite number",
	} {
		if _, err := parseCoordinates(text, "states", names); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want %q", text, err, want)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
