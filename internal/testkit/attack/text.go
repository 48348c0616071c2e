package attack

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/abstraction"
)

// problemText writes the parts of a problem that a draft uses as a problem file.
func problemText(p *abstraction.Problem) string {
	var lines []string
	add := func(when bool, format string, values ...string) {
		for _, value := range values {
			format = strings.Replace(format, "$", value, 1)
		}
		if when {
			lines = append(lines, format)
		}
	}
	for _, s := range p.States {
		add(true, "[[state]]\nname = '$'\nrange = $\ncells = $", s.Name, rangeText(s.Range), strconv.Itoa(s.Cells))
		add(s.Rate != "", "rate = '$'", s.Rate)
		add(s.Next != "", "next = '$'", s.Next)
		add(s.Additive() != abstraction.Interval{}, "disturbance = $", disturbanceText(s))
		add(s.MeasurementError > 0, "measurement_error = $", decimal(s.MeasurementError))
		add(s.Periodic, "periodic = true")
		add(s.Open != "", "open = '$'", string(s.Open))
	}
	for axis, u := range p.Inputs {
		add(true, "[[input]]\nname = '$'", u.Name)
		if p.Continuous(axis) {
			add(true, "range = $\nstep = $", rangeText(p.Filter.Ranges[u.Name]), decimal(u.Values[1]-u.Values[0]))
		} else {
			add(true, "values = $", list(u.Values, decimal))
		}
	}
	for _, d := range p.Disturbances {
		add(true, "[[disturbance]]\nname = '$'\nrange = $", d.Name, rangeText(d.Range))
	}
	add(true, "[abstraction]\ntau = $\ntau_ratio = $\nlayers = $", decimal(p.Tau), decimal(p.TauRatio), strconv.Itoa(p.Layers))
	add(p.Growth != nil, "[growth]\nmatrix = $", list(p.Growth, func(row []string) string { return list(row, strconv.Quote) }))
	region := func(header string, r abstraction.Region) {
		add(true, header)
		var bounds []string
		for _, name := range slices.Sorted(maps.Keys(r.Box)) {
			bounds = append(bounds, name+" = "+rangeText(r.Box[name]))
		}
		add(bounds != nil, "box = { $ }", strings.Join(bounds, ", "))
		add(r.Where != nil, "where = $", list(r.Where, strconv.Quote))
	}
	if p.Safe.Box != nil || p.Safe.Where != nil || p.BetweenSamples {
		region("[safe]", p.Safe)
		add(p.BetweenSamples, "between_samples = true")
	}
	for _, r := range p.Avoid {
		region("[[avoid]]", r)
	}
	for _, r := range p.Targets() {
		region(map[abstraction.Goal]string{abstraction.Reach: "[reach]", abstraction.Stay: "[stay]", abstraction.Patrol: "[[patrol]]"}[p.Goal()], r)
	}
	if p.Start != nil {
		region("[start]", *p.Start)
	}
	if p.Filter != nil {
		add(true, "[filter]\nclock = $", decimal(p.Filter.Clock))
	}
	return strings.Join(lines, "\n") + "\n"
}

func disturbanceText(s abstraction.State) string {
	if s.Disturbance > 0 {
		return decimal(s.Disturbance)
	}
	return rangeText(s.DisturbanceRange)
}

func rangeText(r abstraction.Interval) string {
	return fmt.Sprintf("[%s, %s]", decimal(r.Lo), decimal(r.Hi))
}

func list[T float64 | string | []string](values []T, text func(T) string) string {
	var texts []string
	for _, value := range values {
		texts = append(texts, text(value))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
