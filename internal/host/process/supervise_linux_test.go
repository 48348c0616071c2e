package process

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

const (
	roleVariable = "PROCESS_TEST_ROLE"
	ceiling      = 100e6
)

var table []byte

// TestMain lets the test binary play a program that supervises itself.
func TestMain(m *testing.M) {
	switch role := os.Getenv(roleVariable); {
	case role == "":
		m.Run()
	case !Supervised():
		if role == "asks too much" {
			_ = unix.Setrlimit(unix.RLIMIT_DATA, &unix.Rlimit{Cur: 1 << 30, Max: 1 << 30})
		}
		end, err := Supervise(ceiling)
		fmt.Printf("%+v %v", end, err)
	case role == "speaks":
		fmt.Fprint(os.Stderr, "out of memory, in a user's text; ")
		os.Exit(7)
	case role == "asks too much":
		// Linux lets the first through, where it takes the place of reserved addresses.
		table = append(make([]byte, 1<<30), 0)
	case role == "grows":
		SetExitMessage("first")
		SetExitMessage("second")
		table = make([]byte, 1.5*ceiling)
		for i := 0; i < len(table); i += os.Getpagesize() {
			table[i] = 1
		}
		time.Sleep(time.Minute)
	case role == "crashes":
		println("a dump;")
		os.Exit(2)
	}
}

func TestSupervise(t *testing.T) {
	for role, want := range map[string]string{
		"speaks":        "out of memory, in a user's text; {Status:7 Refused:false Killed:false ExitMessage:} <nil>",
		"asks too much": "{Status:2 Refused:true Killed:false ExitMessage:} <nil>",
		"grows":         "{Status:137 Refused:false Killed:true ExitMessage:second} <nil>",
		"crashes":       "a dump;\n{Status:2 Refused:false Killed:false ExitMessage:} <nil>",
	} {
		if role == "asks too much" && testing.Short() {
			continue // the race detector, which short tests run with, dies in words of its own
		}
		program := exec.Command(os.Args[0])
		program.Env = append(os.Environ(), roleVariable+"="+role, "GORACE=atexit_sleep_ms=0")
		if got, err := program.CombinedOutput(); string(got) != want {
			t.Errorf("a run that %s: got %q, %v", role, got, err)
		}
	}
}
