package problem_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction/problem"
)

func TestManualShowsWhatHappens(t *testing.T) {
	data, err := os.ReadFile("../../docs/reference/problem-file.md")
	if err != nil {
		t.Fatal(err)
	}
	manual, text := strings.ReplaceAll(string(data), "\r", ""), ""
	for _, block := range regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(manual, -1) {
		text += block[1]
		parse(t, text, problem.Options{})
	}
	text = edit(t, text, "cells = \"n\"\nrate = \"g / length * sin(angle)", "eta = 0.07\nrate = \"g / length * sin(angel)")
	_, err = problem.Parse("pendulum.toml", []byte(edit(t, text, "disturbance", "disturbence")), problem.Options{})
	if !strings.Contains(manual, fmt.Sprint("```\n", err, "\n```")) {
		t.Errorf("the manual does not show:\n%v", err)
	}
}
