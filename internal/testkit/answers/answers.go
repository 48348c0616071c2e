// Package answers holds the right answers to the built-in problems, for tests
// and benchmarks. They come from an explicit solver without BDDs, written apart
// from this project; SCOTS v0.2 wins the same cells wherever there is one layer.
package answers

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"math/big"
)

//go:embed answers.jsonl
var lines []byte

// An Answer is the right result of "lazysafe synth Problem Flags".
type Answer struct {
	Problem string `json:"problem"`
	Flags   string `json:"flags"`
	Counts
}

// Counts are the numbers of "synth --json" that do not depend on the run.
type Counts struct {
	Cells        *big.Int `json:"cells"`
	SafeCells    *big.Int `json:"safe_cells"`
	WinningCells *big.Int `json:"winning_cells"`
	MaxSteps     *big.Int `json:"max_steps"`
	Layers       []Layer  `json:"layers"`
}

// A Layer is the counts of one layer.
type Layer struct {
	ExploredCells   *big.Int `json:"explored_cells"`
	ControlledCells *big.Int `json:"controlled_cells"`
	Pairs           *big.Int `json:"pairs"`
}

// All returns every answer.
func All() ([]Answer, error) { return decode[Answer](lines) }

func decode[T Answer | Floor](lines []byte) ([]T, error) {
	var all []T
	for decoder := json.NewDecoder(bytes.NewReader(lines)); decoder.More(); {
		var a T
		if err := decoder.Decode(&a); err != nil {
			return nil, err
		}
		all = append(all, a)
	}
	return all, nil
}

// Check names the first count of got that differs from one that c has.
func (c Counts) Check(got Counts) error {
	type count struct {
		name      string
		got, want *big.Int
	}
	counts := []count{
		{"cells", got.Cells, c.Cells},
		{"safe_cells", got.SafeCells, c.SafeCells},
		{"winning_cells", got.WinningCells, c.WinningCells},
		{"max_steps", got.MaxSteps, c.MaxSteps},
	}
	if c.Layers != nil && len(got.Layers) != len(c.Layers) {
		return fmt.Errorf("there are %d layers, want %d", len(got.Layers), len(c.Layers))
	}
	for i, want := range c.Layers {
		layer := fmt.Sprintf("layer %d: ", i+1)
		counts = append(counts,
			count{layer + "explored_cells", got.Layers[i].ExploredCells, want.ExploredCells},
			count{layer + "controlled_cells", got.Layers[i].ControlledCells, want.ControlledCells},
			count{layer + "pairs", got.Layers[i].Pairs, want.Pairs})
	}
	for _, n := range counts {
		if n.want != nil && (n.got == nil || n.got.Cmp(n.want) != 0) {
			return fmt.Errorf("%s is %v, want %v", n.name, n.got, n.want)
		}
	}
	return nil
}
