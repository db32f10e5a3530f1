package listing

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"
	"text/tabwriter"

	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// page aligns rows of cells, and keeps the vendor's texts from steering the terminal.
type page struct{ *tabwriter.Writer }

func (p page) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = diag.Printable(cell)
	}
	fmt.Fprintln(p, strings.Join(cells, "\t"))
}

func (p page) line(format string, args ...any) { p.row(fmt.Sprintf(format, args...)) }

var trailingSpace = regexp.MustCompile(`(?m) +$`)

// WriteText shows each safety module in full. Unless full is set, it gives a standard module one line.
func (l File) WriteText(w io.Writer, full bool) error {
	var text strings.Builder
	p := page{tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)}
	p.line("%s: %s (%s)", l.Vendor, l.Device, l.Format)
	if net := l.Profinet; net != nil {
		p.line("Vendor id 0x%04X, device id 0x%04X. Access points:", net.VendorID, net.DeviceID)
		for _, a := range net.AccessPoints {
			p.row("", a.ID, a.Name, a.OrderNumber)
		}
	}
	p.terminals(l.EtherCAT)
	for _, m := range l.Modules {
		p.module(m)
	}
	if full {
		for _, m := range l.Standard {
			p.module(m)
		}
	} else {
		p.standard(l.Standard)
	}
	verdict := "none refused"
	if failed := l.Failed(); failed > 0 {
		verdict = fmt.Sprintf("%d with a wrong CRC or another problem", failed)
	}
	p.line("")
	p.line("Modules: %d safe, %d standard; %s.", len(l.Modules), len(l.Standard), verdict)
	if err := p.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(w, trailingSpace.ReplaceAllString(text.String(), ""))
	return err
}

func (p page) standard(modules []module) {
	if len(modules) == 0 {
		return
	}
	p.line("")
	p.line("Standard modules (profile: plain); --module ID shows one in full")
	p.row("", "ID", "OCTETS IN", "OUT", "NAME")
	for _, m := range modules {
		p.row("", m.ID, fmt.Sprint(m.InputSize), fmt.Sprint(m.OutputSize), m.Name+m.holders())
	}
	for _, m := range modules {
		p.problems(m)
	}
}

func (p page) problems(m module) {
	for _, problem := range m.Problems {
		p.line("  REFUSED: %s", problem)
	}
}

func (p page) module(m module) {
	p.line("")
	p.line("module: %q", m.ID)
	p.problems(m)
	if m.Name != m.ID {
		p.row("", "name", m.Name)
	}
	if len(m.Devices) > 0 {
		p.row("", "devices", strings.Join(m.Devices, ", "))
	}
	p.row("", "profile", m.Profile)
	p.row("", "data", fmt.Sprintf("octets in: %d, out: %d", m.InputSize, m.OutputSize))
	if m.Slots != "" {
		p.row("", "slot", m.Slots)
		p.row("", "subslot", m.Subslots)
	}
	if m.Watchdog != nil {
		p.row("", "source", allowed(m.Source.Allowed))
		p.row("", "destination", allowed(m.Destination.Allowed))
		watchdog := allowed(m.Watchdog.Allowed) + " ms"
		if m.Watchdog.Default > 0 {
			watchdog += fmt.Sprintf(", default %d ms", m.Watchdog.Default)
		}
		p.row("", "watchdog", watchdog)
	}
	p.crc("CRC0", m.CRC0)
	p.crc("CRC7", m.CRC7)
	p.crc("default F_Par_CRC", m.ParCRC)
	p.signals("INPUT", m.Inputs)
	p.signals("OUTPUT", m.Outputs)
	p.parameters("PARAMETER", m.Parameters)
	p.parameters("SETTING", m.Settings)
	if len(m.Notes) > 0 {
		p.line("")
	}
	for _, note := range m.Notes {
		p.line("  Note: %s.", note)
	}
}

func allowed(intervals [][2]int64) string { return devicefile.Range{Allowed: intervals}.String() }

func (p page) crc(name string, c *crc) {
	switch {
	case c == nil:
	case c.Declared == nil:
		p.row("", name, fmt.Sprintf("none declared, computed %d: MISSING", c.Computed))
	case c.OK:
		p.row("", name, fmt.Sprintf("declared %d, computed %d: ok", *c.Declared, c.Computed))
	default:
		p.row("", name, fmt.Sprintf("declared %d, computed %d: WRONG", *c.Declared, c.Computed))
	}
}

func (p page) signals(title string, signals []signal) {
	if len(signals) == 0 {
		return
	}
	p.line("")
	p.row("", title, "TYPE", "AT", "QUALIFIER", "VENDOR'S TEXT")
	for _, s := range signals {
		if s.Status != "" {
			s.Qualifier = "octet " + s.Status
		}
		p.row("", s.Name, s.Type, s.At, cmp.Or(s.Qualifier, "-"), s.Label)
	}
}

func (p page) parameters(title string, parameters []parameter) {
	if len(parameters) == 0 {
		return
	}
	p.line("")
	p.row("", title, "DEFAULT", "ALLOWED")
	for _, q := range parameters {
		values := cmp.Or(strings.Join(q.Choices, ", "), allowed(q.Allowed))
		if values == q.Default {
			values = "fixed"
		}
		var texts []string
		for _, m := range q.Meanings {
			texts = append(texts, fmt.Sprintf("%d: %s", m.Value, m.Text))
		}
		if len(texts) > 0 {
			values += " (" + strings.Join(texts, "; ") + ")"
		}
		p.row("", q.Name, q.Default, values)
	}
}
