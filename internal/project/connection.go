package project

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// watchdogCycles is the least watchdog time in cycles: a PDU can wait one cycle
// at each end, and the answer is read in the cycle after that.
const watchdogCycles = 3

const defaultPlainWatchdog = time.Second

// connectionLoader reads one connection.
type connectionLoader struct {
	*stationLoader
	c      *Connection
	fields yamlfile.Fields
	// module is empty for a layout that is written by hand.
	module *devicefile.Module
	// given maps parameters, in lower case, to where the project gives them.
	given map[string]yamlfile.Node
	// renamed maps the file's names of signals, in lower case, to the project's.
	renamed map[string]string
}

func (s *stationLoader) readConnection(entry yamlfile.Entry) {
	s.claim(entry, "a connection of "+s.station.Name)
	l := &connectionLoader{
		stationLoader: s,
		c:             &Connection{Config: connections.Config{Name: entry.Name, Role: s.station.Channel.Role}, Key: entry.Key},
		fields: entry.Value.Fields("profile", "module", "slot", "subslot", "address", "source", "destination",
			"watchdog", "parameters", "settings", "names", "bit_order", "inputs", "outputs", "simulate", "follows", "device_delay", "channel_delay"),
		module: &devicefile.Module{},
		given:  map[string]yamlfile.Node{},
	}
	problems := len(s.File.Problems)
	chosen, ok := l.readProfile()
	if !ok || !l.readLayout() {
		return
	}
	laidOut := !s.File.Problems[problems:].HasErrors()
	slot := s.readSlot(l.c, l.fields)
	slot.Module = l.module.ID
	l.readNames()
	if laidOut && l.fields.Get("module").Present() {
		laidOut = l.adaptModule()
	}
	if laidOut {
		l.readSimulated()
	}
	l.readSpec()
	l.c.DeviceDelay, l.c.ChannelDelay = l.readDelay("device_delay"), l.readDelay("channel_delay")
	// A profile would only repeat, less precisely, what is already reported.
	if s.File.Problems[problems:].HasErrors() || l.fields.Misspelt() || s.Cycle == 0 {
		return
	}
	if l.plan(chosen) {
		s.addSlot(l.c, slot)
		s.noteFollows(l.c, l.fields.Get("follows"))
		l.cautionAboutParameters()
		l.checkIParCRC(slot.Settings)
	}
}

func (l *connectionLoader) readProfile() (profile.Profile, bool) {
	names := make([]string, len(l.profiles))
	for i, known := range l.profiles {
		names[i] = known.Name
	}
	l.c.Profile = l.fields.Need("profile", "profisafe").Choice(names...)
	if i := slices.Index(names, l.c.Profile); i >= 0 {
		return l.profiles[i], true
	}
	return profile.Profile{}, false
}

func (l *connectionLoader) readLayout() bool {
	named, inputs, outputs := l.fields.Get("module"), l.fields.Get("inputs"), l.fields.Get("outputs")
	switch {
	case !named.Present() && inputs.Or(outputs).Present():
		l.fields.Get("bit_order").Errorf("bit_order is for a module of a device file; a layout by hand gives each place itself")
		l.c.Layout = readLayout(inputs, outputs)
		return true
	case !named.Present():
		l.c.Key.Errorf("%s has no signals; name a module of the station's device file, or list inputs and outputs", l.c.Name)
	case !l.namesDevice:
		named.Errorf("the station names no device file to find this module in; add gsd: or esi: to it")
	case l.device != nil:
		return l.readModule(named)
	}
	return false
}

func (l *connectionLoader) readModule(named yamlfile.Node) bool {
	module, ok := yamlfile.Read(named, l.device.ModuleWith(l.c.Profile))
	switch {
	case !ok:
		return false
	case len(module.Problems) > 0:
		named.Errorf("%q of %s is refused: %s", named.Text(), filepath.Base(l.device.Path), strings.Join(module.Problems, "; "))
		return false
	case module.Profile != l.c.Profile:
		l.fields.Get("profile").Errorf("the module %q has the profile %s, not %s", module.Name, module.Profile, l.c.Profile)
		return false
	}
	for _, note := range module.Notes {
		if note != devicefile.BitOrderNote || !l.fields.Get("bit_order").Present() {
			named.Warnf("%s", note)
		}
	}
	l.module = module
	l.c.Layout = cloneLayout(l.readBitOrder())
	return true
}

func (l *connectionLoader) readSpec() {
	layout := l.c.Layout
	qualified := func(s layer.Signal) bool { return s.Qualifier.Form != layer.NoQualifier }
	l.c.Spec = profile.Spec{
		Name:        l.c.Name,
		Cycle:       l.Cycle,
		Watchdog:    l.readWatchdog(),
		Source:      l.readAddress("source", l.module.Source),
		Destination: l.readAddress("destination", l.module.Destination),
		InputSize:   layout.InputSize,
		OutputSize:  layout.OutputSize,
		Qualified:   slices.ContainsFunc(layout.Inputs, qualified) || slices.ContainsFunc(layout.Outputs, qualified),
		Parameters:  l.readParameters(),
		RecordIndex: l.module.RecordIndex,
	}
}

