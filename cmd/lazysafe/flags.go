package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/internal/host/suggest"
)

// parseFlags parses args, and puts a mistake in the user's terms.
func parseFlags(flags *pflag.FlagSet, args []string) error {
	// pflag would read -json as -j -s -o -n, and -output as -o utput.
	for _, arg := range args {
		if arg == "--" {
			break
		}
		name, _, _ := strings.Cut(arg, "=")
		if len(name) > 2 && name[0] == '-' && flags.Lookup(name[1:]) != nil {
			return fmt.Errorf("unknown flag %s; did you mean \"-%[1]s\"?", name) //nolint:staticcheck // it is a question
		}
	}
	err := flags.Parse(args)
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var known []string
		flags.VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
		if short := unknown.GetSpecifiedShortnames(); short != "" {
			return fmt.Errorf("unknown flag -%s%s", short, suggest.Hint("--"+short, known))
		}
		name := "--" + unknown.GetSpecifiedName()
		return fmt.Errorf("unknown flag %s%s", name, suggest.Hint(name, known))
	}
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return fmt.Errorf("a value is missing: write %s", flagUsage(missing.GetFlag()))
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s %q: %w", invalid.GetFlag().Name, invalid.GetValue(), invalid.Unwrap())
	}
	return err
}

// choice is the value of a flag that takes one of a few words.
type choice[T ~string] struct {
	value T
	known []string
}

// choiceFlag declares a flag that takes one of known. Its usage ends with their list.
func choiceFlag[T ~string](flags *pflag.FlagSet, name string, initial T, known []T, usage string) *T {
	c := &choice[T]{value: initial}
	for _, word := range known {
		c.known = append(c.known, string(word))
	}
	flags.Var(c, name, usage+": "+strings.Join(c.known, ", "))
	return &c.value
}

func (c *choice[T]) Type() string   { return "NAME" }
func (c *choice[T]) String() string { return string(c.value) }

func (c *choice[T]) Set(word string) error {
	if !slices.Contains(c.known, word) {
		return fmt.Errorf("not one of %s%s", strings.Join(c.known, ", "), suggest.Hint(word, c.known))
	}
	c.value = T(word)
	return nil
}
