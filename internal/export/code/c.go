package code

import (
	"context"
	"fmt"
	"hash/crc32"
	"math/big"
	"strconv"
	"strings"
	"text/template"

	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// DefaultPrefix starts the names in C unless the user chooses another.
const DefaultPrefix = "lazysafe"

// longestPrefix keeps the file's names apart within the 63 characters that C99
// promises to look at.
const longestPrefix = 40

// CheckPrefix reports whether prefix can start a name in C.
func CheckPrefix(prefix string) error {
	if !isName(prefix, longestPrefix) {
		return fmt.Errorf("the prefix %q cannot start a name in C; use an ASCII letter and then letters, digits or _, at most %d in all", prefix, longestPrefix)
	}
	return nil
}

// C returns one C99 file that needs no heap, no header and no C library. Its names
// start with prefix, and an underscore unless that ends in one.
func C(ctx context.Context, c *controller.Controller, prefix string) (Source, error) {
	if err := CheckPrefix(prefix); err != nil {
		return Source{}, err
	}
	t, err := newTable(ctx, c)
	if err != nil {
		return Source{}, err
	}
	file := cFile{t, newFloats(t)}
	return Source{cLanguage(prefix, "source.c", "header.h", "tables.c", "grid.c", "lookup.c", "search.c", "goal.c", "filter.c", "search_filter.c").writer(file), file.report()}, nil
}

// CHeader returns the declarations of what [C] defines.
func CHeader(c *controller.Controller, prefix string) (Source, error) {
	if err := CheckPrefix(prefix); err != nil {
		return Source{}, err
	}
	t := describe(c)
	return Source{Write: cLanguage(prefix, "header.h").writer(cFile{t, newFloats(t)})}, nil
}

// cLanguage returns the given C templates, with prefix in place of pre_ and, in capitals, of PRE_.
func cLanguage(prefix string, files ...string) language {
	prefix = strings.TrimRight(prefix, "_") + "_"
	return language{
		files: files,
		names: strings.NewReplacer("pre_", prefix, "PRE_", strings.ToUpper(prefix)),
		funcs: template.FuncMap{
			"quote":  cQuote,
			"double": cDouble,
			"float":  cFloat,
			"integers": func(list []int) string {
				return rows(len(list), "    ", ",", func(i int) string { return strconv.Itoa(list[i]) })
			},
		},
	}
}

// A cFile is the data of the C templates.
type cFile struct {
	*table
	Floats floats
}

// A cReal is the data of the templates that are filled in for each floating type.
type cReal struct {
	// table has its inputs and its sampling times rounded to the type.
	*table
	Type      string
	LeastCost float64
	// CloseCosts is [search.CloseCosts] for the type.
	CloseCosts int64
	size       int
	// Literal returns a constant of the type.
	Literal func(float64) string
}

// Double returns the data for double.
func (f cFile) Double() cReal {
	return cReal{f.table, "double", leastCost, search.CloseCosts, 8, cDouble}
}

// Float returns the data for float.
func (f cFile) Float() cReal {
	rounded := *f.table
	rounded.Inputs, rounded.Taus = f.Floats.Inputs, f.Floats.Taus
	return cReal{&rounded, "float", leastFloatCost, closeFloatCosts, 4, cFloat}
}

// Margin returns CloseCosts as a number of the type.
func (r cReal) Margin() string { return r.Literal(float64(r.CloseCosts) / search.CostScale) }

// List returns the lines of an array's elements.
func (r cReal) List(list []float64) string {
	return rows(len(list), "    ", ",", func(i int) string { return r.Literal(list[i]) })
}

// A cDiagram is the data of the template for a diagram.
type cDiagram struct {
	diagram
	Name string
}

// Diagram returns the data for a diagram whose identifiers in C contain name.
func (cFile) Diagram(name string, d diagram) cDiagram { return cDiagram{d, name} }

// Checksum identifies the filter, so that the C can reject the memory of another one.
func (f cFile) Checksum() uint32 {
	hash := crc32.NewIEEE()
	_, _ = fmt.Fprint(hash, f.States, f.Inputs, f.Filter.Clock, f.Filter.Ticks, len(f.Filter.Diagram.Branches), f.Filter.Diagram.Leaves)
	if f.Search != nil {
		_, _ = fmt.Fprint(hash, len(f.Lookup.Branches), *f.Search)
	}
	return hash.Sum32()
}

// First returns how many values the input axes before some axis have.
func (f cFile) First(axis int) (n int) {
	for _, a := range f.Inputs[:axis] {
		n += len(a.Values)
	}
	return n
}

// cDouble returns a constant that is exactly x. Its suffix keeps gcc's
// -fsingle-precision-constant from rounding it to a float.
func cDouble(x float64) string { return "(double)" + cDigits(x, 64, 17) + "L" }

// cFloat returns the constant for the float nearest to x.
func cFloat(x float64) string { return cDigits(nearestFloat(x), 32, 9) + "f" }

// cDigits returns the shortest digits of a float with size bits. If a compiler that first rounds them
// to a wider type would get another number, it returns enough digits instead.
func cDigits(x float64, size, enough int) string {
	text := strconv.FormatFloat(x, 'g', -1, size)
	for _, precision := range []uint{53, 64, 106, 113} {
		wide, _, _ := big.ParseFloat(text, 10, precision, big.ToNearestEven)
		double, _ := wide.Float64()
		single, _ := wide.Float32()
		if size == 64 && double != x || size == 32 && float64(single) != x {
			text = strconv.FormatFloat(x, 'g', enough, size)
		}
	}
	return pointed(text)
}

// longestName keeps a line within the 4095 characters that C99 promises to read.
const longestName = 200

// cQuote returns a user's text in quotes for a comment. It escapes line breaks, and puts a backslash
// between any two characters that would open or close a comment or start a trigraph.
func cQuote(text string) string {
	if runes := []rune(text); len(runes) > longestName {
		text = string(runes[:longestName]) + "..."
	}
	var b strings.Builder
	var last rune
	for _, r := range strconv.Quote(text) {
		if last == '*' && r == '/' || last == '/' && r == '*' || last == '?' && r == '?' {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
		last = r
	}
	return b.String()
}
