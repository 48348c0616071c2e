package code

import (
	"context"
	"fmt"
	"math/bits"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/lazysafe/lazysafe/symbolic/controller"
)

const (
	// defaultFunction is the name for output that is no .m file.
	defaultFunction = "lazysafe_controller"
	// longestFunction is MATLAB's namelengthmax.
	longestFunction = 63
	// ownPrefix starts the names of the file's local functions.
	ownPrefix = "own__"
)

// matlabKeywords are those of MATLAB and of Octave.
var matlabKeywords = strings.Fields(`break case catch classdef continue do else elseif end end_try_catch
	end_unwind_protect endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods
	endparfor endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent return
	spmd switch try until unwind_protect unwind_protect_cleanup while`)

// matlabCalls are the functions that the file calls, and so must not hide.
var matlabCalls = strings.Fields(`abs all any char double error false find floor isempty islogical isnan isnumeric isreal
	max min mod nargin native2unicode numel reshape size struct true uint8 varargin varargout zeros`)

// matlabSearchCalls are those that it calls besides if it has a [searchTable].
var matlabSearchCalls = strings.Fields(`ceil cumprod ones sortrows`)

// matlabFunction returns the name of the function in the file at path.
func matlabFunction(path string, searches bool) (string, error) {
	name, isM := strings.CutSuffix(filepath.Base(path), ".m")
	var fault string
	switch {
	case !isM:
		return defaultFunction, nil
	case !isName(name, longestFunction):
		fault = fmt.Sprintf("that needs an ASCII letter and then letters, digits or _, at most %d in all", longestFunction)
	case slices.Contains(matlabKeywords, name):
		fault = "it is a keyword"
	case slices.Contains(matlabCalls, name) || searches && slices.Contains(matlabSearchCalls, name) || strings.HasPrefix(name, ownPrefix):
		fault = "it would hide a function that the file calls"
	default:
		return name, nil
	}
	return "", fmt.Errorf("MATLAB names a function after its file, and %q cannot be a function's name: %s; write to a file such as controller.m", name, fault)
}

// A matlabFile is the data of the MATLAB template, with the tables packed.
type matlabFile struct {
	*table
	Function                               string
	PackedLookup, PackedFilter, PackedSets matlabText
}

// MATLAB returns one function for MATLAB and Octave, named after the file at path.
func MATLAB(ctx context.Context, c *controller.Controller, path string) (Source, error) {
	t, err := newTable(ctx, c)
	if err != nil {
		return Source{}, err
	}
	name, err := matlabFunction(path, t.Search != nil)
	if err != nil {
		return Source{}, err
	}
	file := matlabFile{table: t, Function: name, PackedLookup: t.Lookup.matlabText()}
	if t.Filter != nil && t.Search == nil {
		file.PackedFilter, file.PackedSets = t.Filter.Diagram.matlabText(), matlabSets(t.Filter.Sets, t.Listed)
	}
	matlab := language{
		files: []string{"function.m", "search.m"},
		funcs: template.FuncMap{
			"quote": matlabQuote,
			"column": func(list []float64) string {
				return "[\n" + rows(len(list), "    ", ";", func(i int) string { return decimal(list[i]) }) + "]"
			},
		},
	}
	report := Report{LookupBytes: len(file.PackedLookup), FilterBytes: len(file.PackedFilter) + len(file.PackedSets)}
	return Source{matlab.writer(file), report}, nil
}

// A matlabText is digits of six bits each. MATLAB and Octave read text much faster than a list of
// numbers, and neither can decompress data without Java or a file.
type matlabText []byte

const digitBits = 6

// add appends a number as some digits, the lowest first.
func (t matlabText) add(number int32, digits int) matlabText {
	for i := range digits {
		t = append(t, byte(number>>(digitBits*i)&(1<<digitBits-1)))
	}
	return t
}

// String returns a matrix of characters from '0' on, padded to whole lines.
func (t matlabText) String() string {
	var b strings.Builder
	b.WriteString("[")
	for line := range slices.Chunk(t, lineWidth) {
		b.WriteString("\n'")
		for _, digit := range line {
			b.WriteByte('0' + digit)
		}
		b.WriteString(strings.Repeat("0", lineWidth-len(line)) + "'")
	}
	return b.String() + "]"
}

// Digits returns how many digits of a [matlabText] hold the number of any node or item.
func (d diagram) Digits() int {
	return (bits.Len(uint(d.Last()+1)) + digitBits - 1) / digitBits
}

// matlabText has a record for each node: a digit each for the axis and the bit, and
// then the children, or a leaf's layer and item. An axis beyond 63 adds 32 to the bit's digit.
func (d diagram) matlabText() (t matlabText) {
	digits := d.Digits()
	for _, l := range d.Leaves {
		t = append(t, 0, 0).add(l.Layer, digits).add(l.Item, digits)
	}
	for _, b := range d.Branches {
		t = append(t, b.Axis%64, b.Bit+b.Axis/64*32).add(b.Low, digits).add(b.High, digits)
	}
	return t
}

// matlabSets starts each set on a new digit.
func matlabSets(sets [][]byte, inputs int) (t matlabText) {
	for _, set := range sets {
		for input := range inputs {
			if input%digitBits == 0 {
				t = append(t, 0)
			}
			t[len(t)-1] |= set[input/8] >> (input % 8) & 1 << (input % digitBits)
		}
	}
	return t
}

// matlabQuote returns an expression for a user's text. Text that is long or not plain ASCII is written
// as a list of bytes, because MATLAB and Octave share neither escapes nor an encoding.
func matlabQuote(text string) string {
	if len(text) <= 4*lineWidth && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	text = strings.ToValidUTF8(text, "\ufffd")
	list := rows(len(text), "", "", func(i int) string { return strconv.Itoa(int(text[i])) })
	return "native2unicode(uint8([" + strings.ReplaceAll(list, "\n", " ...\n    ") + "]), 'UTF-8')"
}
