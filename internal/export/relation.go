package export

import (
	"context"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/exchange/scots"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// RelationFiles returns the paths and the format that [PlanRelation] will have for a problem, or why SCOTS cannot hold
// its relation. The format is [Symbolic] if SCOTS v0.2 reads the grid as it is, and else [V01].
func RelationFiles(p *abstraction.Problem, path string) ([]File, Format, error) {
	return planRelation(gridset.RelationGrid(p), p, path)
}

// PlanRelation returns the files of each layer's transitions, which are given as for [gridset.FromRelation].
func PlanRelation(ctx context.Context, p *abstraction.Problem, layers [][]bdd.Diagram, path string) ([]File, Format, error) {
	set, err := gridset.FromRelation(ctx, p, layers, limits.RelationNodes)
	if err != nil {
		return nil, "", err
	}
	return planRelation(set, p, path)
}

func planRelation(set *gridset.Set, p *abstraction.Problem, path string) ([]File, Format, error) {
	stem, err := stemOf(path)
	if err != nil {
		return nil, "", err
	}
	version, err := scots.VersionFor(set)
	if err != nil {
		return nil, "", err
	}
	format := Symbolic
	if version == scots.V01 {
		format = V01
	}
	// Only the sparse format takes long to write, so only it looks at the context.
	files, err := planLayers(context.Background(), set, p, format, stem)
	return files, format, err
}
