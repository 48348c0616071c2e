package main

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

const helpWidth = 100

func overview() string {
	var b strings.Builder
	b.WriteString(`lazysafe turns a control system and a safe set into a controller that is safe by construction.

Usage: lazysafe COMMAND [arguments] [flags]

Commands:
`)
	for _, c := range commands {
		fmt.Fprintf(&b, "  %-9s %s\n", c.name, c.summary)
	}
	b.WriteString(`
Example:
  lazysafe example dcdc > dcdc.toml
  lazysafe synth dcdc.toml
  lazysafe query dcdc.lsc --state 1.2,5.6

Exit status: 0 done, 1 the answer is no, 2 bad input or usage, 3 time or memory limit, 130 interrupted.
Run "lazysafe COMMAND --help" for a command's flags.`)
	return b.String()
}

func (c *command) usage(flags *pflag.FlagSet) string {
	words := append([]string{"lazysafe", c.name}, strings.Fields(c.operands)...)
	for _, name := range c.required {
		words = append(words, flagUsage(flags.Lookup(name)))
	}
	return strings.Join(append(words, "[flags]"), " ")
}

// flagUsage returns a flag with the name of its value, such as "--state X1,X2".
func flagUsage(f *pflag.Flag) string {
	value, _ := pflag.UnquoteUsage(f)
	if f.Shorthand != "" {
		return "-" + f.Shorthand + " " + value
	}
	return "--" + f.Name + " " + value
}

func (c *command) help(flags *pflag.FlagSet) string {
	example := strings.ReplaceAll(strings.TrimSpace(c.example), "\n", "\n  ")
	const switchValue = "[=true|false]" // which pflag shows, and no user needs
	list := strings.ReplaceAll(flags.FlagUsagesWrapped(helpWidth), switchValue, strings.Repeat(" ", len(switchValue)))
	return fmt.Sprintf("Usage: %s\n\n%s\n\nFlags:\n%s\nExample:\n  %s\n", c.usage(flags), strings.TrimSpace(c.about), list, example)
}
