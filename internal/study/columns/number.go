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

// decimals tells of a file's first number with a point, and its first with a
// comma that is known to be a decimal one. A file has only one kind.
type decimals struct{ point, comma string }

var thousands = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`) })

func parse(field string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	return x, err == nil && !strings.ContainsAny(field, "_xX")
}

// isNumber takes "nan" and "inf" for names, which they can be.
func isNumber(field string) bool {
	x, ok := parse(clean(field))
	return ok && math.Abs(x) <= math.MaxFloat64
}

// isGap reports whether a field that is no number is what programs write in the place of one.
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

// hasDecimalCommas looks for a sign that a number such as 1,234 is x, and not a
// thousand times that. If it finds a decimal point instead, it notes that as the
// contradiction. It looks only at the rows that are at hand, and so never waits.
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
