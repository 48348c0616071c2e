package textin

import (
	"fmt"
	"strconv"
	"strings"
)

// Quote returns a user's text for a message: in quotes, with control characters
// escaped, and cut short if it is long.
func Quote(text string) string {
	const longest = 60
	count := 0
	for at := range text {
		if count == longest {
			return strconv.Quote(text[:at] + "...")
		}
		count++
	}
	return strconv.Quote(text)
}

// QuoteOdd returns a word as it is, or by [Quote] if it is empty, long, or holds
// a space or a character that does not print.
func QuoteOdd(word string) string {
	if quoted := Quote(word); word == "" || quoted != `"`+word+`"` || strings.Contains(word, " ") {
		return quoted
	}
	return word
}

// DecimalComma returns the message for a comma between the digits whole and
// fraction that may be meant as a decimal point.
func DecimalComma(whole, fraction string) string {
	return fmt.Sprintf("%s looks like a decimal comma; write %s, or put a space after a comma that parts two values",
		Quote(whole+","+fraction), Quote(whole+"."+fraction))
}

// Counted returns a count of some noun for a message: "1 cell", "2 cells".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
