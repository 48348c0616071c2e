package plot

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/grid/encoding"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// none stands for the second drawn state of a picture that has only one.
const none = -1

// A frame is the slice of a space that a picture shows.
type frame struct {
	Space
	options Options

	// drawn are the states that vary, within window.
	drawn  [2]int
	window [2]abstraction.Interval
	// at is a state in the slice.
	at []float64
	// cut settles which side a set shows where the slice lies on a face: see [frame.answerAs].
	cut func(bdd.Diagram) bdd.Diagram

	labels [2]string
	// warp computes the picture's coordinates. It is nil if they are the drawn states.
	warp *expr.Scalar
	// mixed reports whether each coordinate depends on both drawn states.
	mixed bool
	// marks are the numbers of the targets in the panel that was painted last.
	marks []mark
}

// newFrame resolves the options. A slice that they leave open is chosen to
// meet focus.
func newFrame(space Space, focus bdd.Diagram, options Options) (*frame, error) {
	f := &frame{Space: space, options: options, drawn: [2]int{none, none}, at: make([]float64, len(space.Names)), cut: uncut}
	if err := options.checkDPI(); err != nil {
		return nil, err
	}
	fixed, err := f.fix()
	if err != nil {
		return nil, err
	}
	if len(options.Axes) == 0 {
		err = f.defaultAxes(fixed)
	} else if err = f.parseAxes(fixed); err != nil {
		err = fmt.Errorf("--axes %q: %w", strings.Join(options.Axes, ","), err)
	}
	if err != nil {
		return nil, err
	}
	f.chooseView(fixed, focus)
	return f, f.zoom()
}

func (f *frame) axis(state int) abstraction.Axis { return f.Encoding.Grid.Axes[state] }

// span returns the range of a state.
func (f *frame) span(state int) abstraction.Interval {
	axis := f.axis(state)
	return abstraction.Interval{Lo: axis.Lo, Hi: axis.Face(axis.Cells)}
}

// wrap returns the value x of a state, moved into its range if it is periodic.
func (f *frame) wrap(state int, x float64) float64 {
	if f.axis(state).Periodic {
		span := f.span(state)
		period := span.Hi - span.Lo
		return x - period*math.Floor((x-span.Lo)/period)
	}
	return x
}

// cells returns the cells in which a lookup finds the value x of a state. They differ only if x is on
// a face. It reports whether x is in the range, allowing for rounding at the range's ends.
func (f *frame) cells(state int, x float64) (lower, upper int, ok bool) {
	axis, span := f.axis(state), f.span(state)
	rounding := 1e-6 * axis.Eta
	return encoding.Locate(axis, abstraction.Interval{Lo: span.Lo - rounding, Hi: span.Hi + rounding}, x)
}

func (f *frame) state(flag, name string) (int, error) {
	i := slices.IndexFunc(f.Names, func(known string) bool { return expr.Canonical(known) == expr.Canonical(name) })
	if i < 0 {
		return 0, fmt.Errorf("--%s: %q is none of the states %s%s", flag, name, strings.Join(f.Names, ", "), suggest.Hint(name, f.Names))
	}
	return i, nil
}

// fix sets the states that the options fix, and returns which they are.
func (f *frame) fix() ([]bool, error) {
	fixed := make([]bool, len(f.Names))
	for _, name := range slices.Sorted(maps.Keys(f.options.At)) {
		i, err := f.state("at", name)
		if err != nil {
			return nil, err
		}
		f.at[i], fixed[i] = f.options.At[name], true
		if _, _, ok := f.cells(i, f.at[i]); !ok {
			return nil, fmt.Errorf("--at: %s = %s is outside the range %s", name, short(f.at[i]), interval(f.span(i)))
		}
	}
	return fixed, nil
}

// defaultAxes draws the first two states that are not fixed.
func (f *frame) defaultAxes(fixed []bool) error {
	var free []int
	for i := range f.Names {
		if !fixed[i] {
			free = append(free, i)
		}
	}
	if len(free) == 0 {
		return errors.New("--at fixes every state; leave one or two to draw")
	}
	f.draw([2]int(append(free, none)))
	return nil
}

// draw makes some states the axes.
func (f *frame) draw(states [2]int) {
	f.drawn = states
	for n, i := range states {
		if i != none {
			f.labels[n] = withUnit(f.Names[i], f.units[f.Names[i]])
		}
	}
}

