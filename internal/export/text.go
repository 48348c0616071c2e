package export

import (
	"strings"
	"unicode"
)

// longestLine keeps a label well inside the 16 KB that Graphviz reads in one string.
const longestLine = 200

// oneLine returns a user's text with a space for each character that does not print.
func oneLine(text string) string {
	runes := []rune(text)
	if len(runes) > longestLine {
		runes = append(runes[:longestLine], '…')
	}
	for i, r := range runes {
		if !unicode.IsPrint(r) {
			runes[i] = ' '
		}
	}
	return string(runes)
}

// asText quotes the name of a column if a spreadsheet would take it for a formula.
func asText(name string) string {
	if name = oneLine(name); strings.IndexAny(strings.TrimSpace(name), "=+-@") == 0 {
		return "'" + name
	}
	return name
}
