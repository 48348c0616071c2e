package dddmp

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/host/limits"
	"github.com/lazysafe/lazysafe/internal/host/textin"
)

var keywords = []string{".ver", ".bdd", ".mode", ".varinfo", ".dd", ".nnodes", ".nvars", ".nsuppvars",
	".varnames", ".suppvarnames", ".orderedvarnames", ".ids", ".permids", ".auxids", ".nroots", ".rootids", ".rootnames"}

// header is what comes before the nodes.
type header struct {
	File
	nodes int
	roots []int

	entries map[string]lines.Line // the lines by their keyword, which is cut from their fields
	end     lines.Line
}

// readHeader reads up to and including the line ".nodes".
func readHeader(s *lines.Scanner) (*header, error) {
	h := &header{entries: map[string]lines.Line{}}
	for s.Next() {
		key := s.Fields[0]
		_, seen := h.entries[key]
		switch {
		case strings.HasPrefix(key, "#"):
			h.Comments = append(h.Comments, s.Keep())
		case key == ".nodes":
			h.end = s.Keep()
			return h, cmp.Or(h.readMode(), h.readVars(), h.readRoots())
		case key == ".add":
			return nil, s.Errorf("the file holds an ADD; only BDDs can be read")
		case !slices.Contains(keywords, key):
			return nil, s.Errorf("%s is no line of a DDDMP header; the file is damaged", s.Quoted())
		case seen:
			return nil, s.Errorf("%s is given twice", key)
		default:
			h.entries[key] = s.Keep().After(1)
		}
	}
	return nil, s.Errorf("the file ends in its header, before .nodes; it is truncated")
}

// entry returns the line of a keyword, which must have n values.
func (h *header) entry(key string, n int) (lines.Line, error) {
	l, ok := h.entries[key]
	if !ok {
		return l, h.end.Errorf("the header has no %s; the file is damaged", key)
	}
	return l, l.Expect(n, key)
}

func (h *header) ints(key string, n, lo, hi int) ([]int, error) {
	l, err := h.entry(key, n)
	if err != nil {
		return nil, err
	}
	return l.Ints(key, lo, hi)
}

func (h *header) count(key string, lo, hi int) (int, error) {
	values, err := h.ints(key, 1, lo, hi)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// names returns the n names under a keyword, which are empty if it is absent.
func (h *header) names(key string, n int) ([]string, error) {
	if _, ok := h.entries[key]; !ok {
		return make([]string, n), nil
	}
	l, err := h.entry(key, n)
	return l.Fields, err
}

func (h *header) readMode() error {
	l, err := h.entry(".mode", 1)
	if err != nil {
		return err
	}
	h.Binary = l.Fields[0] == "B"
	if !h.Binary && l.Fields[0] != "A" {
		return l.Errorf(".mode is %s, neither A (text) nor B (binary)", textin.Quote(l.Fields[0]))
	}
	return nil
}

func (h *header) readVars() error {
	all, err := h.count(".nvars", 0, math.MaxInt32)
	if err != nil {
		return err
	}
	n, err := h.count(".nsuppvars", 0, min(all, limits.ForeignVars))
	if err != nil {
		return err
	}
	ids, err := h.distinct(".ids", n, all)
	if err != nil {
		return err
	}
	levels, err := h.distinct(".permids", n, all)
	if err != nil {
		return err
	}
	names, err := h.names(".suppvarnames", n)
	if err != nil {
		return err
	}
	for i := range n {
		h.Vars = append(h.Vars, Variable{ids[i], levels[i], names[i]})
	}
	slices.SortFunc(h.Vars, func(a, b Variable) int { return cmp.Compare(a.Level, b.Level) })
	return nil
}

// distinct reads n different numbers below limit.
func (h *header) distinct(key string, n, limit int) ([]int, error) {
	values, err := h.ints(key, n, 0, limit-1)
	if err == nil && len(slices.Compact(slices.Sorted(slices.Values(values)))) != n {
		return nil, h.entries[key].Errorf("%s lists a number twice", key)
	}
	return values, err
}

func (h *header) readRoots() (err error) {
	if h.nodes, err = h.count(".nnodes", 1, limits.ForeignNodes); err != nil {
		return err
	}
	n, err := h.count(".nroots", 1, limits.ForeignRoots)
	if err != nil {
		return err
	}
	if h.roots, err = h.ints(".rootids", n, -h.nodes, h.nodes); err != nil {
		return err
	}
	if slices.Contains(h.roots, 0) {
		return h.entries[".rootids"].Errorf(".rootids holds 0, which is no node")
	}
	names, err := h.names(".rootnames", n)
	for _, name := range names {
		h.Roots = append(h.Roots, Root{Name: name})
	}
	return err
}
