package foreign

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
)

// MASCOT names a folder and its files alike: C/C1.bdd, C/C2.bdd and so on.
const (
	mascotStem = "C" // the controllers
	// mascotDomains are the domains of the controllers, and mascotGoals the target on each layer.
	mascotDomains = "Z"
	mascotGoals   = "G"
)

// areStages reports whether files are from a run of MASCOT for reaching a target. For safety MASCOT
// writes each layer once, from the coarsest, with variables of its own. For a target it writes a file
// whenever it leaves a layer, and it may return to that layer.
func areStages(files []*File) bool {
	if len(files) < 2 || files[0].Format != V01 || files[0].Layers != 0 {
		return false
	}
	dir, name := filepath.Split(files[0].Paths[0])
	ofRun := strings.HasPrefix(name, mascotStem+"1.") || strings.HasPrefix(name, mascotDomains+"1.")
	if _, err := os.Stat(filepath.Join(dir, "..", mascotGoals, mascotGoals+"1.bdd")); ofRun && err == nil {
		return true
	}
	for i, f := range files[1:] {
		l := f.Set.Layers[0]
		recurs := slices.ContainsFunc(files[:i+1], func(earlier *File) bool { return sameVariables(f, earlier) && l.SameGrid(earlier.Set.Layers[0]) })
		if recurs || ofRun && gridset.ByFineness(files[i].Set.Layers[0], l) < 0 {
			return true
		}
	}
	return false
}

func sameVariables(a, b *File) bool { return slices.EqualFunc(a.ids, b.ids, slices.Equal) }

// mascotStates returns how many axes are states, or zero if that is not clear.
// MASCOT gives each layer's states variables of their own, and all layers the
// same for the inputs.
func mascotStates(files []*File) int {
	others := slices.DeleteFunc(slices.Clone(files), func(f *File) bool { return sameVariables(f, files[0]) })
	if len(others) == 0 {
		return 0
	}
	states := 0
	for axis, ids := range files[0].ids {
		shared := slices.ContainsFunc(others, func(f *File) bool {
			return slices.ContainsFunc(f.ids[axis], func(id int) bool { return slices.Contains(ids, id) })
		})
		if !shared && states != axis {
			return 0
		}
		if !shared {
			states++
		}
	}
	return states
}
