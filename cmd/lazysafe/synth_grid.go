package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lazysafe/lazysafe/internal/numeric/expr"
)

// checkGrid reads --tau and --cells. The last value for a state counts, so that a tip can
// be added to any command.
func (s *synthesis) checkGrid() error {
	if s.flags.Changed("tau") && strings.TrimSpace(s.problem.Tau) == "" {
		return errors.New("--tau is empty; give a time, such as 0.1")
	}
	s.problem.Cells = map[string]string{}
	for _, text := range s.cells {
		for _, setting := range expr.Split(text) {
			name, value, _ := strings.Cut(setting, "=")
			name, value = expr.Canonical(strings.TrimSpace(name)), strings.TrimSpace(value)
			if name == "" || value == "" {
				return fmt.Errorf("--cells %q: write the name of a state and its cells, such as speed=200", text)
			}
			s.problem.Cells[name] = value
		}
	}
	return nil
}
