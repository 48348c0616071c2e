package problem

import (
	"maps"
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// override returns f with its value given by a command-line option.
func override(f field, option string, kind unstable.Kind, text string) field {
	return field{node: &node{kind: kind, text: text}, at: nowhere, key: f.key, table: option, name: f.name}
}

// indexOfName finds a name in any spelling that expressions take for the same, or returns -1.
func indexOfName(names []string, target string) int {
	canonical := expr.Canonical(target)
	return slices.IndexFunc(names, func(name string) bool { return expr.Canonical(name) == canonical })
}

// cellOverrides returns, by state, the field that [Options.Cells] gives it, if any.
func (r *reader) cellOverrides(tables []field, states []abstraction.State, cells map[string]string) []field {
	names, fields := make([]string, len(states)), make([]field, len(states))
	for i, state := range states {
		names[i] = state.Name
	}
	for _, target := range slices.Sorted(maps.Keys(cells)) {
		if i := indexOfName(names, target); i >= 0 {
			fields[i] = override(tables[i].child("cells"), "--cells: "+tables[i].label(), unstable.String, cells[target])
		} else {
			r.mistakes = append(r.mistakes, mistake{nowhere, "--cells: " + textin.Quote(target) + " is not the name of a state" + suggest.Hint(target, names)})
		}
	}
	return fields
}
