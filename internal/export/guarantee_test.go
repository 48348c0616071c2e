package export

import (
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func TestExportsStateTheGuarantee(t *testing.T) {
	c := controllerOf(t, line(-1, 1, 3, 1, 2), always)
	for _, g := range []controller.Guarantee{controller.Proved, controller.Assumed} {
		c, word := testkit.WithGuarantee(c, g), string(g)
		for format, want := range map[Format]string{DOT: `\nguarantee: ` + word + `"`, DDDMP: "\n#lazysafe guarantee " + word + "\n"} {
			if contents, err := render(c, format, "f"); err != nil || !strings.Contains(contents["f"], want) {
				t.Errorf("%s lacks %q: %s, %v", format, want, contents["f"], err)
			}
		}
		for _, format := range []Format{Sparse, Symbolic, V01} {
			contents, err := render(c, format, "f")
			check(t, err)
			for name, content := range contents {
				if strings.Contains(content, "guarantee") {
					t.Errorf("%s: the header of %s has gained a line", format, name)
				}
			}
		}
	}
}

func TestAssumptionsStayText(t *testing.T) {
	c := testkit.WithGuarantee(controllerOf(t, line(-1, 1, 3, 1, 2), always), controller.Assumed,
		"the matrix holds", "*/ #error out\n#lazysafe bits 9\n.nodes ??/", "%d pre_ \\", strings.Repeat("é#", 3000)+" END")

	contents, err := render(c, DDDMP, "f")
	check(t, err)
	if !strings.Contains(contents["f"], "\n#lazysafe assumption the matrix holds\n") {
		t.Errorf("DDDMP lacks an assumption:\n%s", contents["f"])
	}
	for text := range strings.Lines(contents["f"]) {
		if len(text) > dddmp.LongestComment || strings.Count(text, "#") > 1 {
			t.Errorf("DDDMP has the line %q", text)
		}
	}
	if set := roundTrip(t, c, DDDMP, t.TempDir()); len(set.Layers[0].Axes) != 2 {
		t.Errorf("DDDMP reads back as %+v", set)
	}
}
