package code

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

// octave runs a script of the folder.
func (f folder) octave(input []byte, script string) []byte {
	f.t.Helper()
	return f.run(input, tool(f.t, "octave-cli"), "--norc", "--no-history", "--quiet", script)
}

func agreeInOctave(t *testing.T, all []vector) {
	t.Helper()
	tool(t, "octave-cli")
	f := newFolder(t)
	for i, v := range all {
		name := fmt.Sprintf("c%d.m", i)
		f.write(name, text(MATLAB(t.Context(), v.c, name)))
	}
	agree(t, all, f.octave(questions(all), "serve.m"))
}

func TestOctaveAgreesWithGo(t *testing.T) {
	t.Parallel()
	agreeInOctave(t, shortened(vectors(), min(fewRuns**scale, 40)))
}

func TestTheFunctionIsNamedAfterItsFile(t *testing.T) {
	for path, want := range map[string]string{
		"a b/Lane_2.m": "= Lane_2(request", "-": "= lazysafe_controller(", "/dev/fd/3": "= lazysafe_controller(",
		"my-lane.m": `"my-lane" cannot be`, "2x.m": "ASCII letter", "θ.m": "ASCII letter", ".m": "ASCII letter", "a.b.m": "ASCII letter",
		strings.Repeat("a", 64) + ".m": "at most 63", "end.m": "keyword", "floor.m": "would hide", "own__set.m": "would hide",
	} {
		source, err := MATLAB(t.Context(), line(), path)
		got := fmt.Sprint(err)
		if err == nil {
			got, _, _ = strings.Cut(text(source, nil), "\n")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}

// Octave's warning of its own extensions, which serve.m turns on, misses most of them.
func TestTheCodeIsMATLABToo(t *testing.T) {
	code := text(MATLAB(t.Context(), named("é")[0], "c.m")) + text(MATLAB(t.Context(), testkit.GoalController(unitLine(8), abstraction.Patrol, 1), "c.m"))
	for _, v := range orderedVectors()[:3] {
		code += text(MATLAB(t.Context(), v.c, "c.m"))
	}
	// A quote after a point transposes.
	code = regexp.MustCompile(`\.'|'[^'\n]*'|%.*`).ReplaceAllString(code, " ")
	if found := regexp.MustCompile(`["#!]|[-+*/^|&]=|\+\+|--|\*\*|\)[({]|\][({]`).FindString(code); found != "" {
		t.Errorf("only Octave knows %s", found)
	}
	assigned := regexp.MustCompile(`(?m)^function .*|^[^=\n]*[^=~<>] = `).FindAllString(code, -1)
	words := regexp.MustCompile(`(?:^|[^\w.])([a-zA-Z]\w*)`)
	known := strings.Fields("case else elseif end for function if otherwise persistent return switch while")
	for _, word := range words.FindAllStringSubmatch(strings.Join(assigned, " "), -1) {
		known = append(known, word[1])
	}
	for _, word := range words.FindAllStringSubmatch(code, -1) {
		if !slices.Contains(known, word[1]) && !slices.Contains(slices.Concat(matlabCalls, matlabSearchCalls), word[1]) {
			t.Fatalf("the code uses %s, which is not among the functions known to both programs", word[1])
		}
	}
}

const octaveManners = `
[u, status] = guard('filter', single(0.25), int8(9), []);
assert(isa(u, 'double') && u == 0.7 && status == 2 && guard('control', single(0.6)) == 0);
about = guard('info');
assert(about.clock == 0.5 && isequal(about.inputs, [0.1; 0.7]) && strcmp(about.input_units{1}, 'V'));
for call = {@() guard(), @() guard('control', [1 2]), @() guard('control', 'x'), @() guard('filter', 0, 0), ...
        @() guard('filter', 0, [], []), @() guard('allowed', 0, [3; 1]), @() plain('filter', 0, [], [])}
    try
        call{1}();
    catch fault
        disp(fault.message);
    end
end
`

func TestOctavesManners(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("guard.m", text(MATLAB(t.Context(), line(), "guard.m")))
	f.write("plain.m", text(MATLAB(t.Context(), testkit.Controller(unitLine(2)), "plain.m")))
	f.write("manners.m", octaveManners)
	want := `the first argument must be 'control', 'filter', 'allowed' or 'info'
x needs 1 number(s), but has 2
x must be real numbers
this request must be followed by x, wanted and memory, which is [] at first
wanted needs 1 number(s), but has 0
memory must be [], or what this filter last returned
` + noFilter + "\n"
	if got := string(f.octave(nil, "manners.m")); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
