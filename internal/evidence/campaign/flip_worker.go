package campaign

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// A worker is a process that tries flips, since one may crash it. It reads lines "FROM TO", and writes
// lines of a mark, a letter and a text. The letter is an effect, or one of these.
const (
	// mark sets a worker's lines apart from what a vendor's block may print.
	mark = '\x1e'
	// saysLayout begins the output, with JSON, and saysError ends it.
	saysLayout = 'L'
	saysError  = 'E'
	// saysFlipping comes before each flip, with the time after which it counts as a hang.
	saysFlipping = 'b'
	// saysTainted asks for a new process, and for the flip to be tried there.
	saysTainted = 't'
)

// ServeFlips is a worker of RunMemory. It ends with its input.
func ServeFlips(build *plan.Build, config MemoryConfig, requests io.Reader, answers io.Writer) error {
	out := bufio.NewWriter(answers)
	say := func(letter byte, text string) { fmt.Fprintf(out, "%c%c%s\n", mark, letter, diag.Printable(text)) }
	if err := serveFlips(build, config, bufio.NewReader(requests), say, out.Flush); err != nil {
		say(saysError, err.Error())
	}
	return out.Flush()
}

func serveFlips(build *plan.Build, config MemoryConfig, requests io.Reader, say func(byte, string), flush func() error) error {
	const leastPatience, patienceFactor = time.Second, 200
	f, err := newFlipper(build, config)
	if err != nil {
		return err
	}
	defer f.leave()
	layout, err := json.Marshal(f.layout)
	if err != nil {
		return err
	}
	say(saysLayout, string(layout))
	tainted := false
	for from, to := 0, 0; flush() == nil; {
		if _, err := fmt.Fscanln(requests, &from, &to); err != nil {
			return nil //nolint:nilerr // the campaign is over
		}
		for number := from; number < to; number++ {
			part, situation, _, _ := f.layout.locate(number)
			if err := f.enter(situation); err != nil {
				return err
			}
			say(saysFlipping, max(leastPatience, patienceFactor*f.stage.took).Round(time.Second).String())
			if err := flush(); err != nil {
				return err
			}
			where, err := f.flip(number)
			if err != nil {
				return err
			}
			effect, problem := f.follow(part)
			switch {
			case effect == dangerous && tainted:
				// Damaged code may have written anywhere in this process, so only a new one can tell.
				say(saysTainted, "")
				return nil
			case effect == dangerous:
				problem = fmt.Sprintf("%s, %s: %s", where(), f.situations[situation].name, problem)
			}
			if say(byte(effect), problem); part == inCode {
				_ = flush() // the next one reports an error
				tainted = true
				f.leave()
			}
		}
	}
	return nil
}
