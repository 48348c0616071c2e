package main

import (
	"context"
	"runtime"
	"runtime/debug"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

var versionCommand = command{
	name:    "version",
	summary: "print the version and the BDD kernel",
	about:   "Print the version of lazysafe, the rudd kernel that it was built with, and the newest\ncontroller format that it reads.",
	example: "lazysafe version",
	setup:   func(*pflag.FlagSet) runner { return runVersion },
}

// slowKernel reports whether this build would be faster with -tags buddy.
const slowKernel = bdd.Kernel != "buddy"

func runVersion(_ context.Context, con *console, _ []string) error {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	kernel := bdd.Kernel
	if slowKernel {
		kernel += " (build with -tags buddy for the faster one)"
	}
	con.printf("lazysafe %s\n", version)
	con.printf("rudd kernel: %s\n", kernel)
	con.printf("controller format: %d\n", controller.FormatVersion)
	con.printf("built with %s for %s/%s\n", runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return nil
}
