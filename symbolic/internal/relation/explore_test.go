package relation_test

import (
	"context"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/internal/testkit/explicit"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
	"github.com/lazysafe/lazysafe/symbolic/internal/relation"
)

func TestExploreAddsClausesOnlyForTheFrontier(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		p := explicit.RandomProblem(t)
		p.Growth = nil
		system := model.Of(testkit.System(t, p))
		if rapid.Bool().Draw(t, "factored") {
			system.Post = system.Post.InFactors(math.Inf(1))
			system = system.InOwnOrder()
		}
		a := arena.New(context.Background(), system.Problem, p.Layers, arena.Memory{}, func() {})
		m, grid := a.Manager, rapid.SampledFrom(a.Grids).Draw(t, "layer")
		layer := relation.New(context.Background(), a, 1).NewSafetyLayer(grid, system)
		tables, explored := relation.Watch(layer), bdd.False
		for range 3 {
			frontier := grid.Box(m, explicit.RandomBox(t, grid.Grid))
			layer.Explore(arena.SetOf(frontier))
			explored = m.Or(explored, frontier)
			for _, table := range tables {
				checkTable(t, m, grid, table, explored)
			}
		}
	})
}

// checkTable checks that a table has stepped each cell of the explored ones' projection once, and has
// clauses for no others, nor over any other state.
func checkTable(t *rapid.T, m *bdd.Manager, grid *arena.Grid, table *relation.WatchedTable, explored bdd.Node) {
	var states uint64
	for _, axis := range table.States() {
		states |= 1 << axis
	}
	projection, others := grid.Project(explored, states), grid.VarsOutside(states)
	if want := math.Ldexp(grid.Count(projection), -len(others)); float64(table.Stepped()) != want {
		t.Fatalf("%d cells of the states %v were stepped, and the frontiers have %v", table.Stepped(), table.States(), want)
	}
	for _, set := range table.Clauses() {
		if m.Minus(set, projection) != bdd.False || grid.Project(set, states) != set {
			t.Fatalf("the table of the states %v has clauses for other cells or states", table.States())
		}
	}
}
