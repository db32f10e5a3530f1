package pipe

import (
	"errors"
	"io"
	"os"
	"os/exec"
)

// StartSelf returns a Config.Start that runs this executable again with the
// arguments. What the new process writes to its standard error goes to output.
func StartSelf(output io.Writer, args ...string) func() (Process, error) {
	return func() (Process, error) {
		// On Linux this is the running program, even if an update has replaced its file.
		path := "/proc/self/exe"
		if _, err := os.Stat(path); err != nil {
			if path, err = os.Executable(); err != nil {
				return Process{}, err
			}
		}
		cmd := exec.Command(path, args...)
		cmd.Args[0], cmd.Stderr = os.Args[0], output
		in, inErr := cmd.StdinPipe()
		out, outErr := cmd.StdoutPipe()
		if err := errors.Join(inErr, outErr); err != nil {
			return Process{}, err
		}
		if err := cmd.Start(); err != nil {
			return Process{}, err
		}
		kill := func() { _ = cmd.Process.Kill() } // it may have ended already
		return Process{In: in, Out: out, Kill: kill, Wait: cmd.Wait}, nil
	}
}
