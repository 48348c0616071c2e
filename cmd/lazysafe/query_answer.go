package main

import (
	"encoding/json"
	"iter"
	"math/big"
	"slices"
	"strconv"

	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/spec"
	"github.com/lazysafe/lazysafe/internal/study/columns"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// An answer is what query says of one state after another. Outside the domain it
// has layer 0 and no input.
type answer struct {
	layer  int
	tau    float64
	inputs inputList
	// passes are the listed inputs that a filter with no hold in progress leaves unchanged.
	passes inputList
	// asked is the automaton's state that the user has given, and arrived says that the plant is in
	// its region. target is the automaton's state after that, or 0 outside the domain and without a
	// goal. steps bounds the steps to the region of target.
	target, steps int
	arrived       bool
	asked         int

	controller *controller.Controller
	automaton  spec.Automaton
	filter     *controller.Filter // nil if the controller has none
	// counts says that the input set is too large to list, so that lists are cut short and counted.
	counts bool
	// Otherwise listed is the input set, and mask has an element for each.
	listed [][]float64
	mask   []bool
	// numbers has the JSON of the few inputs and times, which a file of states
	// would otherwise format millions of times.
	numbers map[float64][]byte
}

// An inputList is some inputs, or the first of them.
type inputList struct {
	shown [][]float64
	count big.Int
}

// shownInputs is how many inputs an answer has, if the input set is too large to list.
const shownInputs = 10

func (l *inputList) clear() {
	l.shown = l.shown[:0]
	l.count.SetInt64(0)
}

func (l *inputList) add(u []float64) {
	l.shown = append(l.shown, u)
	l.count.SetInt64(int64(len(l.shown)))
}

// start gives the list the first of so many inputs.
func (l *inputList) start(inputs iter.Seq[[]float64], count *big.Int) {
	for u := range inputs {
		l.add(u)
		if len(l.shown) == shownInputs {
			break
		}
	}
	l.count.Set(count)
}

func newAnswer(c *controller.Controller, target *targetFlag) (*answer, error) {
	asked, err := target.of(c)
	if err != nil {
		return nil, err
	}
	a := &answer{controller: c, automaton: spec.Of(c.Problem()), asked: asked, numbers: map[float64][]byte{}}
	p := c.Problem()
	a.counts = p.InputCount() > limits.Inputs
	a.filter, _ = c.NewFilter()
	if a.filter != nil && !a.counts {
		a.listed, a.mask = make([][]float64, p.InputCount()), make([]bool, p.InputCount())
		for i := range a.listed {
			a.listed[i] = make([]float64, len(p.Inputs))
			p.InputAt(i, a.listed[i])
		}
	}
	return a, nil
}

func (a *answer) outside() bool { return a.layer == 0 && a.target == 0 }

// appendGoal appends the steps to go, whether the state has arrived, and the target if the
// controller has memory. Each follows its key. Outside the domain, none replaces the numbers.
func (a *answer) appendGoal(text []byte, keys [3]string, none string) []byte {
	if !a.automaton.Ranked() {
		return text
	}
	add := func(key string, n int) {
		if a.target == 0 {
			text = append(append(text, key...), none...)
		} else {
			text = strconv.AppendInt(append(text, key...), int64(n), 10)
		}
	}
	add(keys[0], a.steps)
	text = strconv.AppendBool(append(text, keys[1]...), a.arrived)
	if a.automaton.HasMemory() {
		add(keys[2], a.target)
	}
	return text
}

// find makes a the answer for the state x.
func (a *answer) find(x []float64) {
	a.layer, a.tau, a.target, a.arrived = 0, 0, 0, false
	a.inputs.clear()
	a.passes.clear()
	if steps, ok := a.controller.Toward(a.asked).StepsToGo(x); ok {
		a.target, a.arrived = a.controller.NextTarget(a.asked, x), steps == 0
		a.steps, _ = a.controller.Toward(a.target).StepsToGo(x)
	}
	if action, ok := a.controller.Toward(max(a.target, 1)).Lookup(x); ok {
		a.take(action)
	}
	if a.filter != nil {
		a.findPasses(x)
	}
}

func (a *answer) take(action controller.Action) {
	a.layer, a.tau = action.Layer, action.Tau
	if a.counts {
		a.inputs.start(action.Inputs(), action.InputCount())
		return
	}
	for u := range action.Inputs() {
		a.inputs.add(u)
	}
}

func (a *answer) findPasses(x []float64) {
	if a.counts {
		a.passes.start(a.filter.AllowedInputs(x))
		return
	}
	a.filter.Allowed(x, a.mask)
	for i, allowed := range a.mask {
		if allowed {
			a.passes.add(a.listed[i])
		}
	}
}

func (a *answer) appendNumber(text []byte, x float64) []byte {
	number, known := a.numbers[x]
	if !known {
		number, _ = json.Marshal(x) // a problem's numbers are finite
		a.numbers[x] = number
	}
	return append(text, number...)
}

// appendInputs appends a JSON list of lists.
func (a *answer) appendInputs(text []byte, inputs [][]float64) []byte {
	text = append(text, '[')
	for i, u := range inputs {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, '[')
		for axis, value := range u {
			if axis > 0 {
				text = append(text, ',')
			}
			text = a.appendNumber(text, value)
		}
		text = append(text, ']')
	}
	return append(text, ']')
}

