package export

import (
	"cmp"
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

// fold cuts a sentence into lines that need no shortening, after spaces where
// it can. Together they are the sentence.
func fold(text string) (lines []string) {
	const width = 76
	runes := []rune(text)
	for len(runes) > width {
		end := width
		for end > 0 && runes[end-1] != ' ' {
			end--
		}
		end = cmp.Or(end, width)
		lines, runes = append(lines, string(runes[:end])), runes[end:]
	}
	return append(lines, string(runes))
}

// asText returns a column's name so that a spreadsheet takes it for no formula.
func asText(name string) string {
	if name = oneLine(name); strings.IndexAny(strings.TrimSpace(name), "=+-@") == 0 {
		return "'" + name
	}
	return name
}
