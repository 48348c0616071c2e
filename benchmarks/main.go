// Benchmarks times the lazysafe command, and other programs beside it. It checks
// each answer before it reports a time. docs/internals/performance.md has the method.
//
//	go run ./benchmarks [--set quick,large,sparse,paper,scaling,layers,derived] [--peer NAME=COMMAND]...
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

type config struct {
	sets   []string
	match  string
	runs   int
	peers  []string
	binary string
	out    string
}

func main() {
	var c config
	pflag.StringSliceVar(&c.sets, "set", []string{"quick"}, "what to run: "+strings.Join(setNames(), ", ")+" or all")
	pflag.StringVar(&c.match, "match", "", "run only the cases whose name matches this `REGEXP`")
	pflag.IntVar(&c.runs, "runs", 5, "take the median of `N` runs")
	pflag.StringArrayVar(&c.peers, "peer", nil, "time another program in turn with ours, as `NAME=COMMAND`; sh runs it with the case's problem file and flags added")
	pflag.StringVar(&c.binary, "binary", "", "time this lazysafe `PROGRAM` (default: build one with -tags buddy)")
	pflag.StringVar(&c.out, "out", "", "also write report.md, report.json and the charts to `FOLDER`")
	pflag.Parse()
	if pflag.NArg() > 0 {
		pflag.Usage()
		os.Exit(2)
	}
	if err := c.run(os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "benchmarks:", err)
		os.Exit(1)
	}
}

func (c config) run(stdout, log io.Writer) (err error) {
	sets, err := c.chosen()
	if err != nil {
		return err
	}
	b := bench{runs: c.runs, binary: c.binary, log: log}
	if b.peers, err = parsePeers(c.peers); err != nil {
		return err
	}
	if c.out != "" {
		if err := os.MkdirAll(c.out, 0o777); err != nil {
			return err
		}
	}
	if b.scratch, err = os.MkdirTemp("", "lazysafe-benchmarks"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	if b.binary == "" {
		b.binary = filepath.Join(b.scratch, "lazysafe.exe")
		build := exec.Command("go", "build", "-tags", "buddy", "-o", b.binary, "github.com/lazysafe/lazysafe/cmd/lazysafe")
		if text, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("building lazysafe: %w\n%s", err, text)
		}
	}

	r, err := b.measureAll(sets)
	if err != nil {
		return err
	}
	data, err := json.MarshalIndent(r, "", " ")
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(stdout, "%s\n```json\n%s\n```\n", r.markdown(), data); err != nil || c.out == "" {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(c.out, "report.md"), []byte(r.markdown()), 0o666),
		os.WriteFile(filepath.Join(c.out, "report.json"), append(data, '\n'), 0o666),
		r.drawCharts(c.out))
}

// chosen returns the sets to run, each with the cases that match.
func (c config) chosen() ([]set, error) {
	if c.runs < 1 {
		return nil, fmt.Errorf("--runs %d: use 1 or more", c.runs)
	}
	match, err := regexp.Compile(c.match)
	if err != nil {
		return nil, fmt.Errorf("--match: %w", err)
	}
	for _, name := range c.sets {
		if name != "all" && !slices.Contains(setNames(), name) {
			return nil, fmt.Errorf("--set %s: use %s or all", name, strings.Join(setNames(), ", "))
		}
	}
	var sets []set
	for _, s := range allSets() {
		s.cases = slices.DeleteFunc(s.cases, func(one benchCase) bool { return !match.MatchString(one.name()) })
		if len(s.cases) > 0 && (slices.Contains(c.sets, s.name) || slices.Contains(c.sets, "all")) {
			sets = append(sets, s)
		}
	}
	if len(sets) == 0 {
		return nil, fmt.Errorf("--match %s: no case of those sets has such a name", c.match)
	}
	return sets, nil
}
