// Package code writes a controller as source code: C, Python or MATLAB. Each
// language is a template over one [table], and answers as package controller does.
package code

import (
	"bufio"
	"cmp"
	"embed"
	"io"
	"maps"
	"regexp"
	"strconv"
	"strings"
	"text/template"

	"github.com/lazysafe/lazysafe/internal/grid/search"
	"github.com/lazysafe/lazysafe/internal/post"
)

// A Source is one file of code, not yet written.
type Source struct {
	Write func(io.Writer) error
	Report
}

// A Report is what the user should know about a [Source].
type Report struct {
	// LookupBytes and FilterBytes are the sizes of the tables, or zero for one that
	// the file does not have. Code that searches has one table for both, which counts as the lookup's.
	LookupBytes, FilterBytes int
	// Notes are sentences, which may hold users' names.
	Notes []string
}

//go:embed templates
var templates embed.FS

// noFilter is what the code tells a user who asks for a filter that is not there.
const noFilter = "the controller has no safety filter; add [filter] with its clock to the problem, and synthesise it again"

// noMask is what it tells one who asks for a mask of too many inputs.
const noMask = "the controller has more than 65,536 inputs, which are too many to list or to mask; give the filter the input that you want, and it finds the nearest safe one"

// A language is some templates, and how they spell things.
type language struct {
	// files are the names of the templates, without ".tmpl". The first is executed.
	files []string
	funcs template.FuncMap
	// names, if not nil, is applied to the templates before they are parsed, so it never changes a
	// user's text.
	names *strings.Replacer
}

// writer returns the function that fills in the templates with data.
func (l language) writer(data any) func(io.Writer) error {
	funcs := template.FuncMap{
		"fold":      fold,
		"number":    decimal,
		"leastCost": func() float64 { return leastCost },
		"face":      func() float64 { return post.Slack },
		"noFilter":  func() string { return noFilter },
		"noMask":    func() string { return noMask },
		"costScale": func() float64 { return search.CostScale },
	}
	maps.Copy(funcs, l.funcs)
	all := template.New("").Funcs(funcs)
	for _, name := range l.files {
		content, err := templates.ReadFile("templates/" + name + ".tmpl")
		if err != nil {
			panic(err)
		}
		text := string(content)
		if l.names != nil {
			text = l.names.Replace(text)
		}
		template.Must(all.New(name).Parse(text))
	}
	return func(w io.Writer) error {
		out := bufio.NewWriter(w)
		if err := all.ExecuteTemplate(out, l.files[0], data); err != nil {
			return err
		}
		return out.Flush()
	}
}

// decimal returns the shortest number with a point or an exponent that is exactly x.
func decimal(x float64) string { return pointed(strconv.FormatFloat(x, 'g', -1, 64)) }

func pointed(number string) string {
	if !strings.ContainsAny(number, ".e") {
		number += ".0"
	}
	return number
}

// lineWidth is about how long a line of a table is.
const lineWidth = 96

// rows formats n items, each followed by mark, on indented lines.
func rows(n int, indent, mark string, item func(i int) string) string {
	var b strings.Builder
	start := 0
	for i := range n {
		switch text := item(i) + mark; {
		case i == 0:
			b.WriteString(indent + text)
		case b.Len()-start+len(text) >= lineWidth:
			start = b.Len() + 1
			b.WriteString("\n" + indent + text)
		default:
			b.WriteString(" " + text)
		}
	}
	return b.String()
}

// fold cuts a sentence into short lines, after spaces where it can. It drops no character.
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

// isName reports whether text is an ASCII letter and then letters, digits or _.
func isName(text string, longest int) bool {
	return len(text) <= longest && regexp.MustCompile(`^[A-Za-z]\w*$`).MatchString(text)
}
