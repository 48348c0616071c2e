package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lazysafe/lazysafe/internal/host/process"
)

// Available returns how much more memory the process can take before the
// machine, or the control group that it runs in, has none left.
func Available() Room { return available(os.DirFS("/")) }

// Enforced returns how much more memory the process can map before the system
// refuses it, for a limit of ulimit or for lack of addresses.
func Enforced() Room { return tighter(enforced(os.DirFS("/"), process.Soft()), addressable()) }

func enforced(root fs.FS, limits process.Limits) Room {
	least := Room{Free: Unlimited}
	for _, l := range []struct {
		bytes       int64
		key, source string
	}{{limits.Data, "VmData:", "ulimit -d"}, {limits.AddressSpace, "VmSize:", "ulimit -v"}} {
		if limit := Size(l.bytes); limit > 0 {
			kB, _ := figure(read(root, "proc/self/status"), l.key)
			least = tighter(least, Room{Free: max(limit-kB<<10, 0), Limit: limit, Source: l.source})
		}
	}
	return least
}

// A hierarchy is where one version of control groups keeps its figures.
type hierarchy struct {
	controller string // how /proc/self/cgroup names it
	mount      string
	// limits are the files with the limit at which a process is killed, and with any limits at which
	// it is throttled.
	limits []string
	usage  string
	// statPrefix starts the keys in memory.stat that include a group's children.
	statPrefix string
}

var hierarchies = []hierarchy{
	{"", "sys/fs/cgroup", []string{"memory.max", "memory.high"}, "memory.current", ""},
	{"memory", "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}, "memory.usage_in_bytes", "total_"},
}

func available(root fs.FS) Room {
	least := Room{Free: Unlimited}
	if kB, ok := figure(read(root, "proc/meminfo"), "MemAvailable:"); ok {
		least.Free = kB << 10
	}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		for _, h := range hierarchies {
			if len(fields) < 3 || !slices.Contains(strings.Split(fields[1], ","), h.controller) {
				continue
			}
			// Each ancestor's limit holds too. A container sees its own group at the top.
			for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
				for _, limit := range h.limits {
					least = tighter(least, h.room(root, group, limit))
				}
				if group == "/" {
					break
				}
			}
		}
	}
	return least
}

// room returns what one group has left, counting the cached files that the
// kernel would drop before it killed a process.
func (h hierarchy) room(root fs.FS, group, file string) Room {
	dir := path.Join(h.mount, group)
	limit, ok := figure(read(root, path.Join(dir, file)), "")
	if !ok {
		return Room{Free: Unlimited}
	}
	used, _ := figure(read(root, path.Join(dir, h.usage)), "")
	stat := read(root, path.Join(dir, "memory.stat"))
	for _, key := range []string{"inactive_file ", "active_file "} {
		cached, _ := figure(stat, h.statPrefix+key)
		used -= cached
	}
	return Room{max(limit-max(used, 0), 0), limit, file + " of the control group " + group, file == h.limits[0]}
}

// read returns a file's text. A file that cannot be read sets no limit.
func read(root fs.FS, name string) string {
	data, _ := fs.ReadFile(root, name)
	return string(data)
}

// figure returns the number after key, on the first line that starts with key.
func figure(text, key string) (Size, bool) {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			digits, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(digits, 10, 64)
			return Size(n), err == nil
		}
	}
	return 0, false
}
