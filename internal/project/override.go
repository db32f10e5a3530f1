package project

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// override is an entry of inputs or outputs beside a module. It changes one of the module's signals, or adds one.
type override struct {
	item   yamlfile.Node
	fields yamlfile.Fields
	signal layer.Signal
	// takesOver says that the signal is new or has a new type, and so replaces those that it covers.
	takesOver bool
}

// side is one direction of a module while the project changes it.
type side struct {
	name      string
	size      int
	signals   *[]layer.Signal
	overrides []*override
	// replaced holds the file's signals that have given way.
	replaced map[string]bool
	area
}

// override lays the project's places, types and qualifiers over the module's. The sizes stay the file's.
func (l *connectionLoader) override(inputs, outputs yamlfile.Node) {
	layout := &l.c.Layout
	in := &side{name: "input", size: layout.InputSize, signals: &layout.Inputs, replaced: map[string]bool{}}
	out := &side{name: "output", size: layout.OutputSize, signals: &layout.Outputs, replaced: map[string]bool{}}
	names := signalNames{}
	for _, s := range l.c.AllSignals() {
		names[strings.ToLower(s.Name)] = true
	}
	problems := len(l.File.Problems)
	l.readOverrides(in, inputs, names)
	l.readOverrides(out, outputs, names)
	overrides := slices.Concat(in.overrides, out.overrides)
	for _, o := range overrides {
		l.readQualifier(o, in)
	}
	if l.File.Problems[problems:].HasErrors() {
		return
	}
	for _, s := range []*side{in, out} {
		l.applyOverrides(s)
	}
	in.checkPlaces(out, overrides)
}

func (l *connectionLoader) readOverrides(s *side, list yamlfile.Node, names signalNames) {
	for _, item := range list.List() {
		name, fields := signalFields(item)
		if !item.IsMap() {
			item.Errorf("the module's signals come from the device file; list only what differs, as in {name: %s, at: 0.1}", name.Text())
			continue
		}
		o := &override{item: item, fields: fields}
		known, err := l.moduleSignal(name.Text(), *s.signals)
		switch {
		case err == nil && s.overrideOf(known.Name) != nil:
			name.Errorf("%s is listed twice", known.Name)
		case err == nil:
			o.signal = *known
		case fields.Get("type").Present() && fields.Get("at").Present():
			o.signal.Name = name.Text()
			names.claim(name, o.signal.Name)
			if len(l.c.Named) > 0 {
				l.c.Named[strings.ToLower(o.signal.Name)] = true
			}
		default:
			name.Errorf("%v (a new %s needs type and at)", err, s.name)
		}
		if o.signal.Name != "" {
			o.readValue()
			s.overrides = append(s.overrides, o)
		}
	}
}

// moduleSignal finds a signal by the project's name, or else by the file's.
func (l *connectionLoader) moduleSignal(name string, signals []layer.Signal) (*layer.Signal, error) {
	if indexOfSignal(signals, name) < 0 {
		name = l.projectName(name)
	}
	return findSignal(name, signals)
}

func (s *side) overrideOf(name string) *override {
	if i := slices.IndexFunc(s.overrides, func(o *override) bool { return o.signal.Name == name }); i >= 0 {
		return s.overrides[i]
	}
	return nil
}

func (o *override) readValue() {
	if kind, ok := yamlfile.Read(o.fields.Get("type"), parseKind); ok {
		o.signal.Kind, o.takesOver = kind, kind != o.signal.Kind
	}
	at, width := o.fields.Get("at"), widthOf(o.signal.Kind)
	if bit, ok := readPlace(at, width); ok {
		o.signal.Bit = bit
	} else if !at.Present() && width > 1 && o.signal.Bit%8 != 0 {
		o.item.Errorf("%s does not start on a whole octet; give its place with at", o.signal.Name)
	}
}

