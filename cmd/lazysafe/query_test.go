package main

import (
	"encoding/csv"
	"encoding/json"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
)

func TestTooManyInputsAreCounted(t *testing.T) {
	c, x := testkit.Row(40, abstraction.Safety, 0), slices.Repeat([]float64{2}, 40)
	a, err := newAnswer(c, newTargetFlag(pflag.NewFlagSet("", pflag.ContinueOnError), ""))
	if err != nil {
		t.Fatal(err)
	}
	a.find(x)
	var got struct {
		Inputs, Passes [][]float64
		InputCount     *big.Int `json:"input_count"`
		PassCount      *big.Int `json:"pass_count"`
	}
	if err := json.Unmarshal(a.appendJSON(nil), &got); err != nil {
		t.Fatal(err)
	}
	action, _ := c.Lookup(x)
	_, passes := a.filter.AllowedInputs(x)
	if len(got.Inputs) != 10 || len(got.Passes) != 10 || got.InputCount.Cmp(action.InputCount()) != 0 || got.PassCount.Cmp(passes) != 0 {
		t.Errorf("the JSON is %s", a.appendJSON(nil))
	}
	row, err := csv.NewReader(strings.NewReader(string(a.appendCSV(nil, x)))).Read()
	header := a.csvHeader()
	if err != nil || len(row) != len(header) {
		t.Fatalf("the row %q does not fit the header %q: %v", row, header, err)
	}
	for name, want := range map[string]*big.Int{"input_count": got.InputCount, "pass_count": got.PassCount} {
		if field := row[slices.Index(header, name)]; field != want.String() {
			t.Errorf("the column %s has %s, want %v", name, field, want)
		}
	}
}
