package controller_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func TestGuaranteeIsCheckedAndStored(t *testing.T) {
	for _, test := range []struct {
		guarantee   controller.Guarantee
		assumptions []string
		refusal     string
	}{
		{controller.Proved, nil, ""},
		{controller.Assumed, nil, ""},
		{controller.Assumed, []string{"b", "a"}, ""},
		{controller.Proved, []string{"a"}, "cannot have assumptions"},
		{"", []string{"a"}, "no guarantee"},
		{"Proved", nil, `unknown guarantee "Proved"`},
	} {
		s := cylinder().Solution()
		s.Guarantee, s.Assumptions = test.guarantee, test.assumptions
		c, err := controller.New(s)
		if err != nil || test.refusal != "" {
			if err == nil || test.refusal == "" || !strings.Contains(err.Error(), test.refusal) {
				t.Errorf("%+v: error %v", test, err)
			}
			continue
		}
		if c = decode(t, encode(t, c)); c.Guarantee() != test.guarantee || !slices.Equal(c.Assumptions(), test.assumptions) {
			t.Errorf("%+v comes back as %s, %q", test, c.Guarantee(), c.Assumptions())
		}
	}
}

func TestUnrecordedGuaranteeIsAssumedAndStaysUnrecorded(t *testing.T) {
	c, err := controller.Load("testdata/v1.lsc")
	if err != nil {
		t.Fatal(err)
	}
	if a := c.Assumptions(); c.Guarantee() != controller.Assumed || len(a) != 1 || !strings.Contains(a[0], "no proof was recorded") {
		t.Errorf("got %s, %q", c.Guarantee(), a)
	}
	file := encode(t, c)
	if s := decode(t, file).Solution(); s.Guarantee != "" || s.Assumptions != nil || bytes.Contains(file, []byte("guar")) {
		t.Errorf("saving it records %q, %q", s.Guarantee, s.Assumptions)
	}
}

func TestOnlyTheWordProvedReadsAsProved(t *testing.T) {
	read := func(content string) *controller.Controller { return decode(t, minimal("efrt", part("guar", content))) }
	if c := read(part("kind", "proved") + part("note", "x")); c.Guarantee() != controller.Proved || len(c.Assumptions()) != 0 {
		t.Errorf("got %s, %q", c.Guarantee(), c.Assumptions())
	}
	for _, kind := range []string{"", part("kind", ""), part("kind", "PROVED"), part("kind", "proved twice")} {
		c := read(kind + part("assm", "kept"))
		if a := c.Assumptions(); c.Guarantee() != controller.Assumed || len(a) != 2 || a[0] != "kept" || !strings.Contains(a[1], "does not know") {
			t.Errorf("%q reads as %s, %q", kind, c.Guarantee(), a)
		}
	}
	file := minimal("efrt", part("guar", part("kind", "proved")+part("assm", "a")))
	if _, err := controller.Read(bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), "malformed") {
		t.Errorf("a proof with an assumption gives the error %v", err)
	}
}
