package export

import (
	"os/exec"
	"strconv"
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic"
)

const sizeProgram = `
#include <stdio.h>
int main(void)
{
    printf("%lu", sizeof c_axes + sizeof c_taus + sizeof c_inputs + sizeof c_leaves + sizeof c_branches);
    return 0;
}
`

func TestDCDCAgreesWithGoAndFitsIn32KB(t *testing.T) {
	if testing.Short() {
		t.Skip("solves a whole problem")
	}
	system := testkit.System(t, testkit.Problem(t, "dcdc"))
	c, err := symbolic.Synthesize(t.Context(), system, symbolic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	compareWithGo(t, 100_000, c)

	output, err := exec.Command(compile(t, exportC(t, c, "c")+sizeProgram)).Output()
	if err != nil {
		t.Fatal(err)
	}
	if size, err := strconv.Atoi(string(output)); err != nil || size > 32_000 {
		t.Errorf("the tables take %s bytes", output)
	}
	t.Logf("the tables take %s bytes", output)
}
