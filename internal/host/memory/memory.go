// Package memory tells how much memory the process uses and may use.
package memory

import (
	"errors"
	"fmt"
	"math"
	"runtime/metrics"
	"strconv"
	"strings"
	"unicode"
)

// A Size is a number of bytes. It can be the value of a flag.
type Size int64

// Unlimited is the size of a limit that is not known or not set.
const Unlimited Size = math.MaxInt64

// InUse returns what the Go runtime holds from the system, which is what its
// soft memory limit counts.
func InUse() Size {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return Size(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

var units = map[string]float64{
	"b": 1,
	"k": 1e3, "kb": 1e3, "kib": 1 << 10,
	"m": 1e6, "mb": 1e6, "mib": 1 << 20,
	"g": 1e9, "gb": 1e9, "gib": 1 << 30,
	"t": 1e12, "tb": 1e12, "tib": 1 << 40,
}

// Set reads a size such as 4GB, 1.5G or 512MiB.
func (s *Size) Set(text string) error {
	text = strings.TrimSpace(text)
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	unit, known := units[strings.ToLower(text[len(digits):])]
	n, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if !known || err != nil || !(n*unit >= 1) {
		return errors.New("write a positive size with its unit, such as 500MB, 4GB or 1.5GiB")
	}
	*s = Unlimited
	if n*unit < float64(Unlimited) {
		*s = Size(n * unit)
	}
	return nil
}

// Type names the value in a flag's help.
func (*Size) Type() string { return "SIZE" }

// String returns s to three digits, in decimal units. The zero value is "0".
func (s Size) String() string {
	if s == 0 {
		return "0"
	}
	n, names := float64(s), []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for n >= 999.5 {
		n, names = n/1000, names[1:]
	}
	return fmt.Sprintf("%.3g %s", n, names[0])
}
