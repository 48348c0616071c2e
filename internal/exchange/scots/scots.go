// Package scots reads and writes the files of SCOTS v0.2, sparse and with a
// BDD, and those of SCOTS v0.1, which MASCOT shares.
//
// Version 0.2 has a text file, NAME.scs, of "#KIND:NAME" sections. It either
// lists the controller's rows, or gives the grid of the BDD in NAME.bdd.
// Version 0.1 puts its grid in "#scots" comments before the BDD.
package scots

import (
	"fmt"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
)

// A File is the content of a SCOTS file.
type File struct {
	// Set has one layer.
	*gridset.Set
	// Labels are zero unless we wrote the file.
	Labels gridset.Labels
	// IDs are those of each axis's variables, in a file with a BDD.
	IDs [][]int
}

func newFile(name string, states int, l gridset.Layer, labels gridset.Labels, ids [][]int) (*File, error) {
	f := &File{&gridset.Set{States: states, Layers: []gridset.Layer{l}}, labels, ids}
	if err := labels.Apply(f.Set); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, nil
}
