package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lazysafe/lazysafe/internal/testkit/answers"
)

type bench struct {
	binary, scratch string
	runs            int
	peers           []peer
	log             io.Writer
}

type peer struct{ name, command string }

func parsePeers(flags []string) (peers []peer, err error) {
	for _, flag := range flags {
		name, command, _ := strings.Cut(flag, "=")
		if name == "" || command == "" {
			return nil, fmt.Errorf("--peer %q: write NAME=COMMAND", flag)
		}
		peers = append(peers, peer{name, command})
	}
	return peers, nil
}

// A cost is what a whole process took.
type cost struct {
	Seconds float64 `json:"seconds"`
	// Megabytes is the peak resident memory, or 0 where the system does not tell.
	Megabytes float64 `json:"peak_mb"`
}

// A result has the medians of a case.
type result struct {
	Name string `json:"name"`
	cost
	Abstraction  float64  `json:"abstraction_seconds"`
	Synthesis    float64  `json:"synthesis_seconds"`
	Cells        *big.Int `json:"cells"`
	WinningCells *big.Int `json:"winning_cells"`
	// Explored is the explored cells of all layers, over the finest cells.
	Explored float64 `json:"explored_share"`
	Nodes    int     `json:"bdd_nodes"`
	// Checked says how the answer was found right.
	Checked string       `json:"checked"`
	Peers   []peerResult `json:"peers,omitempty"`

	of benchCase
}

type peerResult struct {
	Name string `json:"name"`
	cost
	// Ratio is the peer's time over ours.
	Ratio float64 `json:"ratio"`
	// Failure is why there are no figures.
	Failure string `json:"failure,omitempty"`
}

// output is what "synth --json" prints.
type output struct {
	answers.Counts
	Nodes   int `json:"bdd_nodes"`
	Seconds struct {
		Abstraction float64 `json:"abstraction"`
		Synthesis   float64 `json:"synthesis"`
	} `json:"seconds"`
}

func (b bench) measureAll(sets []set) (report, error) {
	version, _, err := timed(b.binary, "version")
	if err != nil {
		return report{}, err
	}
	r := report{Program: strings.ReplaceAll(strings.TrimSpace(string(version)), "\n", "; "), Hardware: hardware(), Runs: b.runs}
	for _, s := range sets {
		section := section{Name: s.name, title: s.title}
		for _, c := range s.cases {
			if _, err := fmt.Fprintln(b.log, c.name()); err != nil {
				return r, err
			}
			one, err := b.measure(c)
			if err != nil {
				return r, fmt.Errorf("%s: %w", c.name(), err)
			}
			section.Results = append(section.Results, one)
		}
		r.Sets = append(r.Sets, section)
	}
	return r, nil
}

func (b bench) measure(c benchCase) (result, error) {
	file, controller := filepath.Join(b.scratch, c.problem+".toml"), filepath.Join(b.scratch, "out.lsc")
	if err := os.WriteFile(file, c.source, 0o666); err != nil {
		return result{}, err
	}
	args := append([]string{file}, strings.Fields(c.flags)...)
	r := result{Name: c.name(), of: c, Peers: make([]peerResult, len(b.peers))}
	var outputs []output
	var ours []cost
	theirs := make([][]cost, len(b.peers))
	for range b.runs {
		text, spent, err := timed(b.binary, slices.Concat([]string{"synth", "--json", "-o", controller}, args)...)
		if err != nil {
			return r, err
		}
		var out output
		if err := json.Unmarshal(text, &out); err != nil {
			return r, err
		}
		outputs, ours = append(outputs, out), append(ours, spent)
		if len(outputs) == 1 {
			r.Checked, err = b.check(c, out.Counts, controller)
		} else {
			err = outputs[0].Check(out.Counts)
		}
		if err != nil {
			return r, fmt.Errorf("wrong answer: %w", err)
		}
		for i, p := range b.peers {
			if r.Peers[i].Failure != "" {
				continue
			}
			_, spent, err := timed("sh", slices.Concat([]string{"-c", p.command + ` "$@"`, p.name}, args)...)
			theirs[i] = append(theirs[i], spent)
			if err != nil {
				r.Peers[i].Failure = err.Error()
			}
		}
	}

	r.summarise(outputs, ours)
	for i, p := range b.peers {
		one := &r.Peers[i]
		one.Name = p.name
		if one.Failure == "" {
			one.cost = medianCost(theirs[i])
			one.Ratio = one.Seconds / r.Seconds
		}
	}
	return r, nil
}

func (r *result) summarise(outputs []output, costs []cost) {
	first, explored := outputs[0], new(big.Int)
	for _, l := range first.Layers {
		explored.Add(explored, l.ExploredCells)
	}
	r.cost, r.Cells, r.WinningCells, r.Nodes = medianCost(costs), first.Cells, first.WinningCells, first.Nodes
	r.Explored, _ = new(big.Rat).SetFrac(explored, first.Cells).Float64()
	r.Abstraction = median(outputs, func(o output) float64 { return o.Seconds.Abstraction })
	r.Synthesis = median(outputs, func(o output) float64 { return o.Seconds.Synthesis })
}

// check compares counts with the right answer, or has the controller verified
// if none is known, or only a least one. It returns which it did.
func (b bench) check(c benchCase, got answers.Counts, controller string) (string, error) {
	all, err := answers.All()
	if err != nil {
		return "", err
	}
	name := c.name()
	if name == "dcdc" {
		name += " --layers 6" // as its file says
	}
	for _, want := range all {
		if (benchCase{problem: strings.TrimSuffix(want.Problem, ".toml"), flags: want.Flags}).name() == name {
			return "known answer", want.Check(got)
		}
	}
	for _, floor := range answers.Large() {
		if err := floor.Check(got.WinningCells); err != nil && floor.Name() == name {
			return "", err
		}
	}
	_, _, err = timed(b.binary, "verify", controller)
	return "verify", err
}

// timed runs a program, and returns its standard output and its cost.
func timed(program string, args ...string) ([]byte, cost, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return nil, cost{}, fmt.Errorf("%w %s", err, bytes.TrimSpace(append(stdout.Bytes(), stderr.Bytes()...)))
	}
	return stdout.Bytes(), cost{time.Since(start).Seconds(), float64(peakMemory(cmd.ProcessState)) / 1e6}, nil
}

func medianCost(costs []cost) cost {
	return cost{median(costs, func(c cost) float64 { return c.Seconds }), median(costs, func(c cost) float64 { return c.Megabytes })}
}

func median[T cost | output](samples []T, value func(T) float64) float64 {
	values := make([]float64, len(samples))
	for i, sample := range samples {
		values[i] = value(sample)
	}
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}
