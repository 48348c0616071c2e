package memory

import (
	"testing"
	"testing/fstest"

	"github.com/lazysafe/lazysafe/internal/host/process"
)

func TestAvailable(t *testing.T) {
	const meminfo = "MemTotal:  9000 kB\nMemAvailable:   5000 kB\n"
	for name, test := range map[string]struct {
		files map[string]string
		want  Room
	}{
		"nothing known": {nil, Room{Free: Unlimited}},
		"no limit": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n",
		}, Room{Free: 5000 << 10}},
		"a parent's limit": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":   "9000\n",
			"sys/fs/cgroup/a/memory.max":     "8000\n",
			"sys/fs/cgroup/a/memory.current": "3000\n",
			"sys/fs/cgroup/a/memory.stat":    "anon 2400\ninactive_file 500\nactive_file 100\n",
		}, Room{5600, 8000, "memory.max of the control group /a", true}},
		"a parent's high mark": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":   "9000\n",
			"sys/fs/cgroup/a/b/memory.high":  "max\n",
			"sys/fs/cgroup/a/memory.high":    "7000\n",
			"sys/fs/cgroup/a/memory.current": "3000\n",
		}, Room{4000, 7000, "memory.high of the control group /a", false}},
		"version 1 in a container": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "5:cpu,cpuacct:/x\n4:memory:/docker/x\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "8000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "3000\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 1\ntotal_inactive_file 500\n",
		}, Room{5500, 8000, "memory.limit_in_bytes of the control group /", true}},
		"over the limit": {map[string]string{
			"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "10\n", "sys/fs/cgroup/memory.current": "11\n",
		}, Room{0, 10, "memory.max of the control group /", true}},
	} {
		root := fstest.MapFS{}
		for path, content := range test.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := available(root); got != test.want {
			t.Errorf("%s: %+v, want %+v", name, got, test.want)
		}
	}
}

func TestEnforced(t *testing.T) {
	root := fstest.MapFS{"proc/self/status": {Data: []byte("VmPeak:\t 9000 kB\nVmSize:\t    8000 kB\nVmData:\t    1000 kB\n")}}
	for limits, want := range map[process.Limits]Room{
		{FileSize: 1}:      {Free: Unlimited},
		{Data: 3000 << 10}: {Free: 2000 << 10, Limit: 3000 << 10, Source: "ulimit -d"},
		{Data: 3000 << 10, AddressSpace: 9000 << 10}: {Free: 1000 << 10, Limit: 9000 << 10, Source: "ulimit -v"},
	} {
		if got := enforced(root, limits); got != want {
			t.Errorf("%+v: %+v, want %+v", limits, got, want)
		}
	}
}
