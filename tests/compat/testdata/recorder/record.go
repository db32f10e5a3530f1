// Package recorder is added to the package of a release's Main, while that package's tests run.
// It keeps each call of the command, with the files that the call found.
package recorder

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// recordCall returns what to call when Main returns.
func recordCall(ctx context.Context, args []string, stdin *io.Reader) func() {
	must := func(err error) {
		if err != nil {
			panic(err)
		}
	}
	record, err := os.MkdirTemp(os.Getenv("FPLC_RECORDS"), "")
	must(err)
	dir, err := os.Getwd()
	must(err)
	testFolder := regexp.MustCompile(regexp.QuoteMeta(os.TempDir()) + `/[^/\n]+`)
	for _, folder := range testFolder.FindAllString(dir+"\n"+strings.Join(args, "\n"), -1) {
		_ = exec.Command("cp", "-a", folder, record).Run() // a test may name what is not there
	}
	var input bytes.Buffer
	if *stdin != nil {
		*stdin = io.TeeReader(*stdin, &input)
	}
	return func() {
		// A command that had to be interrupted would not end.
		if ctx.Err() == nil {
			call, err := json.Marshal(struct {
				Dir   string
				Args  []string
				Input []byte
			}{dir, args, input.Bytes()})
			must(err)
			must(os.WriteFile(filepath.Join(record, "call.json"), call, 0o600))
		}
	}
}
