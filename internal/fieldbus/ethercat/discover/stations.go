package discover

import (
	"cmp"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

// LoadFiles reads ESI files, and those in folders. Without any it looks where projects keep them.
func LoadFiles(paths []string) (files []*devicefile.File, err error) {
	named := len(paths) > 0
	if !named {
		paths = []string{".", "devices", "esi"}
	}
	for _, path := range paths {
		entries, notFolder := os.ReadDir(path)
		if notFolder != nil && named {
			file, err := devicefile.Load(path)
			if err != nil {
				return nil, err
			}
			files = append(files, file)
		}
		for _, entry := range slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !strings.EqualFold(filepath.Ext(e.Name()), ".xml") }) {
			// A folder has other XML files too.
			if file, err := devicefile.Load(filepath.Join(path, entry.Name())); err == nil {
				files = append(files, file)
			}
		}
	}
	return slices.DeleteFunc(files, func(f *devicefile.File) bool { return f.EtherCAT == nil }), nil
}

// describe returns the terminal's own revision, or else the newest that accepts it.
func describe(t Terminal, files []*devicefile.File) (file *devicefile.File, device *devicefile.Terminal) {
	for _, f := range files {
		for _, d := range f.EtherCAT.Devices {
			switch {
			case f.EtherCAT.VendorID != t.VendorID || d.Product != t.Product:
			case d.Revision == t.Revision:
				return f, d
			case devicefile.AcceptsRevision(d.RevisionRule, d.Revision)(t.Revision) && (device == nil || d.Revision > device.Revision):
				file, device = f, d
			}
		}
	}
	return file, device
}

var notInNames = regexp.MustCompile(`[^a-z0-9]+`)

// Stations returns the YAML for a line. What the terminals cannot tell is in comments.
func Stations(link string, terminals []Terminal, files []*devicefile.File) string {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	line("stations:")
	for _, t := range terminals {
		name := strings.TrimLeft(notInNames.ReplaceAllString(strings.ToLower(t.Type), "_"), "_0123456789")
		name = fmt.Sprintf("%s_%d", cmp.Or(strings.TrimRight(name[:min(len(name), 40)], "_"), "terminal"), t.Position)
		place := fmt.Sprint("position=", t.Position)
		if t.Alias != 0 && !slices.ContainsFunc(terminals, func(other Terminal) bool { return other.Alias == t.Alias && other.Position != t.Position }) {
			place = fmt.Sprint("alias=", t.Alias)
		}
		file, device := describe(t, files)
		if file == nil {
			line("  # %s:   (no ESI file describes it; give --esi, or fill this in)", name)
			line("  #   channel: ethercat://%s?%s&device=%s", link, place, url.QueryEscape(t.Type))
			line("  #   esi: FILE")
			line("  #   connections: {%s_io: {profile: plain, module: %q}}", name, t.Type)
			continue
		}
		line("  %s:", name)
		connections, plugs, notes := connectionsOf(file, device, name, t)
		options := fmt.Sprintf("%s&device=%s&revision=0x%08X", place, url.QueryEscape(device.Type), device.Revision)
		if len(plugs) > 0 {
			options += "&plug=" + strings.Join(plugs, ",")
		}
		line("    channel: ethercat://%s?%s", link, options)
		line("    esi: %q", filepath.ToSlash(file.Path))
		for _, note := range notes {
			line("    # %s", note)
		}
		if len(connections) > 0 {
			line("    connections:\n      %s", strings.Join(connections, "\n      "))
		}
	}
	return text.String()
}

// connectionsOf returns one for the device's own data and each module: those that were read, or else the
// file's defaults. plugs are the slots without a connection that the address must name.
func connectionsOf(file *devicefile.File, device *devicefile.Terminal, station string, t Terminal) (lines, plugs, notes []string) {
	taken, safe := map[string]int{}, 0
	add := func(unit func(*devicefile.Unit) bool, slot string) {
		for _, m := range file.Modules {
			if !unit(m.Carried.Unit) || !slices.Contains(m.Carried.Holders, device) || len(m.Problems) > 0 {
				continue
			}
			name, rest := station+"_io", ""
			if m.Profile == devicefile.FSoE {
				name = station + "_safe"
				rest = fmt.Sprintf(", source: %d, destination: %[1]d, watchdog: %dms}   # destination: the address set on the device", 1+t.Position+1000*safe, cmp.Or(m.Watchdog.Default, 100))
				safe++
			}
			if taken[name]++; taken[name] > 1 {
				name += fmt.Sprint(taken[name])
			}
			lines = append(lines, fmt.Sprintf("%s: {profile: %s, module: %q%s%s", name, m.Profile, m.ID, slot, cmp.Or(rest, "}")))
			slot = ""
		}
	}
	add(func(u *devicefile.Unit) bool { return u == &device.Unit }, "")
	if t.Modules == nil && slices.ContainsFunc(device.Slots, func(s devicefile.Slot) bool { return s.Default == 0 || len(s.Idents) > 1 }) {
		notes = append(notes, "Its slots can hold other modules, which 'fplc inspect' lists and --modules reads.")
	}
	for i := range max(len(device.Slots), len(t.Modules)) {
		var slot devicefile.Slot
		if i < len(device.Slots) {
			slot = device.Slots[i]
		}
		var usual, ident uint32
		if !slot.Further {
			usual = slot.Default
		}
		if t.Modules == nil {
			ident = usual
		} else if i < len(t.Modules) {
			ident = t.Modules[i]
		}
		isThere, before := func(u *devicefile.Unit) bool { return ident != 0 && u.Ident == ident && slot.Takes(u) }, len(lines)
		add(isThere, fmt.Sprint(", slot: ", i+1))
		switch known := slices.IndexFunc(file.EtherCAT.Modules, isThere); {
		case len(lines) > before, ident == usual:
		case ident == 0:
			plugs = append(plugs, fmt.Sprint(i+1, ":"))
		case known >= 0:
			plugs = append(plugs, fmt.Sprint(i+1, ":", url.QueryEscape(file.EtherCAT.Modules[known].Type)))
		default:
			notes = append(notes, fmt.Sprintf("Slot %d holds module 0x%08X, which the ESI file does not have for it; get a newer file.", i+1, ident))
		}
	}
	return lines, plugs, notes
}
