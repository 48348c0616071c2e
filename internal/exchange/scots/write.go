package scots

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
)

// A Writer writes the layers of a set from [gridset.FromController] or [gridset.FromRelation], each on
// the finest grid. Its methods count layers from 0.
type Writer struct {
	set  *gridset.Set
	axes []gridset.Axis
	// ids are the IDs that SCOTS itself would give the variables, so that its own sets on the same
	// grid fit the loaded controller. The variables keep our order.
	ids [][]int
}

// NewWriter fails where that version of SCOTS would misread the grid or the
// inputs, and says what to change.
func NewWriter(s *gridset.Set, v Version) (*Writer, error) {
	axes, err := fit(s, v)
	if err != nil {
		return nil, err
	}
	w := &Writer{set: s, axes: axes, ids: make([][]int, len(axes))}
	next := 0
	for i, a := range axes {
		for range a.Vars {
			w.ids[i] = append(w.ids[i], next)
			next++
		}
		if v == V01 {
			slices.Reverse(w.ids[i])
		}
	}
	return w, nil
}

// VersionFor returns the newest version with a BDD that holds the grid of a set as it is.
func VersionFor(s *gridset.Set) (Version, error) {
	for i, a := range s.Layers[0].Axes {
		if _, ok := spaced(a); !ok {
			return 0, unevenInput(a, i)
		}
	}
	if _, err := fit(s, Symbolic); err == nil {
		return Symbolic, nil
	}
	w, err := NewWriter(s, V01)
	if err != nil {
		return 0, err
	}
	if _, fits := w.v01Header(len(s.Layers)-1, nil); !fits {
		return 0, errors.New("SCOTS v0.2 would move this grid or could not number it, and it has too many variables for the header lines of SCOTS v0.1")
	}
	return V01, nil
}

// BDD writes the .bdd file of a [Symbolic] controller.
func (w *Writer) BDD(out io.Writer, layer int) error {
	f := dddmp.File{Binary: true, Roots: []dddmp.Root{{Diagram: w.set.Layers[layer].Tuples}}}
	for _, b := range gridset.Bits(w.axes) {
		ids := w.ids[b.Axis]
		f.Vars = append(f.Vars, dddmp.Variable{ID: ids[len(ids)-1-b.Place]})
	}
	return dddmp.Write(out, &f)
}

// columns returns the cell widths and the first and last points of some axes.
func columns(axes []gridset.Axis) (etas, firsts, lasts []float64) {
	for _, a := range axes {
		etas, firsts, lasts = append(etas, a.Eta), append(firsts, a.Point(0)), append(lasts, a.Point(a.Count-1))
	}
	return etas, firsts, lasts
}

// V01 writes the file of a [V01] controller. The measurement errors are those of the states.
func (w *Writer) V01(out io.Writer, layer int, measurement []float64) error {
	head, fits := w.v01Header(layer, measurement)
	if !fits {
		return fmt.Errorf("the grid has too many axes for the header lines of SCOTS v0.1, which CUDD limits to %d bytes; use --format dddmp", dddmp.LongestComment)
	}
	if _, err := io.WriteString(out, head); err != nil {
		return err
	}
	return w.BDD(out, layer)
}

// v01Header returns the comments before the BDD, and whether CUDD can read lines so long.
func (w *Writer) v01Header(layer int, measurement []float64) (head string, fits bool) {
	etas, firsts, lasts := columns(w.axes)
	var counts, ids []int
	for i, a := range w.axes {
		counts = append(counts, a.Count)
		for _, id := range slices.Backward(w.ids[i]) {
			ids = append(ids, id)
		}
	}
	head = w.set.Label(layer)
	line := func(title, values string) { head += fmt.Sprintf("%s %s: %s\n", v01Mark, title, values) }
	line("dimension", strconv.Itoa(len(w.axes)))
	line("grid parameter eta", gridset.Join(etas))
	line("measurement error bound", gridset.Join(slices.Concat(measurement, make([]float64, len(w.axes)-len(measurement)))))
	line("coordinate of first grid point", gridset.Join(firsts))
	line("coordinate of last grid point", gridset.Join(lasts))
	line("number of grid points (per dim)", gridset.Join(counts))
	line("index of bdd variables", gridset.Join(ids))
	line("time parameter tau", gridset.Exact(w.set.Layers[layer].Tau)) // MASCOT needs it
	for text := range strings.Lines(head) {
		if len(text) > dddmp.LongestComment {
			return head, false
		}
	}
	return head, true
}

