package main

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/study/compare"
)

// foreignReport is what info says of another program's file.
type foreignReport struct {
	Format   foreign.Format `json:"format"`
	Files    []string       `json:"files"`
	Name     string         `json:"name,omitempty"`
	Elements *big.Int       `json:"elements"`
	// States and DomainCells are left out where the file does not say which axes are states.
	States      int          `json:"states,omitempty"`
	DomainCells *big.Int     `json:"domain_cells,omitempty"`
	Grids       []gridReport `json:"layers,omitempty"`
	// Stages are those of a MASCOT controller for reaching a target. A layer then sums up its stages.
	Stages []stageReport `json:"stages,omitempty"`
	// Extra are the variables that were quantified away.
	Extra     []int        `json:"extra_variables,omitempty"`
	Variables []int        `json:"variables,omitempty"`
	Roots     []rootReport `json:"roots,omitempty"`
}

type gridReport struct {
	File     string       `json:"file,omitempty"`
	Tau      float64      `json:"tau,omitempty"`
	Elements *big.Int     `json:"elements"`
	Nodes    int          `json:"nodes"`
	Axes     []axisReport `json:"axes"`
}

type stageReport struct {
	File     string   `json:"file"`
	Layer    int      `json:"layer"`
	Elements *big.Int `json:"elements"`
}

type axisReport struct {
	Name   string    `json:"name,omitempty"`
	Points int       `json:"points"`
	First  float64   `json:"first"`
	Last   float64   `json:"last"`
	Eta    float64   `json:"eta,omitempty"`
	Values []float64 `json:"values,omitempty"`
}

type rootReport struct {
	Name     string   `json:"name,omitempty"`
	Elements *big.Int `json:"elements"`
	Nodes    int      `json:"nodes"`
}

func newForeignReport(ctx context.Context, con *console, path string, f *foreign.File) (*foreignReport, error) {
	r := &foreignReport{Format: f.Format, Files: f.Paths, Elements: new(big.Int)}
	if f.Set == nil {
		r.addBare(f.Bare)
		return r, nil
	}
	r.Name, r.States, r.Extra = f.Set.Problem, f.Set.States, extraVariables(f.Set)
	r.addGrids(f.Set)
	if r.States > 0 {
		var err error
		r.DomainCells, err = compare.Cells(ctx, compare.Operand{Name: path, Set: f.Set})
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		} else if err != nil {
			con.warnf("the cells of the domain are not counted: %v", err)
		}
	}
	return r, nil
}

func (r *foreignReport) addGrids(s *gridset.Set) {
	if s.Staged {
		r.Stages = make([]stageReport, len(s.Layers))
	}
	for _, on := range s.Grids() {
		g := gridReport{Tau: s.Layers[on[0]].Tau, Elements: new(big.Int)}
		for _, a := range s.Layers[on[0]].Axes {
			g.Axes = append(g.Axes, axisReport{a.Name, a.Count, a.Point(0), a.Point(a.Count - 1), a.Eta, a.Values})
		}
		for _, i := range on {
			l := s.Layers[i]
			elements := l.Elements()
			g.Elements.Add(g.Elements, elements)
			g.Nodes += l.Tuples.Size()
			if s.Staged {
				r.Stages[i] = stageReport{l.Source, len(r.Grids) + 1, elements}
			} else {
				g.File = l.Source
			}
		}
		r.Grids = append(r.Grids, g)
		r.Elements.Add(r.Elements, g.Elements)
	}
}

