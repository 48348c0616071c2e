package relation

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/internal/arena"
)

// A countingSource counts the indices of the cells that it is given.
type countingSource struct {
	source
	indices *int
}

func (s countingSource) load(cells []int) {
	*s.indices += len(cells)
	s.source.load(cells)
}

// A WatchedTable shows a test what a table of a layer with one worker has done.
type WatchedTable struct {
	table   *table
	indices int
}

// Watch returns the tables of a layer that has explored nothing.
func Watch(layer arena.SafetyLayer) (tables []*WatchedTable) {
	for _, t := range layer.(*safetyLayer).relation.tables {
		w := &WatchedTable{table: t}
		t.sources[0], tables = countingSource{t.newSource(), &w.indices}, append(tables, w)
	}
	return tables
}

// States returns the axes of the table's cells.
func (w *WatchedTable) States() []int { return w.table.states }

// Stepped returns how often the table has stepped a cell.
func (w *WatchedTable) Stepped() int { return w.indices / len(w.table.states) }

// Clauses returns all sets of the table's factors.
func (w *WatchedTable) Clauses() (sets []bdd.Node) {
	for _, column := range w.table.columns {
		for _, set := range column.factor.sets() {
			sets = append(sets, *set)
		}
	}
	return sets
}
