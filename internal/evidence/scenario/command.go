package scenario

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// command reads the steps that give one action to a list of targets.
func command(action supervise.Action) func(*Scenario, yamlfile.Node, yamlfile.Fields) step {
	return func(s *Scenario, value yamlfile.Node, options yamlfile.Fields) step {
		var commands []supervise.Command
		for _, item := range targets(value) {
			c := supervise.Command{Action: action, Target: item.Text()}
			if strings.EqualFold(c.Target, "all") {
				c.Target = ""
			}
			if err := s.build.Check(c); err != nil {
				item.Errorf("%v", err)
			}
			commands = append(commands, c)
		}
		return commandStep(commands, options)
	}
}

func (s *Scenario) readWrite(value yamlfile.Node, options yamlfile.Fields) step {
	var commands []supervise.Command
	for _, entry := range entriesOf(value, "{main.limit.HI_LIM: 80}") {
		if v, ok := yamlfile.Read(entry.Key, s.build.Resolve); ok {
			commands = append(commands, supervise.Command{Action: supervise.Write, Target: v.Path, Value: readValue(entry.Value, v)})
		}
	}
	return commandStep(commands, options)
}

var plainCommands = map[string]supervise.Command{
	"restart":                {Action: supervise.Restart},
	"stop":                   {Action: supervise.Halt},
	"lock":                   {Action: supervise.Lock},
	"unlock":                 {Action: supervise.Unlock},
	"set-fault-state":        {Action: supervise.SetFaultState},
	"begin-configure-in-run": {Action: supervise.ConfigureInRun, Value: 1},
	"end-configure-in-run":   {Action: supervise.ConfigureInRun},
}

func (*Scenario) readCommand(value yamlfile.Node, options yamlfile.Fields) step {
	return commandStep([]supervise.Command{plainCommands[value.Choice(slices.Sorted(maps.Keys(plainCommands))...)]}, options)
}

func commandStep(commands []supervise.Command, options yamlfile.Fields) step {
	refused := options.Get("refused").Bool()
	return step{begin: func(p *Player) error {
		for _, c := range commands {
			c.User = "scenario"
			switch err := p.controller.Apply(c); {
			case err != nil && !refused:
				return fmt.Errorf("expected the command to be carried out, got: %w", err)
			case err == nil && refused:
				return errors.New("expected the command to be refused, but it was carried out")
			}
		}
		return nil
	}}
}
