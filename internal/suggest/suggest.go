// Package suggest finds the word that a user probably meant.
package suggest

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longestWord keeps the quadratic distance cheap on text that is no word.
const longestWord = 64

// Nearest returns the known word that is closest to word, if one is close
// enough to be a slip or an abbreviation. Case does not count, and the first of
// equally close words wins.
func Nearest(word string, known []string) (string, bool) {
	word = strings.ToLower(word)
	length := utf8.RuneCountInString(word)
	if length == 0 || length > longestWord {
		return "", false
	}
	tolerated := min(length/3+1, 4)
	best, least := "", tolerated+1
	for _, candidate := range known {
		if d := distance(word, strings.ToLower(candidate), tolerated); d < least {
			best, least = candidate, d
		}
	}
	return best, least <= tolerated
}

// Hint returns `; did you mean "x"?` for the nearest known word, or "".
func Hint(word string, known []string) string {
	if nearest, ok := Nearest(word, known); ok {
		return "; did you mean " + strconv.Quote(nearest) + "?"
	}
	return ""
}

// distance returns the number of slips between two words, or more than
// tolerated if they are unrelated.
func distance(a, b string, tolerated int) int {
	la, lb := utf8.RuneCountInString(a), utf8.RuneCountInString(b)
	d := tolerated + 1
	switch {
	case swapped(a, b):
		return 1
	case max(la-lb, lb-la) <= tolerated:
		d = levenshtein.ComputeDistance(a, b)
	}
	if d >= max(la, lb) {
		return tolerated + 1 // nothing in common, as in "x" and "y"
	}
	if min(la, lb) >= 3 && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a)) {
		return min(d, tolerated)
	}
	return d
}

// swapped reports whether two neighbouring letters have changed places.
func swapped(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) - 1 {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}
