package abstraction

import (
	"errors"
	"fmt"

	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// A FieldError is a mistake in one field of a [Problem]. Several come joined,
// as by [errors.Join].
type FieldError struct {
	// Key names the field as a problem file does, with indices from 0:
	// "state[1].rate", "abstraction.tau", "growth.matrix[0][1]", "define.n",
	// "avoid[2].box.x".
	Key string
	// Offset is the byte at which the mistake starts, if the field is an expression.
	Offset  int
	Message string
}

func (e *FieldError) Error() string { return textin.QuoteOdd(e.Key) + ": " + e.Message }

// mistakes collects what is wrong with a problem.
type mistakes []error

func (m *mistakes) add(key, format string, args ...any) {
	m.addAt(key, 0, fmt.Sprintf(format, args...))
}

func (m *mistakes) addAt(key string, offset int, message string) {
	*m = append(*m, &FieldError{key, offset, message})
}

// passes adds an error from package expr, and reports whether there was none.
func (m *mistakes) passes(key string, err error) bool {
	var located *expr.Error
	switch {
	case err == nil, errors.Is(err, expr.ErrEarlier):
	case errors.As(err, &located):
		m.addAt(key, located.Offset, located.Message)
	default:
		m.addAt(key, 0, err.Error())
	}
	return err == nil
}

func element(list string, i int) string { return fmt.Sprintf("%s[%d]", list, i) }
