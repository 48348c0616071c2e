package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
	"github.com/lazysafe/lazysafe/internal/host/textin"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// parseState reads the value of a flag that gives one number per state of p:
// in their order, as "-1.2,5.6", or by name, as "vc=5.6,il=-1.2".
func parseState(flag, text string, p *abstraction.Problem) ([]float64, error) {
	x, err := parseCoordinates(text, "states", stateNames(p))
	if err != nil {
		return nil, fmt.Errorf("--%s %q: %w", flag, text, err)
	}
	return x, nil
}

func parseCoordinates(text, kind string, names []string) ([]float64, error) {
	fields := strings.Split(strings.Trim(strings.TrimSpace(text), "[]()"), ",")
	if len(fields) == 1 && !strings.Contains(text, "=") {
		fields = strings.Fields(fields[0])
	}
	if len(fields) != len(names) {
		advice := ""
		if len(fields) > len(names) {
			advice = "; write decimals with a point"
		}
		return nil, fmt.Errorf("expected one number for each of %s, separated by commas, but got %d%s", strings.Join(names, ", "), len(fields), advice)
	}
	x, given := make([]float64, len(names)), make([]bool, len(names))
	for axis, field := range fields {
		if name, value, named := strings.Cut(field, "="); named {
			name, field = strings.TrimSpace(name), value
			if axis = slices.Index(names, name); axis < 0 {
				return nil, fmt.Errorf("%q is none of the %s %s%s", name, kind, strings.Join(names, ", "), suggest.Hint(name, names))
			}
		}
		if given[axis] {
			return nil, fmt.Errorf("%s is given twice", names[axis])
		}
		value, err := parseNumber(field)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", names[axis], err)
		}
		x[axis], given[axis] = value, true
	}
	return x, nil
}

// parseNumber reads a finite number, also with a minus sign pasted from a paper.
func parseNumber(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return 0, errors.New("the number is missing")
	}
	x, err := strconv.ParseFloat(textin.Plain(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return x, nil
}

func stateNames(p *abstraction.Problem) []string { return trace.Names(p)[:len(p.States)] }

func inputNames(p *abstraction.Problem) []string {
	return trace.Names(p)[len(p.States):][:len(p.Inputs)]
}

// assignments returns "il = 1.2, vc = 5.6".
func assignments(names []string, values []float64) string {
	pairs := make([]string, len(names))
	for i, name := range names {
		pairs[i] = plain(name) + " = " + number(values[i])
	}
	return strings.Join(pairs, ", ")
}
