package project

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// ReservedSignalNames are the pins of a connection and of its simulated device, in lower case.
var ReservedSignalNames = []string{
	"activate_fv_c", "oa_c", "ipar_en_c", "chf_ack_c", "fv_activated_s", "oa_req_s", "ipar_ok_s", "chf_ack_req_s",
	"state", "fault", "diagnosis", "storedfault", "indicator", "crcerrors", "timeouts", "link", "broken", "failed",
}

// signalNames holds one connection's signal names in lower case.
type signalNames map[string]bool

func (names signalNames) claim(at yamlfile.Node, name string) {
	switch lower := strings.ToLower(name); {
	case name == "" || !checkIdentifier(at, name):
	case slices.Contains(ReservedSignalNames, lower):
		at.Errorf("every connection has a pin named %s; choose another name", name)
	case names[lower]:
		at.Errorf("the connection already has a signal named %s", name)
	default:
		names[lower] = true
	}
}

// findSignal returns the named signal of the lists.
func findSignal(name string, lists ...[]layer.Signal) (*layer.Signal, error) {
	var names []string
	for _, list := range lists {
		for i := range list {
			if strings.EqualFold(list[i].Name, name) {
				return &list[i], nil
			}
			names = append(names, list[i].Name)
		}
	}
	cure := diag.Suggest(name, slices.Values(names))
	if cure == "" && len(names) > 0 {
		const shown = 16
		cure = "; there are " + strings.Join(names[:min(len(names), shown)], ", ")
	}
	return nil, fmt.Errorf("there is no signal %s here%s", name, cure)
}

// projectName returns the project's name for a signal of the device file.
func (l *connectionLoader) projectName(inFile string) string {
	return cmp.Or(l.renamed[strings.ToLower(inFile)], inFile)
}

// readNames gives signals the names that the project chooses.
func (l *connectionLoader) readNames() {
	layout := l.c.Layout
	entries := l.fields.Get("names").Entries()
	renamed := map[*layer.Signal]string{}
	l.renamed = map[string]string{}
	for _, entry := range entries {
		signal, ok := yamlfile.Read(entry.Value, func(name string) (*layer.Signal, error) {
			return findSignal(name, layout.Inputs, layout.Outputs)
		})
		if other, again := renamed[signal]; again {
			entry.Value.Errorf("%s overlaps %s: both name the signal %s", entry.Name, other, signal.Name)
		} else if ok {
			renamed[signal], l.renamed[strings.ToLower(signal.Name)] = entry.Name, entry.Name
		}
	}
	names := signalNames{}
	for _, list := range [][]layer.Signal{layout.Inputs, layout.Outputs} {
		for i := range list {
			if name, ok := renamed[&list[i]]; ok {
				list[i].Name, list[i].Label = name, strings.TrimSpace(list[i].Name+" "+strings.TrimPrefix(list[i].Label+" ", list[i].Name+" "))
			} else {
				names[strings.ToLower(list[i].Name)] = true
			}
		}
	}
	l.c.Named = map[string]bool{}
	for _, entry := range entries {
		names.claim(entry.Key, entry.Name)
		l.c.Named[strings.ToLower(entry.Name)] = true
	}
}
