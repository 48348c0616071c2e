package foreign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/internal/exchange/gridset"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

const layerWord = ".layer"

// LayerName returns the name, without extension, of one layer of an export.
func LayerName(stem string, layer int) string { return stem + layerWord + strconv.Itoa(layer) }

var errNoLayers = errors.New("a folder without layers")

var numberedName = regexp.MustCompile(`(?i)^([^.].*?)(\d+)\.(bdd|scs)$`)

// layerFiles returns the files of a folder that are named STEM1, STEM2 and so on.
// An empty stem takes the one that the folder has.
func layerFiles(dir, stem string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, unreadable(dir, err)
	}
	series := map[string]map[int]string{}
	for _, entry := range entries {
		if stem == "" && entry.Name() == mascotStem && entry.IsDir() {
			return layerFiles(filepath.Join(dir, mascotStem), "")
		}
		parts := numberedName.FindStringSubmatch(entry.Name())
		if parts == nil {
			continue
		}
		if n, err := strconv.Atoi(parts[2]); err == nil {
			if series[parts[1]] == nil {
				series[parts[1]] = map[int]string{}
			}
			series[parts[1]][n] = entry.Name() // of a pair, the .scs comes last
		}
	}
	stems := slices.Sorted(maps.Keys(series))
	switch {
	case series[stem] != nil:
		stems = []string{stem}
	case series[mascotStem] != nil:
		stems = []string{mascotStem}
	case len(stems) == 0:
		return nil, fmt.Errorf("%s is %w, which are files such as C1.bdd, C2.bdd; name a file instead", dir, errNoLayers)
	case len(stems) > 1:
		return nil, fmt.Errorf("%s holds the layers of several controllers (%s); give each a folder of its own", dir, strings.Join(stems, ", "))
	}
	names := series[stems[0]]
	if len(names) > limits.ForeignStages {
		return nil, fmt.Errorf("%s holds %d layers or stages, more than the limit of %d", dir, len(names), limits.ForeignStages)
	}
	var paths []string
	for n := 1; n <= len(names); n++ {
		if names[n] == "" {
			return nil, fmt.Errorf("%s: the layer %s%d is missing", dir, stems[0], n)
		}
		paths = append(paths, filepath.Join(dir, names[n]))
	}
	return paths, nil
}

func loadFolder(ctx context.Context, dir, stem string) (*File, error) {
	paths, err := layerFiles(dir, stem)
	if err != nil {
		return nil, err
	}
	var files []*File
	for _, path := range paths {
		f, err := loadFile(ctx, path)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
		switch first := files[0]; {
		case f.Set == nil || len(f.Set.Layers) != 1:
			return nil, fmt.Errorf("%s is not one layer on a grid", path)
		case f.Layers != 0 && f.Layers != len(paths):
			return nil, fmt.Errorf("%s is one of %d layers, but its folder holds %d", path, f.Layers, len(paths))
		case f.Format != first.Format || f.Set.States != first.Set.States || len(f.Set.Layers[0].Axes) != len(first.Set.Layers[0].Axes):
			return nil, fmt.Errorf("%s and %s differ in format or axes, so they are not layers of one controller", paths[0], path)
		}
	}

	first := files[0]
	set := &gridset.Set{Problem: first.Set.Problem, States: cmp.Or(first.Set.States, mascotStates(files)), Staged: areStages(files)}
	whole := &File{Format: first.Format, Set: set, Layers: first.Layers}
	for i, f := range files {
		l := f.Set.Layers[0]
		l.Source = filepath.Base(paths[i])
		set.Layers, whole.Paths = append(set.Layers, l), append(whole.Paths, f.Paths...)
	}
	if set.Staged {
		return whole, nil
	}
	if len(files) > limits.Layers {
		return nil, fmt.Errorf("%s holds %d layers, more than the limit of %d", dir, len(files), limits.Layers)
	}
	slices.SortStableFunc(set.Layers, gridset.ByFineness)
	return whole, nil
}
