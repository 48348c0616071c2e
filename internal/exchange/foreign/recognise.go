package foreign

import (
	"bufio"
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/exchange/scots"
)

// Is reports whether path names what [Load] reads, whole or damaged. It looks
// only at names, and at the start of a file.
func Is(path string) bool {
	path, stem, isFolder := find(path)
	if isFolder {
		_, err := layerFiles(path, stem)
		return !errors.Is(err, errNoLayers) && !errors.Is(err, fs.ErrPermission)
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	return Starts(bufio.NewReader(f))
}

// Starts is [Is] for a stream, of which it consumes nothing.
func Starts(r *bufio.Reader) bool {
	start, _ := r.Peek(r.Size())
	text, _, _ := dddmp.Split(start)
	for s := lines.NewScanner("", text); s.Next(); {
		switch first := s.Fields[0]; {
		case scots.IsV02(s.Line) || first == ".ver" || first == "#scots" || first == gridset.Mark:
			return true
		case !strings.HasPrefix(first, "#"):
			return false
		}
	}
	return false
}
