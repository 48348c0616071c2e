package main

import (
	"bytes"
	"cmp"
	"io"
	"runtime/pprof"

	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
)

// profiled runs work, and writes its CPU profile to path unless that is empty.
// A run that reaches a limit has a profile too, which is when one is most wanted.
func profiled(path string, work func() error) error {
	if path == "" {
		return work()
	}
	var profile bytes.Buffer
	if err := pprof.StartCPUProfile(&profile); err != nil {
		return err
	}
	err := work()
	if s := statusOf(err); s != statusDone && s != statusLimit {
		return err
	}
	pprof.StopCPUProfile()
	return cmp.Or(atomicfile.Write(path, func(w io.Writer) error {
		_, err := profile.WriteTo(w)
		return err
	}), err)
}
