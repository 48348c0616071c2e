package columns

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/lazysafe/lazysafe/internal/host/textin"
)

// decimals describes, for an error, a file's first number with a decimal point and its first with a
// decimal comma. A file may have only one of the two kinds.
type decimals struct{ point, comma string }

var thousands = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`) })

func parse(field string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	return x, err == nil && !strings.ContainsAny(field, "_xX")
}

// isNumber reports whether a field is a finite number. "nan" and "inf" may be names of columns.
func isNumber(field string) bool {
	x, ok := parse(clean(field))
	return ok && math.Abs(x) <= math.MaxFloat64
}

// isGap reports whether a field that is not a finite number stands for a missing one.
func isGap(field string) bool {
	_, ok := parse(clean(field))
	return ok || clean(field) == ""
}

func (r *Reader) number(field string, column Column) (float64, error) {
	x, ok := parse(field)
	if !ok || !column.NonFinite && !(math.Abs(x) <= math.MaxFloat64) {
		return 0, r.Errorf("%s is %s, which is not a number", textin.QuoteOdd(column.Name), textin.Quote(field))
	}
	d := &r.decimals
	switch {
	case strings.Contains(field, "."):
		r.remember(&d.point, field)
	case strings.Contains(field, ",") && d.comma == "":
		r.remember(&d.comma, field)
		if d.point == "" && thousands().MatchString(field) && !r.hasDecimalCommas(x, column) {
			return 0, r.Errorf("the comma of %s may be a decimal comma or a thousands separator; write decimals with a point", d.comma)
		}
	}
	if d.point != "" && d.comma != "" {
		return 0, r.Errorf("%s has a comma and %s a point; write all decimals one way, without thousands separators", d.comma, d.point)
	}
	return x, nil
}

func (r *Reader) remember(first *string, field string) {
	if *first == "" {
		*first = fmt.Sprintf("%s on line %d", textin.Quote(field), r.line)
	}
}

// hasDecimalCommas looks for evidence that a number such as 1,234 is x, and not a thousand times x. If
// it finds a decimal point instead, it records that point and reports true, so that the caller reports
// the conflict. It looks only at buffered rows, so it never waits for input.
func (r *Reader) hasDecimalCommas(x float64, column Column) bool {
	ahead := *r
	ahead.text, ahead.fields = r.text.Ahead(), append([]string(nil), r.fields...)
	for err := error(nil); err == nil; err = ahead.nextRow() {
		for i := range r.places {
			switch field := ahead.field(i); {
			case !isNumber(field):
			case strings.Contains(field, "."):
				ahead.remember(&r.decimals.point, field)
				return true
			case strings.Contains(field, ",") && !thousands().MatchString(field):
				return true
			}
		}
	}
	// Spreadsheets part fields with semicolons where decimals have commas.
	inRange := func(x float64) bool { return column.Range.Lo <= x && x <= column.Range.Hi }
	return r.separator == ';' && len(r.fields) > 1 && inRange(x) && !inRange(1000*x)
}
