// Package foreign opens a file or a folder of SCOTS, MASCOT or CUDD, and tells
// its format from its content.
package foreign

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/dddmp"
	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/exchange/lines"
	"github.com/lazysafe/lazysafe/internal/exchange/scots"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

// A Format is a kind of file, by the name under which it is exported.
type Format string

// The formats.
const (
	Sparse   Format = "scots"
	Symbolic Format = "scots-bdd"
	V01      Format = "scots-v01"
	DDDMP    Format = "dddmp"
)

// ErrUnknown is wrapped in the error for a file of none of the formats.
var ErrUnknown = errors.New("not a SCOTS, MASCOT or DDDMP file")

// A File is what a file, a pair of files or a folder holds.
type File struct {
	Format Format
	// Paths are the files that were read.
	Paths []string
	// Set is nil for a DDDMP file that does not say what its variables mean.
	Set *gridset.Set
	// Bare is the content of a file whose Set is nil.
	Bare *dddmp.File
	// Layers is the number of layers of the controller, if the file is one of our exports, and else
	// zero. Set may hold only one of them.
	Layers int

	ids [][]int
}

// Load reads a folder of layers or a file, with its partner if it is one of a
// .scs and .bdd pair. As in SCOTS, a name may lack its extension; it then also
// stands for the files of [LayerName].
func Load(ctx context.Context, path string) (*File, error) {
	path, stem, isFolder := find(path)
	if isFolder {
		return loadFolder(ctx, path, stem)
	}
	return loadFile(ctx, path)
}

// find returns the file that a name stands for, or the folder and the stem of its layers.
func find(path string) (found, stem string, isFolder bool) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		for _, extension := range []string{".scs", ".bdd"} {
			if _, err := os.Stat(path + extension); err == nil {
				return path + extension, "", false
			}
			if _, err := os.Stat(LayerName(path, 1) + extension); err == nil {
				return filepath.Dir(path), filepath.Base(path) + layerWord, true
			}
		}
	}
	return path, "", err == nil && info.IsDir()
}

func loadFile(ctx context.Context, path string) (*File, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parse(ctx, path, data)
}

// readFile returns the content of a file that may be of one of the formats.
func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err == nil && info.Size() > limits.ForeignFileBytes {
		return nil, tooLarge(path)
	}
	return readAll(path, f)
}

// blank is what may come before the first "#" or ".": byte-order marks, the
// high bytes of wide text, and a spreadsheet's empty cells.
const blank = "\xef\xbb\xbf\xfe\xff\x00\xc2\xa0 \t\r\n,;\""

// readAll looks at the start first, so that a large or endless stream of
// something else is refused at once.
func readAll(name string, r io.Reader) ([]byte, error) {
	buffered := bufio.NewReader(io.LimitReader(r, limits.ForeignFileBytes+1))
	start, err := buffered.Peek(buffered.Size())
	if err != nil && err != io.EOF {
		return nil, unreadable(name, err)
	}
	switch first := slices.IndexFunc(start, func(c byte) bool { return strings.IndexByte(blank, c) < 0 }); {
	case len(start) == 0:
		return nil, fmt.Errorf("%s: the file is empty", name)
	case first < 0 || start[first] != '#' && start[first] != '.':
		return nil, fmt.Errorf("%s:1: %w", name, ErrUnknown)
	}
	data, err := io.ReadAll(buffered)
	if err != nil {
		return nil, unreadable(name, err)
	}
	if len(data) > limits.ForeignFileBytes {
		return nil, tooLarge(name)
	}
	return data, nil
}

func unreadable(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

func tooLarge(name string) error {
	return fmt.Errorf("%s: the file is larger than the limit of %d GiB; the same controller as a BDD is far smaller", name, limits.ForeignFileBytes>>30)
}

// Read is [Load] for a stream. A partner is looked for beside path.
func Read(ctx context.Context, path string, r io.Reader) (*File, error) {
	data, err := readAll(path, r)
	if err != nil {
		return nil, err
	}
	return parse(ctx, path, data)
}

func parse(ctx context.Context, path string, data []byte) (*File, error) {
	text, _, err := dddmp.Split(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; the file is damaged", path, err)
	}
	s := lines.NewScanner(path, text)
	for s.Next() {
		switch first := s.Fields[0]; {
		case scots.IsV02(s.Line):
			return readV02(ctx, path, text)
		case strings.HasPrefix(first, ".") || first == "#scots":
			return readBDD(ctx, path, data)
		case !strings.HasPrefix(first, "#"):
			return nil, s.Errorf("with the line %s it is %w", s.Quoted(), ErrUnknown)
		}
	}
	return nil, s.Errorf("the file ends in its opening comments; it is truncated")
}

// partner returns the path of the other file of a pair.
func partner(path, extension string) string {
	own := filepath.Ext(path)
	if own != strings.ToLower(own) {
		extension = strings.ToUpper(extension)
	}
	return strings.TrimSuffix(path, own) + extension
}

func readV02(ctx context.Context, path, text string) (*File, error) {
	if !scots.IsSymbolic(text) {
		f, err := scots.ReadSparse(ctx, path, text)
		return fromSCOTS(Sparse, f, err, path)
	}
	bddPath := partner(path, ".bdd")
	data, err := readFile(bddPath)
	if err != nil {
		return nil, fmt.Errorf("%s holds only the grid of a BDD: %w", path, err)
	}
	diagram, err := dddmp.Read(bddPath, data)
	if err != nil {
		return nil, err
	}
	if scots.IsV01(diagram) || gridset.Described(diagram) {
		return nil, fmt.Errorf("%s is not the BDD of %s: it has a grid of its own", bddPath, path)
	}
	f, err := scots.ReadSymbolic(ctx, path, text, bddPath, diagram)
	return fromSCOTS(Symbolic, f, err, path, bddPath)
}

func readBDD(ctx context.Context, path string, data []byte) (*File, error) {
	diagram, err := dddmp.Read(path, data)
	if err != nil {
		return nil, err
	}
	switch {
	case scots.IsV01(diagram):
		f, err := scots.ReadV01(ctx, path, diagram)
		return fromSCOTS(V01, f, err, path)
	case gridset.Described(diagram):
		set, err := gridset.FromDDDMP(ctx, path, diagram)
		if err != nil {
			return nil, err
		}
		return &File{Format: DDDMP, Paths: []string{path}, Set: set, Layers: len(set.Layers)}, nil
	}

	bare := &File{Format: DDDMP, Paths: []string{path}, Bare: diagram}
	gridPath := partner(path, ".scs")
	data, err = readFile(gridPath)
	if errors.Is(err, fs.ErrNotExist) || gridPath == path {
		return bare, nil
	} else if err != nil {
		return nil, err
	}
	text, _, err := dddmp.Split(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", gridPath, err)
	}
	if scots.IsSparse(text) {
		return bare, nil
	}
	f, err := scots.ReadSymbolic(ctx, gridPath, text, path, diagram)
	return fromSCOTS(Symbolic, f, err, gridPath, path)
}

func fromSCOTS(format Format, f *scots.File, err error, paths ...string) (*File, error) {
	if err != nil {
		return nil, err
	}
	return &File{Format: format, Paths: paths, Set: f.Set, Layers: f.Labels.Layers, ids: f.IDs}, nil
}