// readQualifier takes a place, or the name of an input. An input that becomes a qualifier stops being a signal.
func (l *connectionLoader) readQualifier(o *override, in *side) {
	node, form := qualifierField(o.fields)
	if !node.Present() {
		return
	}
	width := qualifierWidths[form]
	var bit int
	var ok bool
	if !identifier.MatchString(node.Text()) {
		bit, ok = readPlace(node, width)
	} else if named, err := l.moduleSignal(node.Text(), *in.signals); err != nil {
		node.Errorf("%v", err)
	} else if in.overrideOf(named.Name) != nil {
		node.Errorf("%s cannot be both a signal and a qualifier; take it out of inputs, and give the qualifier's place here", named.Name)
	} else if bit, ok = named.Bit, widthOf(named.Kind) == width; !ok {
		node.Errorf("%s is a %s; a qualifier is one bit, and a status one octet", named.Name, named.Kind)
	} else if own := l.likelyQualifier(o.signal.Name); own != "" && !strings.EqualFold(own, named.Name) {
		node.Warnf("by the file's texts the qualifier of %s is %s, and with another one its failure goes unseen; "+
			"use that, or if the device's manual says %s, confirm it by its place, %d.%d", o.signal.Name, own, named.Name, named.Bit/8, named.Bit%8)
	}
	if ok {
		o.signal.Qualifier = layer.Qualifier{Form: form, Bit: bit}
		in.replace(bit, width, true)
	}
}

// replace marks the file's signals in some bits. With onlyWhole, it spares one that reaches beyond them.
func (s *side) replace(bit, width int, onlyWhole bool) {
	for _, signal := range *s.signals {
		end := signal.Bit + widthOf(signal.Kind)
		if signal.Bit < bit+width && bit < end && (!onlyWhole || bit <= signal.Bit && end <= bit+width) {
			s.replaced[signal.Name] = true
		}
	}
}

// applyOverrides keeps a replaced signal that the project names, so that checkPlaces reports the overlap.
func (l *connectionLoader) applyOverrides(s *side) {
	for _, o := range s.overrides {
		if o.takesOver {
			s.replace(o.signal.Bit, widthOf(o.signal.Kind), false)
		}
	}
	*s.signals = slices.DeleteFunc(*s.signals, func(signal layer.Signal) bool {
		return s.replaced[signal.Name] && !l.c.Named[strings.ToLower(signal.Name)] && s.overrideOf(signal.Name) == nil
	})
	for _, o := range s.overrides {
		if i := indexOfSignal(*s.signals, o.signal.Name); i >= 0 {
			(*s.signals)[i] = o.signal
		} else {
			*s.signals = append(*s.signals, o.signal)
		}
	}
}

// checkPlaces is called on the input side. It takes the file's own places as they are, since channels may share a qualifier.
func (s *side) checkPlaces(out *side, overrides []*override) {
	sides := []*side{s, out}
	for _, data := range sides {
		data.owners = make([]string, 8*data.size)
	}
	for _, data := range sides {
		for _, signal := range *data.signals {
			o := data.overrideOf(signal.Name)
			if o == nil {
				data.mark(signal.Name, signal.Bit, widthOf(signal.Kind))
			}
			if o == nil || !o.fields.Get("qualifier").Or(o.fields.Get("status")).Present() {
				s.mark("the qualifier of "+signal.Name, signal.Qualifier.Bit, qualifierWidths[signal.Qualifier.Form])
			}
		}
	}
	for _, data := range sides {
		for _, o := range data.overrides {
			data.claimWithin(o.fields.Get("at").Or(o.item), o.signal.Name, o.signal.Bit, widthOf(o.signal.Kind))
		}
	}
	for _, o := range overrides {
		if node, form := qualifierField(o.fields); node.Present() {
			s.claimWithin(node, "the qualifier of "+o.signal.Name, o.signal.Qualifier.Bit, qualifierWidths[form])
		}
	}
}

func (s *side) mark(owner string, bit, width int) {
	for i := bit; i < min(bit+width, len(s.owners)); i++ {
		s.owners[i] = owner
	}
}

func (s *side) claimWithin(at yamlfile.Node, owner string, bit, width int) {
	if bit+width > 8*s.size {
		at.Errorf("%s lies beyond the module's %s data, whose size in octets is %d", owner, s.name, s.size)
		return
	}
	s.claim(at, owner, bit, width)
}
