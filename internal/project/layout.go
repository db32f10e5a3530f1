package project

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// maxDataSize is the most octets of data in one direction of a layout written by hand.
const maxDataSize = 1440

// area is one direction's data while signals are placed in it.
type area struct {
	// owners names what lies in each bit.
	owners []string
	// next is the bit after the last signal.
	next int
}

func (a *area) size() int { return (len(a.owners) + 7) / 8 }

func (a *area) claim(at yamlfile.Node, owner string, bit, width int) {
	if bit+width > 8*maxDataSize {
		at.Errorf("%s lies beyond the limit of %d octets", owner, maxDataSize)
		return
	}
	a.owners = append(a.owners, make([]string, max(bit+width-len(a.owners), 0))...)
	for i := bit; i < bit+width; i++ {
		if other := a.owners[i]; other != "" {
			at.Errorf("%s overlaps %s at %d.%d", owner, other, i/8, i%8)
			return
		}
		a.owners[i] = owner
	}
}

// readLayout reads signals that are written by hand.
func readLayout(inputs, outputs yamlfile.Node) layer.Layout {
	var layout layer.Layout
	var in, out area
	names := signalNames{}
	for _, item := range inputs.List() {
		layout.Inputs = append(layout.Inputs, readSignal(item, names, &in, &in))
	}
	for _, item := range outputs.List() {
		layout.Outputs = append(layout.Outputs, readSignal(item, names, &out, &in))
	}
	if len(layout.Inputs)+len(layout.Outputs) == 0 {
		inputs.Or(outputs).Errorf("the connection has no signals")
	}
	layout.InputSize, layout.OutputSize = in.size(), out.size()
	return layout
}

// readSignal reads a bare name, which is the next BOOL, or a signal in full.
func readSignal(item yamlfile.Node, names signalNames, data, qualifiers *area) layer.Signal {
	name, fields := signalFields(item)
	signal := layer.Signal{Name: name.Text(), Kind: fblocks.KindBool}
	names.claim(name, signal.Name)
	if kind, ok := yamlfile.Read(fields.Get("type"), parseKind); ok {
		signal.Kind = kind
	}
	width := widthOf(signal.Kind)
	signal.Bit = data.next
	if width > 1 {
		signal.Bit = (data.next + 7) &^ 7
	}
	if bit, ok := readPlace(fields.Get("at"), width); ok {
		signal.Bit = bit
	}
	data.claim(fields.Get("at").Or(item), signal.Name, signal.Bit, width)
	data.next = signal.Bit + width

	place, form := qualifierField(fields)
	if bit, ok := readPlace(place, qualifierWidths[form]); ok {
		signal.Qualifier = layer.Qualifier{Form: form, Bit: bit}
		qualifiers.claim(place, "the qualifier of "+signal.Name, bit, qualifierWidths[form])
	}
	return signal
}

func signalFields(item yamlfile.Node) (name yamlfile.Node, fields yamlfile.Fields) {
	known := []string{"name", "type", "at", "qualifier", "status"}
	if !item.IsMap() {
		return item, yamlfile.Node{}.Fields(known...)
	}
	fields = item.Fields(known...)
	return fields.Need("name", "estop"), fields
}

func qualifierField(fields yamlfile.Fields) (yamlfile.Node, layer.QualifierForm) {
	bit, status := fields.Get("qualifier"), fields.Get("status")
	if !status.Present() {
		return bit, layer.QualifierBit
	}
	bit.Errorf("give a qualifier bit or a status octet, not both")
	return status, layer.StatusOctet
}

var qualifierWidths = [...]int{layer.NoQualifier: 0, layer.QualifierBit: 1, layer.StatusOctet: 8}

// widthOf returns the bits that a value takes in the data.
func widthOf(kind fblocks.Kind) int {
	if kind == fblocks.KindBool {
		return 1
	}
	return 8 * kind.Size()
}

var placeForm = regexp.MustCompile(`^(\d{1,5})(?:\.([0-7]))?$`)

func readPlace(node yamlfile.Node, width int) (bit int, ok bool) {
	return yamlfile.Read(node, func(text string) (int, error) {
		m := placeForm.FindStringSubmatch(text)
		if m == nil {
			return 0, fmt.Errorf("%q is not a place such as 2 (an octet) or 2.7 (an octet and its bit, 0 to 7)", text)
		}
		// The form allows only digits, and an absent bit is 0.
		octet, _ := strconv.Atoi(m[1])
		bit, _ := strconv.Atoi(m[2])
		if width > 1 && bit != 0 {
			return 0, fmt.Errorf("only a single bit can lie at %s; start this on a whole octet", text)
		}
		return 8*octet + bit, nil
	})
}

func parseKind(text string) (fblocks.Kind, error) {
	var names []string
	for kind := fblocks.KindBool; kind <= fblocks.KindLReal; kind++ {
		if strings.TrimPrefix(strings.ToUpper(text), "SAFE") == kind.String() {
			return kind, nil
		}
		names = append(names, kind.String())
	}
	return 0, fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
}
