package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/export"
	"github.com/lazysafe/lazysafe/internal/export/code"
	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var exportCommand = command{
	name:     "export",
	operands: "FILE.lsc",
	summary:  "write a controller as C, Python, MATLAB, CSV, a BDD or a SCOTS file",
	about: `Write a controller for another program.

  c          one C99 file with the lookup, and the filter if there is one
  c-header   its declarations, for C and C++
  python     the same as one module, which also takes NumPy's arrays
  matlab     the same as one function for MATLAB and Octave, named after PATH
  csv        one row per cell and safe input
  dddmp      the BDDs for CUDD, with named variables
  dot        the BDDs as a graph for Graphviz
  scots      SCOTS v0.2, sparse: PATH.scs
  scots-bdd  SCOTS v0.2 with a BDD: PATH.scs and PATH.bdd
  scots-v01  SCOTS v0.1 and MASCOT: PATH.bdd

SCOTS has one sampling time per file, so several layers give PATH.layer1,
PATH.layer2 and so on, each on the finest grid. It has no memory either, so
a patrol gives PATH.target1, PATH.target2 and so on.`,
	example:  "lazysafe export dcdc.lsc --format c --prefix boost -o boost.c\nlazysafe export dcdc.lsc --format python -o boost.py\nlazysafe export dcdc.lsc --format scots-v01 -o dcdc",
	required: []string{"format", "output"},
	setup: func(flags *pflag.FlagSet) runner {
		var o export.Options
		format := choiceFlag(flags, "format", "", export.Formats, "what to write")
		flags.StringVarP(&o.Path, "output", "o", "", "write to `PATH`; - is standard output")
		flags.StringVar(&o.Prefix, "prefix", code.DefaultPrefix, "start the names in C with `NAME`")
		target := newTargetFlag(flags, "write only the way to target `N` of a patrol, as a BDD or for SCOTS")
		return func(ctx context.Context, con *console, operands []string) error {
			o.Format = *format
			if o.Format != export.C && o.Format != export.CHeader && flags.Changed("prefix") {
				return errors.New("--prefix goes only with --format c or c-header")
			}
			if err := code.CheckPrefix(o.Prefix); err != nil {
				return fmt.Errorf("--prefix: %w", err)
			}
			return runExport(ctx, con, operands[0], o, target)
		}
	},
}

func runExport(ctx context.Context, con *console, path string, o export.Options, target *targetFlag) error {
	ctrl, err := con.loadController(path)
	if err != nil {
		return err
	}
	if _, err := target.of(ctrl); err != nil {
		return err
	}
	o.Target = target.number
	files, err := export.Plan(ctx, ctrl, o)
	if err != nil {
		return err
	}
	warnOfExport(con, ctrl, files)
	if isDirect(o.Path) {
		if len(files) > 1 {
			return fmt.Errorf("this export has %d files, so it cannot go to standard output or another stream; give -o PATH", len(files))
		}
		if err := checkOutput(o.Path, path); err != nil {
			return err
		}
		for _, line := range reportLines(files[0].Report) {
			con.notef("%s", line)
		}
		return con.writeOutput(o.Path, files[0].Write)
	}

	all := make([]atomicfile.File, len(files))
	for i, f := range files {
		if err := checkOutput(f.Path, path); err != nil {
			return err
		}
		all[i] = f.File
	}
	if err := atomicfile.WriteAll(all...); err != nil {
		return err
	}
	printExport(con, ctrl, files)
	warnOfLeftovers(con, files, o.Format)
	return nil
}

func warnOfLeftovers(con *console, files []export.File, format export.Format) {
	for _, leftover := range export.Leftovers(files, format) {
		con.warnf("%s is not part of this export; remove it, or it may be loaded with these files", leftover)
	}
}

func warnOfExport(con *console, c *controller.Controller, files []export.File) {
	if c.Empty() {
		con.warnf("the controller is empty")
	}
	if files[0].Layer == 0 {
		return
	}
	if c.Problem().Discrete() {
		con.warnf("SCOTS knows no discrete time: a sampling time here is the number of steps to hold an input")
	}
	for _, s := range c.Problem().States {
		if s.Open != "" {
			con.warnf("SCOTS knows no open edge: %s may leave %s %s, where the guarantee ends and a lookup fails", s.Name, bounds(s.Range), openSides(s.Open))
		}
		if s.Periodic {
			con.warnf("SCOTS knows no periodic axis: wrap %s into [%s, %s) before each lookup", s.Name, number(s.Range.Lo), number(s.Range.Hi))
		}
	}
}

func printExport(con *console, c *controller.Controller, files []export.File) {
	if files[0].Layer == 0 {
		con.printf("wrote %s\n", plain(files[0].Path))
		for _, line := range reportLines(files[0].Report) {
			con.printf("%s\n", line)
		}
		return
	}
	p := c.Problem()
	for own := range slices.Chunk(files, len(files)/p.Layers/max(files[len(files)-1].Target, 1)) {
		var paths []string
		for _, f := range own {
			paths = append(paths, plain(f.Path))
		}
		layer := own[0].Layer
		con.printf("wrote %s: layer %d, sampling time %s\n", strings.Join(paths, " and "), layer, gridset.Exact(p.Grid(layer).Tau))
	}
	if p.Layers > 1 {
		con.printf("A cell is in one file at most. Hold its input for that file's sampling time.\n")
	}
	switch {
	case strategy.State(c).Final():
		con.printf("As in SCOTS, the cells of the target are left out.\n")
	case files[0].Target > 0:
		con.printf("Each target has files of its own. Go on to those of the next once the state is in it.\n")
	}
}

// reportLines returns what there is to say about exported code.
func reportLines(r code.Report) (lines []string) {
	if r.LookupBytes > 0 {
		sizes := fmt.Sprintf("tables: %s bytes", countOf(r.LookupBytes+r.FilterBytes))
		if r.FilterBytes > 0 {
			sizes += fmt.Sprintf(", of which %s are the filter's", countOf(r.FilterBytes))
		}
		lines = append(lines, sizes)
	}
	for _, note := range r.Notes {
		lines = append(lines, "note: "+plain(note))
	}
	return lines
}
