package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/internal/host/memory"
	"github.com/lazysafe/lazysafe/internal/host/suggest"
)

// A command is one row of the command table.
type command struct {
	name string
	// operands names what the command takes besides flags, such as "FILE FILE"
	// or "[NAME]". Their number is checked against it.
	operands string
	summary  string // one line, for the list of commands
	about    string // paragraphs, for --help
	example  string // command lines, for --help
	// required are the flags that must be given.
	required []string
	// instead has, for a required flag, one that may take its place.
	instead map[string]string
	// setup declares the flags, and returns what runs once they are parsed.
	setup func(flags *pflag.FlagSet) runner
}

// A runner does a command's work. Its error decides the exit status: see
// [exitError]. The context ends on Ctrl-C, and the process soon after.
type runner func(ctx context.Context, con *console, operands []string) error

func dispatch(ctx context.Context, con *console, args []string) error {
	if len(args) == 0 {
		con.notef("%s", overview())
		return &exitError{status: statusBadInput}
	}
	name, args := args[0], args[1:]
	switch name {
	case "help", "--help", "-h":
		if len(args) == 0 || args[0] == "help" {
			con.printf("%s\n", overview())
			return nil
		}
		name, args = args[0], []string{"--help"}
	case "--version":
		name = "version"
	}
	i := slices.IndexFunc(commands, func(c *command) bool { return c.name == name })
	if i < 0 {
		return unknownCommand(name)
	}
	return commands[i].run(ctx, con, args)
}

func unknownCommand(name string) error {
	names := []string{"help"}
	for _, c := range commands {
		names = append(names, c.name)
	}
	advice := suggest.Hint(name, names)
	if strings.HasSuffix(name, ".toml") {
		advice = fmt.Sprintf("; did you mean \"lazysafe synth %s\"?", name)
	} else if strings.HasPrefix(name, "-") {
		advice = "; flags come after the command"
	}
	return fmt.Errorf("unknown command %q%s\nRun \"lazysafe help\" for the list of commands.", name, advice) //nolint:staticcheck // the last line is a sentence
}

func (c *command) run(ctx context.Context, con *console, args []string) error {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	run := c.setup(flags)
	help := flags.BoolP("help", "h", false, "show this help")

	err := parseFlags(flags, args)
	if *help {
		con.printf("%s", c.help(flags))
		return nil
	}
	if err == nil {
		err = c.checkUsage(flags)
	}
	if err != nil {
		return exitf(statusBadInput, "%v\nUsage: %s\nRun \"lazysafe %s --help\" for the flags and an example.", err, c.usage(flags), c.name)
	}
	if flags.Lookup(memoryFlag) == nil {
		watched, done := context.WithCancel(ctx)
		defer done()
		watchResources(watched, memory.NewBudget(0, ""), con.halt)
	}
	return run(ctx, con, flags.Args())
}

func (c *command) checkUsage(flags *pflag.FlagSet) error {
	operands := strings.Fields(c.operands)
	n := flags.NArg()
	if n > len(operands) {
		return fmt.Errorf("%s does not expect %q; put quotes around a path or a value that has spaces", c.name, flags.Arg(len(operands)))
	}
	if n < len(operands) && !strings.HasPrefix(operands[n], "[") {
		return fmt.Errorf("%s needs %s", c.name, strings.Join(operands, " and "))
	}
	for _, name := range c.required {
		switch other, replaceable := c.instead[name]; {
		case flags.Changed(name) && flags.Changed(other):
			return fmt.Errorf("%s takes --%s or --%s, not both", c.name, name, other)
		case flags.Changed(name) || flags.Changed(other):
		case replaceable:
			return fmt.Errorf("%s needs %s or %s", c.name, flagUsage(flags.Lookup(name)), flagUsage(flags.Lookup(other)))
		default:
			return fmt.Errorf("%s needs %s", c.name, flagUsage(flags.Lookup(name)))
		}
	}
	return nil
}
