package scenario

import (
	"maps"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// action is one kind of step, with the further keys that it takes.
type action struct {
	read    func(s *Scenario, value yamlfile.Node, options yamlfile.Fields) step
	options []string
}

var (
	actions = map[string]action{
		"set":         {read: (*Scenario).readSet},
		"press":       {read: (*Scenario).readPress, options: []string{"for"}},
		"run":         {read: (*Scenario).readRun},
		"stall":       {read: (*Scenario).readStall},
		"expect":      {read: (*Scenario).readExpect, options: []string{"within", "during"}},
		"holds":       {read: (*Scenario).readHolds, options: []string{"within", "during"}},
		"state":       {read: (*Scenario).readState, options: []string{"within", "during", "cause"}},
		"fault":       {read: (*Scenario).readFault},
		"disturb":     {read: (*Scenario).readDisturb, options: []string{"direction", "seed"}},
		"repair":      {read: (*Scenario).readRepair},
		"acknowledge": {read: command(supervise.Acknowledge), options: []string{"refused"}},
		"clear":       {read: command(supervise.ClearLatch), options: []string{"refused"}},
		"write":       {read: (*Scenario).readWrite, options: []string{"refused"}},
		"command":     {read: (*Scenario).readCommand, options: []string{"refused"}},
		"include":     {},
		"say":         {read: (*Scenario).readSay},
	}
	actionKeys = slices.Sorted(maps.Keys(actions))
	optionKeys = []string{"within", "during", "for", "cause", "refused", "direction", "seed"}
)

func (s *Scenario) readStep(item yamlfile.Node, number int) []step {
	fields := item.Fields(slices.Concat(actionKeys, optionKeys)...)
	name := ""
	for _, key := range actionKeys {
		if value := fields.Get(key); value.Present() && name != "" {
			value.Errorf("a step does one thing, and this has both %s and %s; start each with its own -", name, key)
		} else if value.Present() {
			name = key
		}
	}
	if name == "" {
		cure := "give it an action, as in run: 100ms"
		if i := slices.IndexFunc(optionKeys, func(key string) bool { return fields.Get(key).Present() }); i >= 0 {
			cure = "if " + optionKeys[i] + " belongs to the step above, put a space in place of its -"
		}
		fields.Refuse("the step does nothing; " + cure)
		return nil
	}
	for _, key := range optionKeys {
		if !slices.Contains(actions[name].options, key) {
			fields.Get(key).Errorf("%s does not go with %s", key, name)
		}
	}
	if name == "include" {
		return s.include(fields.Get(name))
	}
	read := actions[name].read(s, fields.Get(name), fields)
	read.at, read.number, read.action = item, number, name
	return []step{read}
}

func readTime(node yamlfile.Node) time.Duration {
	const longest = 10 * 365 * 24 * time.Hour
	return node.Duration(0, longest)
}

func (*Scenario) readRun(value yamlfile.Node, _ yamlfile.Fields) step {
	return step{lasts: readTime(value)}
}

func (*Scenario) readStall(value yamlfile.Node, _ yamlfile.Fields) step {
	return step{lasts: readTime(value), stalled: true}
}

func (*Scenario) readSay(value yamlfile.Node, _ yamlfile.Fields) step {
	text := value.Text()
	return step{begin: func(p *Player) error {
		if p.Say != nil {
			p.Say(text)
		}
		return nil
	}}
}

// entriesOf reads a map that must not be empty.
func entriesOf(value yamlfile.Node, example string) []yamlfile.Entry {
	if !value.IsMap() {
		value.Errorf("expected names with values here, as in %s", example)
		return nil
	}
	entries := value.Entries()
	if value.IsBlank() {
		value.Errorf("the step names nothing; write it as in %s", example)
	}
	return entries
}

// targets reads a list that must not be empty.
func targets(value yamlfile.Node) []yamlfile.Node {
	if value.IsBlank() {
		value.Errorf("name what the step is for")
	}
	return value.List()
}
