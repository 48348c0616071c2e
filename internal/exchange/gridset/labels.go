package gridset

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// Mark starts the comments in which our exports say what their format cannot.
// SCOTS, MASCOT and CUDD all skip them.
const Mark = "#lazysafe"

// longestText keeps a name, and a comment that holds it, inside CUDD's buffer
// of 500 bytes.
const longestText = 300

// Word returns a name as one word that no format or terminal interprets. Characters other than
// letters, digits and a few signs are escaped as in a URL.
func Word(name string) string { return escape(name, "_-.") }

func escape(text, kept string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case out.Len() >= longestText:
			return out.String() + "..."
		case unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r) || strings.ContainsRune(kept, r):
			out.WriteRune(r)
		default:
			for _, c := range []byte(string(r)) {
				fmt.Fprintf(&out, "%%%02X", c)
			}
		}
	}
	return out.String()
}

func unescape(fields []string) string {
	text := strings.Join(fields, " ")
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// Labels are the comments that every export with a header has.
type Labels struct {
	Problem        string
	States, Inputs []string
	// Layers is how many layers the controller has. The file may hold fewer.
	Layers int
	// Taus are the sampling times of the layers in the file.
	Taus []float64
}

// Label returns the comments for a file that holds one layer of s, counted from 0.
func (s *Set) Label(layer int) string {
	text := s.problemLabel()
	for i := range s.Layers[0].Axes {
		text += s.axisLabel(i)
	}
	return text + s.layerLabel(layer)
}

// LabelLine is [Set.Label] as the end of a line of other text, for a format whose readers count lines.
// It is ASCII, because one such reader decodes the file by its locale.
func (s *Set) LabelLine(layer int) string {
	var out strings.Builder
	for line := range strings.Lines(s.Label(layer)) {
		for _, c := range []byte(" " + strings.TrimSpace(line)) {
			if c <= unicode.MaxASCII {
				out.WriteByte(c)
			} else {
				fmt.Fprintf(&out, "%%%02X", c)
			}
		}
	}
	return out.String()
}

// CommentsIn returns our comments in a line: the line itself, or those of [Set.LabelLine].
func CommentsIn(l lines.Line) (comments []lines.Line) {
	for _, field := range l.Fields {
		if field == Mark {
			comments = append(comments, l)
			comments[len(comments)-1].Fields = nil
		}
		if last := len(comments) - 1; last >= 0 {
			comments[last].Fields = append(comments[last].Fields, field)
		}
	}
	return comments
}

func (s *Set) problemLabel() string {
	return fmt.Sprintln(Mark, "problem", escape(s.Problem, "_-. ()/+='"))
}

// guaranteeLabel returns comments for people, which [ReadLabels] ignores.
func (s *Set) guaranteeLabel() string {
	text := fmt.Sprintln(Mark, "guarantee", s.Guarantee)
	for _, assumption := range s.Assumptions {
		text += fmt.Sprintln(Mark, "assumption", escape(assumption, "_-. ()/+=',;:"))
	}
	return text
}

func (s *Set) axisLabel(i int) string {
	kind := "state"
	switch {
	case s.States == 0: // of a relation, which must not be read back as a controller
		kind = "axis"
	case i >= s.States:
		kind = "input"
	}
	return fmt.Sprintln(Mark, kind, Word(s.Layers[0].Axes[i].Name))
}

func (s *Set) layerLabel(i int) string {
	return fmt.Sprintln(Mark, "layer", i+1, "of", len(s.Layers), "tau", Exact(s.Layers[i].Tau))
}

// marked returns the keyword and the rest of one of our comments, or "".
func marked(l lines.Line) (string, lines.Line) {
	if len(l.Fields) < 2 || l.Fields[0] != Mark {
		return "", l
	}
	return l.Fields[1], l.After(2)
}

// ReadLabels returns the labels among comments. They are zero in a file that
// another program wrote.
func ReadLabels(comments []lines.Line) (Labels, error) {
	var labels Labels
	for _, comment := range comments {
		switch key, l := marked(comment); key {
		case "problem":
			labels.Problem = unescape(l.Fields)
		case "state":
			labels.States = append(labels.States, unescape(l.Fields))
		case "input":
			labels.Inputs = append(labels.Inputs, unescape(l.Fields))
		case "layer":
			var err error
			if labels.Layers, err = l.Int(2, "the number of layers", 1, limits.Layers); err != nil {
				return Labels{}, err
			}
			tau, err := l.Float(4, "the sampling time")
			if err != nil {
				return Labels{}, err
			}
			labels.Taus = append(labels.Taus, tau)
		}
	}
	return labels, nil
}

// Apply copies the names and the sampling times of the labels into s, if there are any.
func (labels Labels) Apply(s *Set) error {
	names := slices.Concat(labels.States, labels.Inputs)
	if len(names) == 0 {
		return nil
	}
	if len(names) != len(s.Layers[0].Axes) || len(labels.Taus) != len(s.Layers) ||
		len(labels.States) == 0 || s.States != 0 && s.States != len(labels.States) {
		return fmt.Errorf("the %s comments do not fit the file's axes and layers; it is damaged", Mark)
	}
	for _, l := range s.Layers {
		if l.Extra != nil { // our exports have no such variables
			return fmt.Errorf("the BDD tests variable %d, which belongs to no axis of the grid; it is damaged, or of another export", l.Extra[0])
		}
	}
	s.Problem, s.States = labels.Problem, len(labels.States)
	for i := range s.Layers {
		s.Layers[i].Tau = labels.Taus[i]
		for j, name := range names {
			s.Layers[i].Axes[j].Name = name
		}
	}
	return nil
}
