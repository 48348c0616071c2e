package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/internal/suggest"
)

// explainFlagError puts an error of pflag's in the user's terms.
func explainFlagError(err error, flags *pflag.FlagSet, args []string) error {
	// pflag reads -json as -j -s -o -n.
	for _, arg := range args {
		name, _, _ := strings.Cut(arg, "=")
		if len(name) > 2 && name[0] == '-' && flags.Lookup(name[1:]) != nil {
			return fmt.Errorf("unknown flag %s; did you mean \"-%[1]s\"?", name) //nolint:staticcheck // it is a question
		}
	}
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
		cause := invalid.Unwrap()
		if numeric, ok := errors.AsType[*strconv.NumError](cause); ok {
			cause = explainNumber(numeric)
		}
		return fmt.Errorf("--%s %q: %w", invalid.GetFlag().Name, invalid.GetValue(), cause)
	}
	return err
}

func explainNumber(err *strconv.NumError) error {
	if errors.Is(err, strconv.ErrRange) {
		return errors.New("the number is too large")
	}
	switch err.Func {
	case "ParseBool":
		return errors.New("this flag takes no value")
	case "ParseFloat":
		return errors.New("not a number")
	case "ParseUint":
		return errors.New("not a whole number from 0 up")
	}
	return errors.New("not a whole number")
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
