package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/export"
	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/inside"
	"github.com/lazysafe/lazysafe/symbolic"
)

// A relationOutput is --write-relation, and what the solver has handed over for it.
type relationOutput struct {
	path    string
	problem *abstraction.Problem
	// layers has the conjuncts of each layer's relation.
	layers [][]bdd.Diagram
}

func (r *relationOutput) record(p *abstraction.Problem, layer int, conjuncts []bdd.Diagram) {
	if r.layers == nil {
		r.layers = make([][]bdd.Diagram, p.Layers)
	}
	r.problem, r.layers[layer-1] = p, conjuncts
}

// checkRelation reads --write-relation, and makes the solver hand over its relation.
func (s *synthesis) checkRelation() error {
	switch path := s.relation.path; {
	case !s.flags.Changed("write-relation"):
		return nil
	case *s.engine == symbolic.Witness:
		return errors.New("--write-relation needs --engine relation or auto: the witness engine keeps no relation")
	case path == "" || isDirect(path) || isStdout(path):
		return fmt.Errorf("--write-relation %q: the relation may take several files, so it cannot go to a stream; give the start of their names", path)
	}
	inside.Of(&s.solver).Relation = s.relation.record
	return nil
}

// checkRelationFiles reports whether the relation of a problem, which was read from a path, can be written.
func (s *synthesis) checkRelationFiles(p *abstraction.Problem, problemPath string) error {
	if s.relation.path == "" {
		return nil
	}
	files, _, err := export.RelationFiles(p, s.relation.path)
	if err != nil {
		return fmt.Errorf("--write-relation: %w", err)
	}
	for _, f := range files {
		if slices.ContainsFunc([]string{s.output, s.profile}, func(other string) bool { return samePath(f.Path, other) }) {
			return fmt.Errorf("--write-relation: %s is another output too; the relation needs files of its own", f.Path)
		}
		if err := checkOutput(f.Path, problemPath); err != nil {
			return err
		}
	}
	return nil
}

// writeRelation comes after the controller is written, so that a relation that is too large loses nothing else.
func (s *synthesis) writeRelation(ctx context.Context, con *console) error {
	r := &s.relation
	if r.path == "" {
		return nil
	}
	files, format, err := export.PlanRelation(ctx, r.problem, r.layers, r.path)
	if err != nil {
		return fmt.Errorf("--write-relation: %w\nno relation was written; the controller is not affected", err)
	}
	all := make([]atomicfile.File, len(files))
	for i, f := range files {
		all[i] = f.File
	}
	if err := atomicfile.WriteAll(all...); err != nil {
		return err
	}
	if !s.quiet && !s.json && !isStdout(s.output) {
		for _, f := range files {
			con.printf("wrote %s\n", plain(f.Path))
		}
	}
	if format == export.V01 && !s.quiet {
		con.notef("the relation is in the format of SCOTS v0.1 and MASCOT, since v0.2 would move this grid or could not number it")
	}
	warnOfLeftovers(con, files, format)
	return nil
}
