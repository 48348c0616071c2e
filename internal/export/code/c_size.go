package code

import (
	"fmt"
	"slices"
)

const (
	// nearBytes is what a pointer of 16 bits reaches.
	nearBytes = 64 << 10
	// largestAVRFlash is the flash of an ATxmega384. A larger array fits no AVR, so it is not split.
	largestAVRFlash = 384 << 10
	// A report measures the C against the flash of these two.
	atmega328Flash  = 32 << 10
	atmega2560Flash = 256 << 10
	// About what the functions of the lookup and of the filter take on an AVR, with their arithmetic.
	lookupCodeBytes = 4 << 10
	filterCodeBytes = 4 << 10
)

// report counts the tables' bytes as on a 32-bit processor.
func (f cFile) report() Report {
	reals := []cReal{f.Double()}
	if f.Floats.Cells {
		reals = append(reals, f.Float())
	}
	r := Report{Notes: slices.Concat(f.Floats.Notes, flashNotes(f.flashBytes()))}
	r.LookupBytes, r.FilterBytes = f.tableBytes(reals...)
	if f.Search != nil {
		r.LookupBytes, r.FilterBytes = r.LookupBytes+r.FilterBytes, 0
		r.Notes = append(r.Notes, fmt.Sprintf("a call searches the tables, with about %d KiB of stack", f.ScratchKiB()))
	}
	return r
}

// tableBytes returns the sizes of the tables in a file with some floating types.
func (f cFile) tableBytes(reals ...cReal) (lookup, filter int) {
	const long = 4
	roots := 2 * f.Targets
	if s := f.Search; s != nil {
		roots = f.Targets + len(s.Ways)*len(f.Taus)
		lookup = len(s.Order) + len(s.Ends)
	}
	lookup += f.Lookup.bytes() + (len(f.States)+max(len(f.Inputs), 1))*2*long + roots*f.Lookup.NodeBytes()
	for _, r := range reals {
		values := max(f.First(len(f.Inputs)), 1)
		lookup += r.size * (len(r.Taus) + values)
		filter += r.size * (2*values + 4*max(len(r.Inputs), 1))
		if r.Type == "double" {
			lookup += len(f.States) * 3 * r.size // the ranges
		} else if f.Floats.States {
			lookup += len(f.States) * 2 * r.size // the scales
		}
	}
	t := f.Filter
	if t == nil {
		return lookup, 0
	}
	if f.Search == nil {
		filter += t.Diagram.bytes() + len(t.Sets)*t.SetBytes()
	}
	return lookup, filter + long*len(t.Ticks)
}

// IndexBytes returns the size of the index of a value on any input axis.
func (t *table) IndexBytes() int {
	if slices.ContainsFunc(t.Inputs, func(a inputAxis) bool { return len(a.Values) > 1<<8 }) {
		return 2
	}
	return 1
}

// ScratchKiB returns about how much working memory a search takes.
func (f cFile) ScratchKiB() int {
	const costAndSides, alignment = 16, 8
	path := costAndSides + f.Lookup.NodeBytes() + 1 + f.IndexBytes()*(len(f.Inputs)+1)
	return 1 + 2*f.Search.Width*((path+alignment-1)/alignment*alignment)>>10
}

func (d diagram) bytes() int {
	return len(d.Leaves)*d.leafBytes() + max(len(d.Branches), 1)*d.branchBytes()
}

// leastBytes returns the size of all tables, in floats if the file has those and else in doubles.
func (f cFile) leastBytes() int {
	only := f.Double()
	if f.Floats.Cells {
		only = f.Float()
	}
	lookup, filter := f.tableBytes(only)
	return lookup + filter
}

// NeedsFarPointers reports whether pointers of 16 bits cannot reach all of the tables.
func (f cFile) NeedsFarPointers() bool { return f.leastBytes() >= nearBytes }

// flashBytes estimates all that the file takes on an AVR.
func (f cFile) flashBytes() int {
	if f.Filter != nil {
		return f.leastBytes() + lookupCodeBytes + filterCodeBytes
	}
	return f.leastBytes() + lookupCodeBytes
}

// flashNotes says which small processors have no room for so many bytes.
func flashNotes(needed int) []string {
	need := fmt.Sprintf("tables and code take about %d KiB of flash, which is too large for a small processor", (needed+1023)>>10)
	switch {
	case needed > atmega2560Flash:
		return []string{need + ", even an ATmega2560 with 256 KiB; for one, use fewer cells or inputs"}
	case needed > atmega328Flash:
		return []string{need + " such as an ATmega328P with 32 KiB; an ATmega2560 has 256 KiB"}
	}
	return nil
}
