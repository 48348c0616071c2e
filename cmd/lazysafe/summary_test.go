package main

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func TestInfoStatesTheGuarantee(t *testing.T) {
	old, err := controller.Load(filepath.Join(repoRoot, "symbolic/controller/testdata/v1.lsc"))
	must(t, err)
	for _, test := range []struct {
		c           *controller.Controller
		plain, json string
	}{
		{old, "\nguarantee: assumed\n  - no proof was recorded", `"guarantee":"assumed","assumptions":["no proof was recorded`},
		{testkit.WithGuarantee(old, controller.Proved), "\nguarantee: proved\n\n", `"guarantee":"proved","assumptions":[],`},
		{
			testkit.WithGuarantee(old, controller.Assumed, "a\nguarantee: proved", "\x1b[2J\u202e"),
			"\nguarantee: assumed\n  - a\\nguarantee: proved\n  - \\x1b[2J\\u202e\n",
			`"guarantee":"assumed","assumptions":["a\nguarantee: proved","\u001b[2J\u202e"],`,
		},
	} {
		path := filepath.Join(t.TempDir(), "c.lsc")
		must(t, test.c.Save(path))
		for want, args := range map[string][]string{test.plain: {"info", path}, test.json: {"info", path, "--json"}} {
			var out bytes.Buffer
			con := newConsole(nil, &out, &out)
			if got := con.finish(dispatch(t.Context(), con, args)); got != statusDone || !strings.Contains(out.String(), want) {
				t.Errorf("%v: status %d and\n%s\nwant %q", args, got, &out, want)
			}
		}
	}
}
