package export

import (
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
)

func TestTheCHeaderDescribesThePlant(t *testing.T) {
	p := line(-1, 1, 3, 1, 2)
	notes := []string{"*tau counts steps", "The guarantee ends beyond an", "these disturbances"}
	plain := exportC(t, controllerOf(t, p, always), "c")

	p.Tau, p.States[0].Rate, p.States[0].Next, p.States[0].Open = 2, "", "load", abstraction.Above
	p.Growth, p.Disturbances = nil, []abstraction.Disturbance{{Name: "load", Range: abstraction.Interval{Hi: 2}}}
	p.Units = map[string]string{p.States[0].Name: "*/\n#error %d pre_ ??/", p.Inputs[0].Name: "m/s", "load": "kg"}
	source := exportC(t, controllerOf(t, p, always), "c")
	for _, note := range notes {
		if strings.Contains(plain, note) || !strings.Contains(source, note) {
			t.Errorf("%q must be said of the second plant only", note)
		}
	}
	for _, want := range []string{` in "*\/\n#error %d pre_ ?\?/", from `, ", open above\n", ` in "m/s"` + "\n", `"load" in "kg", from 0 to 2`} {
		if !strings.Contains(source, want) {
			t.Errorf("the C lacks %s:\n%.1500s", want, source)
		}
	}
	compile(t, source, append(strict, "-fsyntax-only")...)
}
