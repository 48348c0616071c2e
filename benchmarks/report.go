package main

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

type report struct {
	Program  string    `json:"program"`
	Hardware string    `json:"hardware"`
	Runs     int       `json:"runs"`
	Sets     []section `json:"sets"`
}

type section struct {
	Name    string   `json:"name"`
	Results []result `json:"results"`
	title   string
}

// hardware describes the machine, as far as the system tells.
func hardware() string {
	parts := []string{fmt.Sprintf("%s/%s, %d cores", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())}
	find := func(path, key string) string {
		text, _ := os.ReadFile(path) // absent outside Linux
		if match := regexp.MustCompile(key + `\s*:\s*(.*)`).FindSubmatch(text); match != nil {
			return string(match[1])
		}
		return ""
	}
	if model := find("/proc/cpuinfo", "model name"); model != "" {
		parts = append(parts, model)
	}
	if kb, err := strconv.ParseFloat(strings.TrimSuffix(find("/proc/meminfo", "MemTotal"), " kB"), 64); err == nil {
		parts = append(parts, fmt.Sprintf("%.0f GiB", kb/(1<<20)))
	}
	return strings.Join(parts, ", ")
}

func (r report) markdown() string {
	text := fmt.Sprintf("# Benchmarks\n\n%s.\n\nOn %s. Whole processes; medians of %d runs.\n", r.Program, r.Hardware, r.Runs)
	for _, s := range r.Sets {
		text += fmt.Sprintf("\n## %s\n\n%s", s.title, s.table())
	}
	return text
}

func (s section) table() string {
	header := []string{"case", "finest cells", "winning", "time (s)", "abstraction", "synthesis", "memory (MB)", "explored", "BDD nodes", "checked by"}
	if s.Name == "paper" {
		header = append(header, "in the paper (s)")
	}
	for _, p := range s.Results[0].Peers {
		name := strings.ReplaceAll(p.Name, "|", `\|`)
		header = append(header, name+" (s)", name+" (MB)", "speed over "+name)
	}
	rows := [][]string{header, slices.Repeat([]string{"---"}, len(header))}
	for _, r := range s.Results {
		row := []string{
			r.Name, r.Cells.String(), r.WinningCells.String(), figure(r.Seconds), figure(r.Abstraction), figure(r.Synthesis),
			figure(r.Megabytes), figure(100*r.Explored) + "%", strconv.Itoa(r.Nodes), r.Checked,
		}
		if s.Name == "paper" {
			row = append(row, "")
			if times, layers := paperSeconds[r.of.series], int(r.of.x); layers <= len(times) {
				row[len(row)-1] = figure(times[layers-1])
			}
		}
		for _, p := range r.Peers {
			if p.Failure != "" {
				row = append(row, "failed", "", "")
			} else {
				row = append(row, figure(p.Seconds), figure(p.Megabytes), figure(p.Ratio)+"x")
			}
		}
		rows = append(rows, row)
	}
	var text strings.Builder
	for _, row := range rows {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
	}
	return text.String()
}

// figure rounds to three significant digits, or to a whole number.
func figure(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.3g", v)
}
