package code

import (
	"os"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
)

// The tests of the command run the guide's C.
func TestTheGuidesPythonAndMATLABRun(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	page, err := os.ReadFile("../../../docs/guides/safety-filter.md")
	check(t, err)
	block := func(language string) string {
		_, rest, _ := strings.Cut(strings.ReplaceAll(string(page), "\r", ""), "```"+language+"\n")
		code, _, found := strings.Cut(rest, "```")
		if !found {
			t.Fatalf("the guide has no %s", language)
		}
		return code
	}
	python, f := pythonWithNumPy(t), newFolder(t)
	_, c := testkit.Solve(t, testkit.Problem(t, block("toml")))

	f.write("cart.py", text(Python(t.Context(), c)))
	f.write("shield.py", block("py"))
	f.run(nil, python, "-W", "error", "episodes.py")

	f.write("cart.m", text(MATLAB(t.Context(), c, "cart.m")))
	f.write("drive.m", block("m"))
	f.octave(nil, "drive.m")
}
