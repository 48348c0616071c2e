// Package suggest finds the word that a user probably meant.
package suggest

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longestWord keeps the quadratic distance cheap on text that is no word.
const longestWord = 64

const unrelated = math.MaxFloat64

// Nearest returns the known word that is closest to word, if one is close
// enough to be a slip or an abbreviation. Case does not count, and the first of
// equally close words wins.
func Nearest(word string, known []string) (string, bool) {
	word = strings.ToLower(word)
	length := utf8.RuneCountInString(word)
	if length == 0 || length > longestWord {
		return "", false
	}
	tolerated := float64(min((length+2)/3, 4))
	best, least := "", unrelated
	for _, candidate := range known {
		if len(candidate) > utf8.UTFMax*longestWord {
			continue
		}
		if d := distance(word, strings.ToLower(candidate), tolerated); d < least {
			best, least = candidate, d
		}
	}
	return best, least < unrelated
}

// Hint returns `; did you mean "x"?` for the nearest known word, or "".
func Hint(word string, known []string) string {
	if nearest, ok := Nearest(word, known); ok {
		return "; did you mean " + strconv.Quote(nearest) + "?"
	}
	return ""
}

// distance returns the number of slips between two words, or unrelated if it is
// more than tolerated.
func distance(a, b string, tolerated float64) float64 {
	if swapped(a, b) {
		return 0.5 // likelier than any other slip
	}
	la, lb := float64(utf8.RuneCountInString(a)), float64(utf8.RuneCountInString(b))
	if min(la, lb) >= 3 && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a)) {
		return min(math.Abs(la-lb), tolerated)
	}
	if math.Abs(la-lb) > tolerated {
		return unrelated
	}
	// Words with nothing in common, such as "x" and "y", are no slip.
	if d := float64(levenshtein.ComputeDistance(a, b)); d <= tolerated && d < max(la, lb) {
		return d
	}
	return unrelated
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
