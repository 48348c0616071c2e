package lines

import (
	"slices"
	"strings"
	"testing"
)

func TestFields(t *testing.T) {
	for text, want := range map[string][]string{
		"61 0 1 ":            {"61", "0", "1"},
		"61\t0\t1\t\t":       {"61", "0", "1"},
		"61,0,1,,":           {"61", "0", "1"},
		"61;0;1;;":           {"61", "0", "1"},
		`"61","0","1",""`:    {"61", "0", "1"},
		`"61 0 1",,`:         {"61", "0", "1"},
		"61, 0, 1":           {"61", "0", "1"},
		"\n,,,\n \n61":       {"61"},
		"−0.5\u00a01":        {"-0.5", "1"},
		"0,5 1":              {"0,5", "1"},
		"1,234;1":            {"1,234", "1"},
		"#BEGIN:6400,2,,,,,": {"#BEGIN:6400", "2"},
	} {
		if s := NewScanner("f", text); !s.Next() || !slices.Equal(s.Fields, want) {
			t.Errorf("%q: got %q, want %q", text, s.Fields, want)
		}
	}
}

func TestErrorsSayWhereAndWhat(t *testing.T) {
	s := NewScanner("f", "\n\n0,5 nan 99999999999999999999 7 \x1b[2J\n\n")
	s.Next()
	_, comma := s.Float(0, "eta")
	_, nan := s.Float(1, "eta")
	_, huge := s.Int(2, "n", 0, 5)
	_, large := s.Int(3, "n", 0, 5)
	_, control := s.Int(4, "n", 0, 5)
	_, missing := s.Int(5, "n", 0, 5)
	for want, err := range map[string]error{
		"decimal comma": comma, "not a finite number": nan, `9", outside 0 to 5`: huge, `"7", outside`: large,
		`"\x1b[2J", not a whole number`: control, "n is missing": missing, "expected 1 value, found 5": s.Expect(1, "x"),
	} {
		if err == nil || !strings.HasPrefix(err.Error(), "f:3: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want f:3 and %q", err, want)
		}
	}
}