func (l *connectionLoader) readDelay(key string) time.Duration {
	if node := l.fields.Get(key); node.Present() {
		return node.Duration(0, longestCycle)
	}
	return l.Cycle
}

// readAddress takes no default from the device file: a default would be the same for every device.
func (l *connectionLoader) readAddress(key string, allowed devicefile.Range) uint32 {
	if l.c.Plain() {
		l.fields.Get(key).Errorf("plain I/O has no safety address; remove %s", key)
		return 0
	}
	node := l.fields.Need(key, "1")
	l.given[key] = node
	address := node.Int(1, math.MaxUint32)
	if address != 0 && !allowed.Contains(address) {
		node.Errorf("the device file allows a %s of %s, not %d", key, allowed, address)
	}
	return uint32(address)
}

func (l *connectionLoader) readWatchdog() time.Duration {
	node := l.fields.Get("watchdog")
	l.given["watchdog"] = node
	watchdog := node.Duration(time.Microsecond, 10*longestCycle)
	switch {
	case node.Present():
	case l.c.Plain():
		watchdog = max(defaultPlainWatchdog, watchdogCycles*l.Cycle)
	case l.module.Watchdog.Default > 0:
		watchdog = time.Duration(l.module.Watchdog.Default) * time.Millisecond
	default:
		l.fields.Need("watchdog", "150ms")
	}
	switch at := node.Or(l.c.Key); {
	case watchdog == 0:
	case watchdog < watchdogCycles*l.Cycle:
		at.Errorf("a watchdog of %v is too short for the cycle of %v; give at least %v, or shorten the cycle",
			watchdog, l.Cycle, watchdogCycles*l.Cycle)
	case !l.c.Plain() && !l.module.Watchdog.Contains(watchdog.Milliseconds()):
		at.Errorf("the device file allows a watchdog of %s ms, not %v", l.module.Watchdog, watchdog)
	}
	return watchdog
}

// readParameters lays the project's parameters over the device file's. Those
// that the file does not have are left to the profile to judge.
func (l *connectionLoader) readParameters() []profile.Parameter {
	parameters := make([]profile.Parameter, len(l.module.Parameters))
	for i, declared := range l.module.Parameters {
		parameters[i] = declared.Parameter
	}
	for _, entry := range l.fields.Get("parameters").Entries() {
		l.given[strings.ToLower(entry.Name)] = entry.Key
		i := slices.IndexFunc(l.module.Parameters, func(p devicefile.Parameter) bool { return strings.EqualFold(p.Name, entry.Name) })
		if i < 0 {
			parameters = append(parameters, profile.Parameter{Name: entry.Name, Value: entry.Value.Text()})
		} else {
			parameters[i].Value = readDeclared(l.module.Parameters[i], entry.Value)
		}
	}
	return parameters
}

func readDeclared(declared devicefile.Parameter, node yamlfile.Node) string {
	for value, reason := range declared.Withheld {
		if strings.EqualFold(value, node.Text()) {
			node.Errorf("the device file lists %s, but %s", value, reason)
			return declared.Value
		}
	}
	if len(declared.Choices) > 0 {
		return node.Choice(declared.Choices...)
	}
	value, _ := yamlfile.Read(node, func(text string) (string, error) {
		// Device files count their times in milliseconds.
		if d, err := literal.ParseDuration(text); err == nil && d%time.Millisecond == 0 {
			text = strconv.FormatInt(d.Milliseconds(), 10)
		}
		n, err := literal.ParseInteger(text)
		if err != nil {
			return "", err
		}
		if !n.IsInt64() || !declared.Range.Contains(n.Int64()) {
			return "", errors.New("the device file allows " + declared.Range.String() + " for " + declared.Name + ", not " + text)
		}
		return n.String(), nil
	})
	return value
}

func (l *connectionLoader) plan(chosen profile.Profile) bool {
	plan, err := chosen.Plan(l.c.Spec)
	if err != nil {
		at := l.c.Key
		if wrong, ok := errors.AsType[*profile.ParameterError](err); ok {
			at = l.given[strings.ToLower(wrong.Name)].Or(at)
		}
		at.Errorf("%s: %v", l.c.Name, err)
		return false
	}
	if l.c.Plain() && l.device != nil && l.device.Format == "ESI" {
		plan.LittleEndian = true
	}
	l.c.Plan, l.c.Replan = plan, chosen.Plan
	l.c.Ends, l.c.Watchdog = plan.Ends, l.c.Spec.Watchdog
	l.c.ChannelGranular, l.c.LittleEndian = plan.ChannelGranular, plan.LittleEndian
	codename := chosen.Name + " " + plan.Codename
	if other, taken := l.codenames[codename]; taken && plan.Codename != "" {
		l.c.Key.Errorf("%s has the same codename (%s) as %s, so each would accept the other's PDUs; give it another source or destination",
			l.c.Name, plan.Codename, other)
	}
	l.codenames[codename] = l.c.Name
	return true
}