func (f *frame) parseAxes(fixed []bool) error {
	if len(f.options.Axes) > len(f.drawn) {
		return fmt.Errorf("a picture has one or two axes, not %d; fix the other states with --at", len(f.options.Axes))
	}
	graph, roots, err := f.parse(f.options.Axes)
	if err != nil {
		return err
	}
	var free []int
	plain := true
	f.mixed = true
	for n, root := range roots {
		node, used := graph.At(root), 0
		for i := range f.Names {
			if node.States>>i&1 != 0 && !fixed[i] {
				used++
				if !slices.Contains(free, i) {
					free = append(free, i)
				}
			}
		}
		f.labels[n] = strings.TrimSpace(f.options.Axes[n])
		if used == 0 {
			return fmt.Errorf("%s does not vary: it uses no state that --at leaves free", f.labels[n])
		}
		if node.Op == expr.State {
			f.labels[n] = withUnit(f.labels[n], f.units[f.Names[bits.TrailingZeros64(node.States)]])
		}
		plain, f.mixed = plain && node.Op == expr.State, f.mixed && used == 2
	}
	if len(free) != len(roots) {
		names := make([]string, len(free))
		for n, i := range free {
			names[n] = f.Names[i]
		}
		advice := "give each axis a state of its own"
		if len(free) > len(roots) {
			advice = "fix the others with --at"
		}
		return fmt.Errorf("as many states must vary as there are axes, but these use %s; %s", strings.Join(names, ", "), advice)
	}
	copy(f.drawn[:], free)
	if !plain {
		f.warp = graph.Scalar(roots)
	}
	return nil
}

// parse reads expressions of the states. A state's exact name stands for it
// even if it is no identifier.
func (f *frame) parse(texts []string) (*expr.Graph, []expr.Ref, error) {
	graph := &expr.Graph{}
	scope := expr.NewScope(graph)
	// A name that the scope refuses is unknown to the expression that uses it.
	for i, name := range f.Names {
		_ = scope.AddState(name, i)
	}
	for i, name := range f.others {
		_ = scope.AddInput(name, i)
	}
	for _, d := range f.Defines {
		_ = scope.AddDefine(d.Name, d.Expr)
	}
	roots := make([]expr.Ref, len(texts))
	for n, text := range texts {
		var err error
		if i := slices.Index(f.Names, strings.TrimSpace(text)); i >= 0 {
			roots[n] = graph.State(i)
		} else if roots[n], err = scope.Number(text); errors.Is(err, expr.ErrEarlier) || err == nil && graph.At(roots[n]).Inputs {
			return nil, nil, fmt.Errorf("%s depends on an input or a disturbance, and an axis can use only the states", strings.TrimSpace(text))
		} else if err != nil {
			return nil, nil, err
		}
	}
	return graph, roots, nil
}

func (f *frame) zoom() error {
	f.window[1] = abstraction.Interval{Lo: 0, Hi: 1}
	for n, i := range f.drawn {
		if i != none {
			f.window[n] = f.span(i)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f.options.Zoom)) {
		i, err := f.state("zoom", name)
		if err != nil {
			return err
		}
		n, want, span := slices.Index(f.drawn[:], i), f.options.Zoom[name], f.span(i)
		if n < 0 {
			return fmt.Errorf("--zoom: %s is not drawn; name it in --axes", name)
		}
		f.window[n] = abstraction.Interval{Lo: max(want.Lo, span.Lo), Hi: min(want.Hi, span.Hi)}
		if w := f.window[n]; !(w.Hi-w.Lo > f.axis(i).Eta/100) {
			return fmt.Errorf("--zoom: %s shows nothing of %s, whose range is %s; write the lower bound first", interval(want), name, interval(span))
		}
	}
	return nil
}

// place returns where the point with the values a and b of the drawn states
// lies in the picture.
func (f *frame) place(a, b float64) (x, y float64) {
	if f.warp == nil {
		return a, b
	}
	out := [2]float64{a, b}
	f.warp.Eval(out[:], f.point(a, b), nil)
	return out[0], out[1]
}

// point returns the state with the values a and b of the drawn states. The next
// call reuses it.
func (f *frame) point(a, b float64) []float64 {
	f.at[f.drawn[0]] = a
	if f.drawn[1] != none {
		f.at[f.drawn[1]] = b
	}
	return f.at
}
