package plot

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
)

// mostListed is the most names that a caption or a legend lists where it can be briefer.
const mostListed = 6

// caption says where the slice lies, or is empty if the picture shows every state.
func (f *frame) caption() string {
	hidden, rest := f.hidden(), ""
	if len(hidden) == 0 {
		return ""
	}
	if t := f.options.Trace; t != nil && len(hidden) > mostListed {
		hidden = slices.DeleteFunc(hidden, func(i int) bool { return f.at[i] == t.States[0][i] })
		if len(hidden) == 0 {
			return "slice at the start of the run" + f.traceCaption()
		}
		if len(hidden) < len(f.hidden()) {
			rest = ", and otherwise at the start of the run"
		}
	}
	var names []string
	var values []float64
	for _, i := range hidden {
		names, values = append(names, f.Names[i]), append(values, f.at[i])
	}
	if rest != "" {
		return "slice at " + strings.Join(assignments(names, values, f.units), ", ") + rest + f.traceCaption()
	}
	return "slice at " + briefAssignments("state", names, values, f.units) + f.traceCaption()
}

// assignments returns "gap = 60 m" for each name.
func assignments(names []string, values []float64, units map[string]string) (parts []string) {
	for i, name := range names {
		parts = append(parts, strings.TrimSpace(name+" = "+short(values[i])+" "+units[name]))
	}
	return parts
}

// briefAssignments joins the [assignments] of some states or inputs. It sums up those that have the
// commonest value, if they are many.
func briefAssignments(kind string, names []string, values []float64, units map[string]string) string {
	parts := assignments(names, values, units)
	valueOf := func(part string) string { return part[strings.Index(part, " = "):] }
	counts, commonest := map[string]int{}, ""
	for _, part := range parts {
		counts[valueOf(part)]++
		if counts[valueOf(part)] > counts[commonest] {
			commonest = valueOf(part)
		}
	}
	if counts[commonest] > mostListed {
		parts = slices.DeleteFunc(parts, func(part string) bool { return valueOf(part) == commonest })
		if len(parts) > 0 || kind == "state" {
			kind = "other " + kind
		}
		parts = append(parts, fmt.Sprintf("all %d %ss%s", counts[commonest], kind, commonest))
	}
	return strings.Join(parts, ", ")
}

// short returns a number for a label.
func short(x float64) string {
	if x == 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// Count returns a count for a label: whole, or to four digits if it is too long for one.
func Count(n *big.Int) string {
	const longest = 15
	if whole := n.String(); len(whole) <= longest {
		return whole
	}
	return fmt.Sprintf("%.4g", new(big.Float).SetInt(n))
}

func interval(b abstraction.Interval) string { return "[" + short(b.Lo) + ", " + short(b.Hi) + "]" }
