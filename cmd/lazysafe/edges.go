package main

import (
	"math/big"
	"sync"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An openEdge is an end of a range that the state may leave by. Its counts are of
// the outermost row of finest cells, where a state that comes back arrives.
type openEdge struct {
	State        string            `json:"state"`
	Edge         abstraction.Edges `json:"edge"`
	At           float64           `json:"at"`
	Cells        *big.Int          `json:"cells"`
	WinningCells *big.Int          `json:"winning_cells"`
}

// openEdges returns a controller's open edges by state, the lower one first.
func openEdges(c *controller.Controller) []openEdge {
	p, edges := c.Problem(), []openEdge{} // a list even if empty
	counter := sync.OnceValue(func() *encoding.RowCounter { return encoding.New(p, 1).NewRowCounter(c.Winning()) })
	add := func(axis int, side abstraction.Edges, at float64, index int) {
		cells := big.NewInt(1)
		for other, state := range p.States {
			if other != axis {
				cells.Mul(cells, big.NewInt(int64(state.Cells)))
			}
		}
		edges = append(edges, openEdge{State: p.States[axis].Name, Edge: side, At: at, Cells: cells, WinningCells: counter().Count(axis, index)})
	}
	for axis, s := range p.States {
		if s.Open.Below() {
			add(axis, abstraction.Below, s.Range.Lo, 0)
		}
		if s.Open.Above() {
			add(axis, abstraction.Above, s.Range.Hi, s.Cells-1)
		}
	}
	return edges
}

func printOpenEdges(con *console, p *abstraction.Problem, edges []openEdge) {
	if len(edges) > 0 {
		con.printf("open edges: the guarantee ends when the state leaves by one; it starts again only in a winning cell\n")
	}
	for _, e := range edges {
		con.printf("  - %s %s %s%s: %s of the edge is winning for a state that comes back (%s of %s)\n",
			plain(e.State), e.Edge, number(e.At), unitOf(p, e.State), percent(e.WinningCells, e.Cells), briefCount(e.WinningCells), briefCount(e.Cells))
	}
}

// openSides says in words where a state's range is open: "above", "below and above".
func openSides(open abstraction.Edges) string {
	if open == abstraction.Both {
		return "below and above"
	}
	return string(open)
}
