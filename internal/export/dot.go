package export

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
)

// writeDOT draws the layers' diagrams as one graph with shared nodes. Edges to
// false are left out, which halves the clutter.
func writeDOT(w io.Writer, s *gridset.Set) error {
	out := bufio.NewWriter(w)
	printf := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) } // Flush has the error
	printf("digraph controller {\n  labelloc=t;\n  label=%s;\n  node [shape=ellipse];\n", dotLabel(legend(s)...))
	printf("  n%d [shape=box, label=\"safe\"];\n", bdd.Full)

	names := s.Names(func(name string) string { return name })
	ranks := make([][]string, len(names))
	shared := map[bdd.Branch]bdd.Ref{}
	for i, l := range s.Layers {
		moved := map[bdd.Ref]bdd.Ref{bdd.Empty: bdd.Empty, bdd.Full: bdd.Full}
		for ref, b := range l.Tuples.All() {
			b.Low, b.High = moved[b.Low], moved[b.High]
			if shared[b] == bdd.Empty {
				n := bdd.Full + 1 + bdd.Ref(len(shared))
				shared[b], ranks[b.Var] = n, append(ranks[b.Var], fmt.Sprintf("n%d", n))
				printf("  n%d [label=%s];\n", n, dotLabel(names[b.Var]))
				if b.Low != bdd.Empty {
					printf("  n%d -> n%d [style=dashed];\n", n, b.Low)
				}
				if b.High != bdd.Empty {
					printf("  n%d -> n%d;\n", n, b.High)
				}
			}
			moved[ref] = shared[b]
		}
		printf("  layer%d [shape=box, label=%s];\n", i+1, dotLabel("layer "+strconv.Itoa(i+1), "tau = "+gridset.Short(l.Tau)))
		if root := moved[l.Tuples.Root()]; root != bdd.Empty {
			printf("  layer%d -> n%d;\n", i+1, root)
		}
	}
	for _, nodes := range ranks {
		if nodes != nil {
			printf("  { rank=same; %s; }\n", strings.Join(nodes, "; "))
		}
	}
	printf("}\n")
	return out.Flush()
}

func legend(s *gridset.Set) []string {
	lines := []string{s.Problem, "NAME.k is bit k of an index. Solid: 1. Dashed: 0. No edge: not in the controller."}
	for i, a := range s.Layers[0].Axes {
		if i < s.States {
			lines = append(lines, a.Name+": "+a.Extent())
		} else {
			lines = append(lines, a.Name+": "+a.Points())
		}
	}
	// The assumptions are left out, since they could exceed the longest label that Graphviz reads.
	return append(lines, "guarantee: "+s.Guarantee)
}

// Graphviz reads both backslash escapes and HTML entities in a label.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// dotLabel returns a label that shows some lines of text as they are.
func dotLabel(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = dotEscapes.Replace(oneLine(line))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}
