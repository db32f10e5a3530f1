// Package project reads a project folder, and validates fplc.yaml as a whole.
package project

import (
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// Format is the version of the project file, and of the scenarios beside it.
const Format = 1

// FileName is the name of the project file in its folder.
const FileName = "fplc.yaml"

// MaxSourceSize is the most that is read of one file of logic.
const MaxSourceSize = 32 << 20

const (
	shortestCycle   = 100 * time.Microsecond
	longestCycle    = 24 * time.Hour
	defaultMaxCycle = 500 * time.Millisecond
)

// Project is a valid project file, with the files that it names.
type Project struct {
	Dir, Name string
	// Cycle is the time between scans; a longer gap than MaxCycle is a fault.
	Cycle, MaxCycle time.Duration
	// Execution is empty unless the project names one.
	Execution kernel.Execution
	Sources   []logic.Source
	// LogicOrder is empty unless the project chooses one.
	LogicOrder logic.Order
	Stations   []*Station
	// These name variables, so they are checked once the logic is compiled.
	Bindings, Functions []yamlfile.Entry
	Writable            []yamlfile.Node
	Properties          []yamlfile.Entry
	// File holds the warnings so far, and collects the problems of later checks.
	File *yamlfile.File
}

// Station is the connections that share one black channel.
type Station struct {
	Name        string
	Connections []*Connection
	// Channel is what the driver is opened with.
	Channel channel.Config
	// Address is the place of the channel's address in the project file.
	Address yamlfile.Node
}

// Connection is one safety connection, or one module of plain I/O.
type Connection struct {
	// Config is what the kernel gets of the Spec and its Plan.
	connections.Config
	Spec profile.Spec
	Plan *profile.Plan
	// Replan makes the plan of a connection like this one.
	Replan func(profile.Spec) (*profile.Plan, error)
	// DeviceDelay and ChannelDelay are the worst cases that response times assume.
	DeviceDelay, ChannelDelay time.Duration
	// FormerLayout is what Layout was before the bits of wide items were corrected. It is nil if that is the same.
	FormerLayout *layer.Layout
	// LooseQualifiers are the module's qualifiers that no signal has, with their channels under the project's names.
	LooseQualifiers []devicefile.LooseQualifier
	// Named holds the signals that the project names itself, in lower case.
	Named map[string]bool
	// Simulated holds the first values of the simulated far end, by signal name.
	Simulated map[string]supervise.Value
	// Feedback holds the simulated inputs that are wired to outputs.
	Feedback []Feedback
	// Follows are the connections whose age this one's outgoing data inherit.
	Follows []*Connection
	// Key is the place of the connection's name in the project file.
	Key yamlfile.Node
}

// FarEnd returns the configuration of the channel's other end.
func (s *Station) FarEnd() channel.Config {
	far := s.Channel
	far.Role = channel.Device
	if s.Channel.Role == channel.Device {
		far.Role = channel.Host
	}
	far.SendSize, far.ReceiveSize = far.ReceiveSize, far.SendSize
	far.Slots = make([]channel.Slot, len(s.Channel.Slots))
	for i, slot := range s.Channel.Slots {
		slot.Send, slot.Receive = slot.Receive, slot.Send
		far.Slots[i] = slot
	}
	return far
}

// loader holds what the checks across a whole project need.
type loader struct {
	*Project
	profiles    []profile.Profile
	deviceFiles map[string]*devicefile.File
	// names and codenames map what is taken to who took it.
	names, codenames map[string]string
	followers        []follower
}

// Load reads the project in dir, which may also be the path of its project file.
// Its error is a diag.List or a *diag.Diagnostic.
func Load(dir string, profiles []profile.Profile) (*Project, error) {
	path := textfile.Find(dir, FileName)
	if info, err := os.Stat(dir); err == nil && !info.IsDir() && strings.EqualFold(filepath.Base(dir), FileName) {
		path, dir = dir, filepath.Dir(dir)
	} else if err == nil && !info.IsDir() {
		return nil, diag.Errorf(diag.Pos{File: dir}, "this is a file; name the project's folder, which holds %s", FileName)
	} else if _, err := os.Stat(path); err != nil && !errors.Is(err, os.ErrPermission) {
		return nil, diag.Errorf(diag.Pos{File: path}, "there is no project file here; name a project's folder, or make one with fplc init")
	}
	file, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	return read(dir, file, profiles)
}

func read(dir string, file *yamlfile.File, profiles []profile.Profile) (*Project, error) {
	if err := checkFormat(file); err != nil {
		return nil, err
	}
	l := &loader{
		Project:     &Project{Dir: dir, File: file},
		profiles:    profiles,
		deviceFiles: map[string]*devicefile.File{},
		names:       map[string]string{},
		codenames:   map[string]string{},
	}
	fields := file.Root.Fields("format", "name", "cycle", "max_cycle", "execution", "logic", "logic_order", "stations", "bind", "writable", "functions", "properties")
	fields.Need("format", "1")
	l.Name = diag.Printable(fields.Need("name", "press").Text())
	l.readCycle(fields.Need("cycle", "10ms"), fields.Get("max_cycle"))
	l.Execution = kernel.Execution(fields.Get("execution").Choice(string(kernel.Twin), string(kernel.Native), string(kernel.Interpreted)))
	l.readLogic(fields.Need("logic", "[main.st]"))
	l.LogicOrder = logic.Order(fields.Get("logic_order").Choice(logic.Orders()...))
	for _, entry := range fields.Get("stations").Entries() {
		l.readStation(entry)
	}
	l.resolveFollows()
	l.compareAddresses()
	l.compareTerminals()
	l.Bindings = fields.Get("bind").Entries()
	l.Functions = fields.Get("functions").Entries()
	l.Properties = fields.Get("properties").Entries()
	l.Writable = fields.Get("writable").List()
	if err := file.Err(); err != nil {
		return nil, err
	}
	return l.Project, nil
}

// checkFormat comes first, since a later format may have keys that are unknown here.
func checkFormat(file *yamlfile.File) error {
	earlier := len(file.Problems)
	entries := file.Root.Entries()
	file.Problems = file.Problems[:earlier] // reading the fields finds these again
	for _, entry := range entries {
		if !strings.EqualFold(entry.Name, "format") {
			continue
		}
		if format := entry.Value.Int(1, 1<<31); format > Format {
			return entry.Value.Diagnostic("the project has format %d, and this fplc reads up to %d; use a newer fplc", format, Format)
		}
	}
	return nil
}

func (l *loader) readCycle(cycle, maxCycle yamlfile.Node) {
	l.Cycle = cycle.Duration(shortestCycle, longestCycle)
	l.MaxCycle = maxCycle.Duration(shortestCycle, 10*longestCycle)
	switch {
	case l.MaxCycle == 0:
		l.MaxCycle = max(defaultMaxCycle, 5*l.Cycle)
	case l.MaxCycle <= l.Cycle:
		maxCycle.Errorf("max_cycle must be longer than the cycle of %v", l.Cycle)
	}
}

func (l *loader) readLogic(files yamlfile.Node) {
	items := files.List()
	if len(items) == 0 {
		files.Errorf("logic names no file; list the Structured Text files, as in [main.st]")
	}
	listed := map[string]bool{}
	for _, item := range items {
		name := item.Text()
		if name == "" {
			continue
		}
		path := textfile.Find(l.Dir, name)
		if listed[path] {
			item.Errorf("%s is listed twice", name)
			continue
		}
		listed[path] = true
		if text, err := textfile.Read(path, MaxSourceSize); err != nil {
			l.fileError(item, path, err)
		} else {
			l.Sources = append(l.Sources, logic.Source{Path: path, Text: text})
		}
	}
}

// fileError reports a problem inside a named file there, and a missing file where it is named.
func (l *loader) fileError(named yamlfile.Node, path string, err error) {
	inside, ok := errors.AsType[*diag.Diagnostic](err)
	switch {
	case !ok:
		named.Errorf("%v", err)
	case inside.Pos.Line == 0:
		named.Errorf("%s: %s%s", path, inside.Message, suggestFile(path))
	default:
		l.File.Add(inside)
	}
}

// suggestFile offers a neighbour in place of a file that does not exist.
func suggestFile(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // an unreadable folder has nothing to offer
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if slices.Contains(names, filepath.Base(path)) {
		return ""
	}
	return diag.Suggest(filepath.Base(path), slices.Values(names))
}

// parseAddress reads a channel's address. A bare word, such as image, is a scheme.
func parseAddress(text string) (*url.URL, error) {
	if identifier.MatchString(text) {
		return &url.URL{Scheme: strings.ToLower(text)}, nil
	}
	address, err := url.Parse(text)
	if err != nil || address.Scheme == "" {
		return nil, errors.New(text + " is not a channel address such as udp://192.0.2.7:7400 or image")
	}
	return address, nil
}
