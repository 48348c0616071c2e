// Package export writes a controller in the formats of other programs.
package export

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/exchange/foreign"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/exchange/scots"
	"github.com/lazysafe/lazysafe/internal/export/code"
	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/strategy"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Format is a kind of export.
type Format string

// The formats.
const (
	CSV      Format = "csv"
	C        Format = "c"
	CHeader  Format = "c-header"
	Python   Format = "python"
	MATLAB   Format = "matlab"
	DDDMP           = Format(foreign.DDDMP)
	DOT      Format = "dot"
	Sparse          = Format(foreign.Sparse)
	Symbolic        = Format(foreign.Symbolic)
	V01             = Format(foreign.V01)
)

// Formats lists them all.
var Formats = []Format{CSV, C, CHeader, Python, MATLAB, DDDMP, DOT, Sparse, Symbolic, V01}

// Options say what to write, and where.
type Options struct {
	Format Format
	// Path is the file, or for SCOTS the start of the files' names.
	Path string
	// Prefix starts the names in C.
	Prefix string
	// Target, if not zero, selects one state of the goal's automaton. DDDMP and DOT hold only one
	// state, so they need it if there are several. For SCOTS it is optional.
	Target int
}

// A File is one file of an export, not yet written.
type File struct {
	atomicfile.File
	// Layer is the layer that a file for SCOTS holds. It is zero in other formats.
	Layer int
	// Target is the automaton's state that a file for SCOTS holds, if the export has several.
	Target int
	// Report is empty unless the file is code.
	Report code.Report
}

// Plan returns the files of an export. It fails if the format cannot hold c.
func Plan(ctx context.Context, c *controller.Controller, o Options) ([]File, error) {
	c = c.AsStored()
	holdsAll := slices.Contains([]Format{CSV, C, CHeader, Python, MATLAB}, o.Format)
	_, forSCOTS := versions[o.Format]
	switch states := len(spec.Of(c.Problem())); {
	case o.Target != 0 && holdsAll:
		return nil, fmt.Errorf("--target: the format %s holds the ways to all targets", o.Format)
	case o.Target != 0:
		c = c.Toward(o.Target)
	case states > 1 && !holdsAll && !forSCOTS:
		return nil, fmt.Errorf("the format %s holds the way to one target; choose it with --target, from 1 to %d", o.Format, states)
	}
	var write func(io.Writer) error
	switch o.Format {
	case CSV:
		var err error
		if write, err = planCSV(ctx, c); err != nil {
			return nil, err
		}
	case C, CHeader, Python, MATLAB:
		return planCode(ctx, c, o)
	case DDDMP:
		write = gridset.FromController(c).WriteDDDMP
	case DOT:
		write = func(w io.Writer) error { return writeDOT(w, gridset.FromController(c)) }
	default:
		return planSCOTS(ctx, c, o)
	}
	return []File{{File: atomicfile.File{Path: o.Path, Write: write}}}, nil
}

func planCode(ctx context.Context, c *controller.Controller, o Options) ([]File, error) {
	var source code.Source
	var err error
	switch o.Format {
	case C:
		source, err = code.C(ctx, c, o.Prefix)
	case CHeader:
		source, err = code.CHeader(c, o.Prefix)
	case Python:
		source, err = code.Python(ctx, c)
	default:
		source, err = code.MATLAB(ctx, c, o.Path)
	}
	if err != nil {
		return nil, err
	}
	return []File{{File: atomicfile.File{Path: o.Path, Write: source.Write}, Report: source.Report}}, nil
}

var versions = map[Format]scots.Version{Sparse: scots.Sparse, Symbolic: scots.Symbolic, V01: scots.V01}

func planSCOTS(ctx context.Context, c *controller.Controller, o Options) ([]File, error) {
	if _, ok := versions[o.Format]; !ok {
		return nil, fmt.Errorf("unknown format %q", o.Format)
	}
	stem, err := stemOf(o.Path)
	if err != nil {
		return nil, err
	}
	if len(spec.Of(c.Problem())) == 1 || o.Target != 0 {
		return planLayers(ctx, gridset.FromController(c), c.Problem(), o.Format, stem)
	}
	var files []File
	for target, inState := range strategy.InEachState(c) {
		own, err := planLayers(ctx, gridset.FromController(inState), c.Problem(), o.Format, fmt.Sprintf("%s.target%d", stem, target))
		if err != nil {
			return nil, err
		}
		for _, f := range own {
			f.Target = target
			files = append(files, f)
		}
	}
	return files, nil
}

// stemOf returns the start of the names of the files for SCOTS that a path stands for.
func stemOf(path string) (string, error) {
	stem := path
	if extension := filepath.Ext(stem); extension == ".scs" || extension == ".bdd" {
		stem = strings.TrimSuffix(stem, extension)
	}
	if _, name := filepath.Split(stem); strings.Trim(name, ".") == "" {
		return "", fmt.Errorf("the output %q names no file; write one such as %s", path, filepath.Join(stem, "controller"))
	}
	return stem, nil
}

// planLayers returns the files for SCOTS of a set on the grid of p.
func planLayers(ctx context.Context, set *gridset.Set, p *abstraction.Problem, format Format, stem string) ([]File, error) {
	version := versions[format]
	w, err := scots.NewWriter(set, version)
	if err != nil {
		return nil, fmt.Errorf("cannot export as %s:\n%w", format, err)
	}

	var measurement []float64
	for _, s := range p.States {
		measurement = append(measurement, s.MeasurementError)
	}
	var files []File
	for i := range p.Layers {
		name := stem
		if p.Layers > 1 {
			name = foreign.LayerName(stem, i+1)
		}
		add := func(extension string, write func(io.Writer) error) {
			files = append(files, File{File: atomicfile.File{Path: name + extension, Write: write}, Layer: i + 1})
		}
		switch version {
		case scots.Sparse:
			add(".scs", func(out io.Writer) error { return w.Sparse(ctx, out, i) })
		case scots.Symbolic:
			add(".scs", func(out io.Writer) error { return w.Grid(out, i) })
			add(".bdd", func(out io.Writer) error { return w.BDD(out, i) })
		case scots.V01:
			add(".bdd", func(out io.Writer) error { return w.V01(out, i, measurement) })
		}
	}
	return files, nil
}

// Leftovers returns the files of an earlier export that SCOTS, or its user,
// would take for part of this one.
func Leftovers(files []File, format Format) []string {
	var suspects []string
	for _, f := range files {
		if format == V01 { // v0.2 would read the new BDD with the old grid
			suspects = append(suspects, strings.TrimSuffix(f.Path, ".bdd")+".scs")
		}
	}
	if last := files[len(files)-1]; last.Layer > 1 {
		extension := filepath.Ext(last.Path)
		stem := strings.TrimSuffix(last.Path, foreign.LayerName("", last.Layer)+extension)
		suspects = append(suspects, stem+extension, foreign.LayerName(stem, last.Layer+1)+extension)
	}
	return slices.DeleteFunc(suspects, func(path string) bool {
		_, err := os.Stat(path)
		return err != nil
	})
}
