package project

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// Feedback is a simulated input that follows an output, as a contactor's auxiliary contact does.
type Feedback struct {
	// Input and Output index [Connection.AllSignals].
	Input, Output int
	Inverted      bool
}

func (l *connectionLoader) readSimulated() {
	received, sent := l.c.Signals(l.c.Role)
	l.c.Simulated = map[string]supervise.Value{}
	for _, entry := range l.fields.Get("simulate").Entries() {
		signal, err := findSignal(entry.Name, received)
		if indexOfSignal(sent, entry.Name) >= 0 {
			err = fmt.Errorf("the logic drives %s; simulate only what it receives", entry.Name)
		}
		if err != nil {
			entry.Key.Errorf("%v", err)
			continue
		}
		l.c.Simulated[signal.Name], _ = yamlfile.Read(entry.Value, func(text string) (supervise.Value, error) {
			value, err := literal.Parse(fblocks.DataType{Kind: signal.Kind}, text)
			if err != nil && signal.Kind == fblocks.KindBool {
				return l.readFeedback(signal.Name, text)
			}
			return value, err
		})
	}
}

// readFeedback reads OUTPUT or NOT OUTPUT, and returns the input's value while that output is off.
func (l *connectionLoader) readFeedback(input, text string) (supervise.Value, error) {
	received, sent := l.c.Signals(l.c.Role)
	words := strings.Fields(text)
	inverted := len(words) == 2 && strings.EqualFold(words[0], "NOT")
	if inverted {
		text = words[1]
	}
	output := indexOfSignal(sent, text)
	if output < 0 || sent[output].Kind != fblocks.KindBool {
		return 0, fmt.Errorf("%q is not true or false, nor a BOOL output of this connection to follow, as in NOT contactor", text)
	}
	l.c.Feedback = append(l.c.Feedback, Feedback{Input: indexOfSignal(received, input), Output: len(received) + output, Inverted: inverted})
	return supervise.Bool(inverted), nil
}

func indexOfSignal(list []layer.Signal, name string) int {
	return slices.IndexFunc(list, func(s layer.Signal) bool { return strings.EqualFold(s.Name, name) })
}
