package process

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// stderrVariable tells a supervised run which descriptor is the user's standard error.
const stderrVariable = "LAZYSAFE_SUPERVISED_STDERR"

// refusal matches what the runtime prints when the system refuses it memory, for the heap or for the
// stack of a thread. The collector does not check for a refusal everywhere, and then dies of a signal.
// In our own code the same signal would cause a panic instead.
const refusal = `out of memory|cannot allocate memory|pthread_create failed|failed to create new OS thread|failed to reserve|malloc failed` +
	`|\ASIGSEGV: |unexpected signal during runtime execution`

// Supervised reports whether this process was started by [Supervise]. If so, it points [os.Stderr] at
// the user's standard error again, so call it before any use of os.Stderr.
func Supervised() bool {
	fd, err := strconv.Atoi(os.Getenv(stderrVariable))
	if err != nil {
		return false
	}
	_ = os.Unsetenv(stderrVariable)
	unix.CloseOnExec(fd)
	runtimeStderr, os.Stderr = os.Stderr, os.NewFile(uintptr(fd), os.Stderr.Name())
	return true
}

// runtimeStderr is descriptor 2 of a supervised run, and else nil.
var runtimeStderr *os.File

// exitMessageEnd ends an exit message. It does not occur in the runtime's dumps.
const exitMessageEnd = "\x00"

// MayEndAbruptly reports whether [Supervised] has found a supervisor.
func MayEndAbruptly() bool { return runtimeStderr != nil }

// SetExitMessage gives the supervisor a text to print if the run is killed or refused memory.
func SetExitMessage(text string) { _, _ = runtimeStderr.WriteString(text + exitMessageEnd) }

// Supervise runs the program again, and waits for it. It fails only if nothing has run.
//
// Go ends a process whose allocation is refused, with a dump on descriptor 2 that
// no code of its own can stop, and one allocation can be larger than any margin.
// So the run's descriptor 2 is a pipe to us, and it has the user's under another number.
// All other descriptors, and the limits, are the same in both.
//
// A run whose memory passes ceiling bytes is killed, unless ceiling is zero. The run cannot check this
// itself, since the collector may stop all its goroutines while a large table is copied.
func Supervise(ceiling int64) (End, error) {
	program, err := os.Executable()
	if err != nil {
		return End{}, err
	}
	if Soft().RefuseMemory() {
		restartWithSmallThreads(program)
	}
	stderr, err := unix.Dup(int(os.Stderr.Fd())) // which stays open on exec
	if err != nil {
		return End{}, err
	}
	defer func() { _ = unix.Close(stderr) }()
	run := &exec.Cmd{
		Path: program, Args: os.Args, Env: append(os.Environ(), stderrVariable+"="+strconv.Itoa(stderr)),
		Stdin: os.Stdin, Stdout: os.Stdout,
		SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	stderrPipe, err := run.StderrPipe()
	if err != nil {
		return End{}, err
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	runtime.LockOSThread() // Pdeathsig goes by the thread
	defer runtime.UnlockOSThread()
	if err := run.Start(); err != nil {
		return End{}, err
	}
	go func() {
		for s := range signals {
			_ = run.Process.Signal(s)
		}
	}()

	var passedCeiling atomic.Bool
	if ceiling > 0 {
		go func() {
			for tick := time.Tick(2 * time.Millisecond); run.Process.Signal(syscall.Signal(0)) == nil; <-tick {
				if anonymous(run.Process.Pid) > ceiling {
					passedCeiling.Store(true)
					_ = run.Process.Kill()
				}
			}
		}()
	}

	dump, _ := io.ReadAll(stderrPipe)
	parts := strings.Split(string(dump), exitMessageEnd)
	last := len(parts) - 1
	end := endOf(run.Wait(), parts[last])
	if last > 0 {
		end.ExitMessage = parts[last-1]
	}
	end.Killed = passedCeiling.Load() && end.Status == 128+int(syscall.SIGKILL)
	if !end.Refused {
		_, _ = os.Stderr.WriteString(parts[last])
	}
	return end, nil
}

// anonymous returns the resident bytes of a process that no file backs.
func anonymous(pid int) int64 {
	data, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	var size, resident, shared int64
	_, _ = fmt.Sscan(string(data), &size, &resident, &shared)
	return (resident - shared) * int64(os.Getpagesize())
}

// restartWithSmallThreads executes the program again with small threads, unless it has them or cannot.
// In a build with cgo, the C library maps 8 MB of stack and 64 MB of heap for each thread. Go hardly
// touches that memory, but the limits count it.
func restartWithSmallThreads(program string) {
	const smallStack, arenas = 1 << 20, "MALLOC_ARENA_MAX"
	var stack unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_STACK, &stack) != nil || stack.Cur <= smallStack && os.Getenv(arenas) == "1" {
		return
	}
	stack.Cur = min(stack.Cur, smallStack)
	if unix.Setrlimit(unix.RLIMIT_STACK, &stack) == nil && os.Setenv(arenas, "1") == nil {
		_ = syscall.Exec(program, os.Args, os.Environ())
	}
}

func endOf(err error, dump string) End {
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return End{}
	}
	end := End{Status: exit.ExitCode(), Refused: Soft().RefuseMemory() && regexp.MustCompile(refusal).MatchString(dump)}
	if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		end.Status = 128 + int(status.Signal())
	}
	return end
}
