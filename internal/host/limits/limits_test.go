package limits

import (
	"fmt"
	"math/bits"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// number writes n as the manual does, with commas between thousands.
func number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", number(n/1000), n%1000)
}

func power(n int) string { return fmt.Sprintf("%s (2^%d)", number(n), bits.TrailingZeros(uint(n))) }

func size(n int) string {
	if n >= 1<<30 {
		return fmt.Sprintf("%v GiB", float64(n)/(1<<30))
	}
	return fmt.Sprintf("%v MiB", float64(n)/(1<<20))
}

func TestManualListsTheLimits(t *testing.T) {
	// By heading and first column.
	want := map[string]string{
		"Problems: states":                                           number(States),
		"Problems: cells along one axis":                             power(CellsPerAxis),
		"Problems: input axes":                                       number(InputAxes),
		"Problems: states that are stepped together":                 number(CoupledStates),
		"Problems: combinations of inputs that are stepped together": number(Inputs),
		"Problems: states and named or one-sided disturbances that are stepped together": number(Disturbances),
		"Problems: layers":   number(Layers),
		"Problems: substeps": number(Substeps),
		"Problems: named disturbances, and with a filter the inputs given by `range` too": number(Disturbances),
		"Problems: ticks of a filter's clock that an input is held":                       number(Ticks) + "; " + number(HeldSteps) + " with `RateFunc`",
		"Problems: steps of discrete time that an input is held":                          number(HeldSteps),
		"Problems: defines":         number(Defines),
		"Problems: obstacles":       number(Obstacles),
		"Problems: width of a cell": fmt.Sprintf("at least %v of the largest magnitude in its range, and at least %v", CellShare, CellWidth),

		"Problems: values of one input": number(Inputs),
		"Problems: length of a unit, or of a state's, input's, disturbance's or define's name": number(NameLength) + " characters",
		"Problems: nesting of brackets, signs and powers in an expression":                     number(Nesting),
		"Problems: distinct numbers and operations in all expressions":                         number(Operations),
		"Problems: operations in the growth matrix, times the size of the input set":           number(GrowthWork),

		"Problem files: size": size(ProblemBytes),
		"Problem files: values (numbers, strings, lists and tables)":     number(ProblemValues),
		"Problem files: nesting of lists, inline tables and dotted keys": number(Nesting),
		"Problem files: mistakes reported at once":                       number(Mistakes),

		"Controller files: size":                  size(ControllerBytes),
		"Controller files: nodes in one diagram":  power(ControllerNodes),
		"Controller files: parts within one part": power(ControllerParts),

		"SCOTS, MASCOT and DDDMP files: size":                                        size(ForeignFileBytes),
		"SCOTS, MASCOT and DDDMP files: axes, states and inputs together":            number(ForeignAxes),
		"SCOTS, MASCOT and DDDMP files: grid points along one axis":                  power(CellsPerAxis),
		"SCOTS, MASCOT and DDDMP files: nodes":                                       power(ForeignNodes),
		"SCOTS, MASCOT and DDDMP files: variables":                                   number(ForeignVars),
		"SCOTS, MASCOT and DDDMP files: roots":                                       number(ForeignRoots),
		"SCOTS, MASCOT and DDDMP files: stages in a folder":                          number(ForeignStages),
		"SCOTS, MASCOT and DDDMP files: nodes needed to convert or compare diagrams": power(WorkNodes),

		"Problems: targets of a patrol": number(Targets),

		"Others: size of a trace that is read":                 size(TraceBytes),
		"Others: rows of a trace that is read":                 number(TraceRows),
		"Others: nodes to build exported code":                 power(ExportNodes),
		"Others: a filter's sets, when exported":               size(ExportSetBytes),
		"Others: pairs of a cell and an input in a CSV export": number(ExportRows/1000) + fmt.Sprintf(",%03d (2^32)", ExportRows%1000),
		"Others: nodes to join a factor to a written relation": power(RelationNodes),
		"Others: `--workers`":                                  number(Workers),

		"Others: line of a trace, or of the CSV of `query --states`, which may have any number of rows": size(LineBytes),
		"Others: title lines above the header of either":                                                number(TitleLines),
	}
	manual, err := os.ReadFile("../../../docs/reference/limits.md")
	if err != nil {
		t.Fatal(err)
	}
	row, heading := regexp.MustCompile(`^\| (.+) \| (.+) \|$`), ""
	for line := range strings.Lines(string(manual)) {
		line = strings.TrimSpace(line)
		if title, ok := strings.CutPrefix(line, "## "); ok {
			heading = title
		}
		if columns := row.FindStringSubmatch(line); columns != nil && columns[1] != "what" {
			key := heading + ": " + columns[1]
			if columns[2] != want[key] {
				t.Errorf("%s: the manual says %q, and the code %q", key, columns[2], want[key])
			}
			delete(want, key)
		}
	}
	for key := range want {
		t.Errorf("%s: the manual has no such row", key)
	}
}