func vector[T int | float64](key string, entries []T) string {
	return fmt.Sprintf("%s\n%s%d\n%s\n%s\n", key, begin, len(entries), strings.ReplaceAll(gridset.Join(entries), " ", "\n"), end)
}

func grid(kind string, axes []gridset.Axis) string {
	etas, firsts, lasts := columns(axes)
	return fmt.Sprintf("%s\n%s\n%d\n", kind, memberDim, len(axes)) + vector(vectorEta, etas) + vector(vectorFirst, firsts) + vector(vectorLast, lasts)
}

// version is the first line of a .scs file. Our labels are appended to the lines of SCOTS, because
// dtControl finds each number by counting lines.
const version = remark + "v0.2"

// Grid writes the .scs file of a [Symbolic] controller.
func (w *Writer) Grid(out io.Writer, layer int) error {
	text := version + w.set.LabelLine(layer) + "\n" + grid(typeSymbolic, w.axes)
	for i, ids := range w.ids {
		text += vector(vectorIDs+strconv.Itoa(i+1), ids)
	}
	_, err := io.WriteString(out, text)
	return err
}

// Sparse writes the file of a [Sparse] controller.
func (w *Writer) Sparse(ctx context.Context, out io.Writer, layer int) error {
	n := w.set.States
	states, inputs := w.axes[:n], w.axes[n:]
	text := []byte(version + "\n" + typeSparse + "\n" +
		remark + "STATE_SPACE\n" + grid(typeGrid, states) +
		remark + "INPUT_SPACE\n" + grid(typeGrid, inputs) +
		typeDomain + "\n" + remark + "i (state) j_0 ... j_n (valid inputs)" + w.set.LabelLine(layer) + "\n" +
		fmt.Sprintf("%s\n%s%d %d", matrixData, begin, points(states), points(inputs)))

	buffered, previous := bufio.NewWriterSize(out, 1<<16), -1
	for tuple := range w.rows(layer).All() {
		if cell := number(states, tuple[:n]); cell != previous {
			if _, err := buffered.Write(text); err != nil {
				return err
			}
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			text, previous = strconv.AppendInt(append(text[:0], '\n'), int64(cell), 10), cell
		}
		text = strconv.AppendInt(append(text, ' '), int64(number(inputs, tuple[n:])), 10)
	}
	if _, err := buffered.Write(append(text, "\n"+end+"\n"...)); err != nil {
		return err
	}
	return buffered.Flush()
}

// rows returns a layer with its tuples in the order of a sparse file.
func (w *Writer) rows(layer int) gridset.Layer {
	axes := inRowOrder(w.axes, w.set.States)
	image := make([]bdd.Var, len(gridset.Vars(axes)))
	for i, a := range w.axes {
		for j, v := range a.Vars {
			image[v] = axes[i].Vars[j]
		}
	}
	m := bdd.New(len(image), 1<<14)
	set := m.Thaw(w.set.Layers[layer].Tuples, func(v bdd.Var) bdd.Var { return image[v] })
	return gridset.Layer{Axes: axes, Tuples: m.Freeze(set)}
}

// number returns the number of a grid point, where the first axis varies fastest.
func number(axes []gridset.Axis, index []int) int {
	n := 0
	for i, a := range slices.Backward(axes) {
		n = n*a.Count + index[i]
	}
	return n
}