// appendCount appends a key and the full length of a list, if lists are cut short.
func (a *answer) appendCount(text []byte, key string, list *inputList) []byte {
	if !a.counts {
		return text
	}
	return list.count.Append(append(text, key...), 10)
}

// appendJSON appends a line of JSON.
func (a *answer) appendJSON(text []byte) []byte {
	text = strconv.AppendInt(append(text, `{"layer":`...), int64(a.layer), 10)
	text = a.appendNumber(append(text, `,"tau":`...), a.tau)
	text = a.appendInputs(append(text, `,"inputs":`...), a.inputs.shown)
	text = a.appendCount(text, `,"input_count":`, &a.inputs)
	if a.filter != nil {
		text = a.appendInputs(append(text, `,"passes":`...), a.passes.shown)
		text = a.appendCount(text, `,"pass_count":`, &a.passes)
	}
	return append(a.appendGoal(text, [...]string{`,"steps":`, `,"arrived":`, `,"target":`}, "null"), "}\n"...)
}

// csvHeader names the fields of appendCSV. As in a trace, a name of ours gives way to the problem's.
func (a *answer) csvHeader() []string {
	p := a.controller.Problem()
	own := func(name string) string { return columns.FreeName(name, slices.Concat(stateNames(p), inputNames(p))) }
	header := slices.Concat(stateNames(p), []string{own("layer"), own("tau")}, inputNames(p), []string{own("inputs")})
	if a.counts {
		header = append(header, own("input_count"))
	}
	if a.filter != nil {
		header = append(header, own("passes"))
	}
	if a.filter != nil && a.counts {
		header = append(header, own("pass_count"))
	}
	if a.automaton.Ranked() {
		header = append(header, own("steps"), own("arrived"))
	}
	if a.automaton.HasMemory() {
		header = append(header, own("target"))
	}
	return header
}

// appendCSV appends a row for the state x.
func (a *answer) appendCSV(text []byte, x []float64) []byte {
	for _, value := range x {
		text = append(strconv.AppendFloat(text, value, 'g', -1, 64), ',')
	}
	text = append(strconv.AppendInt(text, int64(a.layer), 10), ',')
	text = append(a.appendNumber(text, a.tau), ',')
	for axis := range a.controller.Problem().Inputs {
		if a.layer > 0 {
			text = a.appendNumber(text, a.inputs.shown[0][axis])
		}
		text = append(text, ',')
	}
	text = append(a.appendInputs(append(text, '"'), a.inputs.shown), '"')
	text = a.appendCount(text, ",", &a.inputs)
	if a.filter != nil {
		text = append(a.appendInputs(append(text, `,"`...), a.passes.shown), '"')
		text = a.appendCount(text, ",", &a.passes)
	}
	return append(a.appendGoal(text, [...]string{",", ",", ","}, ""), '\n')
}