// extraVariables returns the IDs of the variables that some layer's BDD tests and no axis has.
func extraVariables(s *gridset.Set) (ids []int) {
	for _, l := range s.Layers {
		ids = append(ids, l.Extra...)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func describeExtra(ids []int) string {
	return fmt.Sprintf("the BDD also tests %s outside the grid (%s); as in SCOTS, an element counts if it is there for some value of those",
		plural(len(ids), "variable"), gridset.Join(ids))
}

func describeStages(s *gridset.Set) string {
	return fmt.Sprintf("MASCOT's way to a target, as a sequence of %s on %s; the first stage that holds a state gives its inputs",
		plural(len(s.Layers), "stage"), plural(len(s.Grids()), "layer"))
}

func (r *foreignReport) addBare(f *dddmp.File) {
	var vars []bdd.Var
	for v, variable := range f.Vars {
		vars, r.Variables = append(vars, bdd.Var(v)), append(r.Variables, variable.ID)
	}
	for _, root := range f.Roots {
		elements := root.Diagram.Count(vars)
		r.Roots = append(r.Roots, rootReport{root.Name, elements, root.Diagram.Size()})
		r.Elements.Add(r.Elements, elements)
	}
}

var formatTitles = map[foreign.Format]string{
	foreign.Sparse:   "SCOTS v0.2, sparse",
	foreign.Symbolic: "SCOTS v0.2, with a BDD",
	foreign.V01:      "SCOTS v0.1 or MASCOT",
	foreign.DDDMP:    "DDDMP",
}

func runForeignInfo(ctx context.Context, con *console, path string, f *foreign.File, asJSON bool) error {
	r, err := newForeignReport(ctx, con, path, f)
	if err != nil {
		return err
	}
	if asJSON {
		return con.printJSON(r)
	}
	con.printf("%s: %s\n", formatTitles[f.Format], plain(strings.Join(f.Paths, ", ")))
	if f.Set == nil {
		printBare(con, r)
		return nil
	}
	if r.Name != "" {
		con.printf("problem: %s\n", plain(r.Name))
	}
	if f.Layers > len(r.Grids) {
		con.printf("this is one of a controller's %d layers\n", f.Layers)
	}
	if f.Set.Staged {
		con.printf("%s\n", describeStages(f.Set))
	}
	if r.Extra != nil {
		con.printf("%s\n", describeExtra(r.Extra))
	}
	con.printf("elements: %s\n", count(r.Elements))
	if r.DomainCells != nil {
		con.printf("finest cells in the domain: %s\n", count(r.DomainCells))
	}
	for i, on := range f.Set.Grids() {
		printGrid(con, f.Set, i, f.Set.Layers[on[0]], r.Grids[i])
	}
	if f.Set.Staged {
		rows := [][]string{{"stage", "file", "layer", "elements"}}
		for i, stage := range r.Stages {
			rows = append(rows, []string{countOf(i + 1), plain(stage.File), countOf(stage.Layer), count(stage.Elements)})
		}
		con.printf("\n")
		con.printTable(rows)
	}
	if r.States == 0 {
		con.printf("\nThe format does not say which axes are inputs; they come last.\n")
	}
	return nil
}

func printGrid(con *console, s *gridset.Set, i int, l gridset.Layer, g gridReport) {
	var facts []string
	if len(s.Layers) > 1 {
		facts = append(facts, strings.TrimSpace(fmt.Sprintf("layer %d %s", i+1, plain(g.File))), count(g.Elements)+" elements")
	}
	if l.Tau != 0 {
		facts = append(facts, "sampling time "+number(l.Tau))
	}
	con.printf("\n%s\n", strings.Join(append(facts, plural(g.Nodes, "BDD node")), ", "))
	for j, a := range l.Axes {
		switch {
		case s.States == 0:
			con.printf("  %s: %s; as cells, %s\n", a.Label(j), a.Points(), a.Extent())
		case j < s.States:
			con.printf("  %s (state): %s\n", a.Label(j), a.Extent())
		default:
			con.printf("  %s (input): %s\n", a.Label(j), a.Points())
		}
	}
}

func printBare(con *console, r *foreignReport) {
	con.printf("elements: %s assignments to %s\n", count(r.Elements), plural(len(r.Variables), "variable"))
	con.printf("variable order: %s\n", gridset.Join(r.Variables))
	for i, root := range r.Roots {
		con.printf("%s: %s, %s\n", strings.TrimSpace(fmt.Sprintf("root %d %s", i+1, plain(root.Name))), several(root.Elements, "element"), plural(root.Nodes, "BDD node"))
	}
	con.printf("\nThe file has no grid, and no .scs file of the same name gives one.\n")
}
