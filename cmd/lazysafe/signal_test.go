//go:build unix

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// The commands wait for input that never comes, which like a long BDD operation
// does not look at its context.
func TestSignalsEndBlockedCommands(t *testing.T) {
	for _, test := range []struct {
		command string
		signal  syscall.Signal
		want    string
	}{
		{"synth", syscall.SIGINT, "lazysafe: interrupted\nThe run stopped after"},
		{"synth", syscall.SIGTERM, "lazysafe: interrupted\n"},
		{"info", syscall.SIGINT, "lazysafe: interrupted\n"},
	} {
		t.Run(test.command+" "+test.signal.String(), func(t *testing.T) {
			dir := t.TempDir()
			pipe := filepath.Join(dir, "pipe")
			must(t, unix.Mkfifo(pipe, 0o666))
			var stderr strings.Builder
			cmd := exec.CommandContext(t.Context(), "lazysafe", test.command, "pipe")
			cmd.Dir, cmd.Stderr = dir, &stderr
			must(t, cmd.Start())
			input, err := os.OpenFile(pipe, os.O_WRONLY, 0) // returns when the command has opened it
			must(t, err)
			must(t, cmd.Process.Signal(test.signal))
			err = cmd.Wait()
			if cmd.ProcessState.ExitCode() != 130 || !strings.HasPrefix(stderr.String(), test.want) {
				t.Errorf("%v, with the message %q", err, &stderr)
			}
			must(t, input.Close())
			if files, err := os.ReadDir(dir); err != nil || len(files) != 1 {
				t.Errorf("the folder holds %v, %v", files, err)
			}
		})
	}
}

// Nothing tells when the first stage is finished, so the signal comes later and later.
func TestAnInterruptedRefinementWritesItsLastStage(t *testing.T) {
	output, problem := filepath.Join(t.TempDir(), "c.lsc"), filepath.Join(repoRoot, "benchmarks", "problems", "dcdc.toml")
	for wait := 200 * time.Millisecond; wait < time.Minute; wait *= 2 {
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), "lazysafe", "synth", problem, "--algorithm", "refine", "--set", "n=25*2^20", "--layers", "21", "-o", output)
		cmd.Stderr = &stderr
		must(t, cmd.Start())
		time.Sleep(wait)
		must(t, cmd.Process.Signal(syscall.SIGINT))
		err := cmd.Wait()
		if strings.Contains(stderr.String(), "its controller was written") {
			c, loading := controller.Load(output)
			must(t, loading)
			if cmd.ProcessState.ExitCode() != 130 || c.Solution().Stage == 0 || c.Guarantee() != controller.Proved {
				t.Errorf("%v, with stage %d, which is %s", err, c.Solution().Stage, c.Guarantee())
			}
			return
		}
	}
	t.Error("no stage was written")
}

func TestAStoppedTuningLosesNeitherItsBestGridNorAnEarlierResult(t *testing.T) {
	problem := filepath.Join(repoRoot, "benchmarks", "problems", "dcdc-small.toml")
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			const earlier = "# edited by hand\n"
			dir := t.TempDir()
			output, beside := filepath.Join(dir, "tuned.toml"), filepath.Join(dir, "tuned.unfinished.toml")
			must(t, os.WriteFile(output, []byte(earlier), 0o666))
			cmd := exec.CommandContext(t.Context(), "lazysafe", "tune", problem, "--timeout", "1h", "-o", output)
			stderr, err := cmd.StderrPipe()
			must(t, err)
			must(t, cmd.Start())
			var said strings.Builder
			for lines, sent := bufio.NewScanner(stderr), false; lines.Scan(); said.WriteString(lines.Text()) {
				if !sent && strings.HasSuffix(lines.Text(), "the best so far") {
					must(t, cmd.Process.Signal(signal))
					sent = true
				}
			}
			err = cmd.Wait()
			told := cmd.ProcessState.ExitCode() == 130 && strings.Contains(said.String(), "The best grid so far was written to "+beside)
			if !told && signal != syscall.SIGKILL {
				t.Errorf("%v, with the message %q", err, &said)
			}
			if text, err := os.ReadFile(output); string(text) != earlier {
				t.Errorf("the earlier result has become %q, %v", text, err)
			}
			must(t, exec.CommandContext(t.Context(), "lazysafe", "synth", beside, "-q", "-o", os.DevNull).Run())
		})
	}
}
