package devicefile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// gsdml reads a PROFINET device's description.
type gsdml struct {
	*reader
	texts      map[string]string
	meanings   map[string][]Meaning
	submodules map[string]*Submodule
	modules    map[string]*IOModule
}

func readGSDML(r *reader, root *xmltree.Element) {
	body := root.Find("ProfileBody")
	identity, process := body.Find("DeviceIdentity"), body.Find("ApplicationProcess")
	if identity == nil || process.Find("DeviceAccessPointList") == nil {
		r.failAt(root, "this is not GSDML: it lacks a <DeviceIdentity> or a <DeviceAccessPointList>")
		return
	}
	g := gsdml{r, map[string]string{}, map[string][]Meaning{}, map[string]*Submodule{}, map[string]*IOModule{}}
	g.readTexts(process)
	net := &Profinet{
		VendorID:  uint16(g.required(identity, "VendorID", math.MaxUint16)),
		DeviceID:  uint16(g.required(identity, "DeviceID", math.MaxUint16)),
		Diagnoses: g.diagnoses(process.Find("ChannelDiagList")),
	}
	for _, e := range process.Find("SubmoduleList").Children() {
		g.submodules[e.Attr("ID")] = g.submodule(e, nil)
	}
	for _, e := range process.All("ModuleList", "ModuleItem") {
		module := &IOModule{}
		g.module(e, module)
		g.modules[module.ID], net.Modules = module, append(net.Modules, module)
	}
	for _, e := range process.All("DeviceAccessPointList", "DeviceAccessPointItem") {
		net.AccessPoints = append(net.AccessPoints, g.accessPoint(e))
	}

	f := r.file
	f.Format, f.Profinet, f.Vendor = "GSDML", net, clip(identity.Find("VendorName").Attr("Value"))
	f.Device = clip(body.Find("DeviceFunction", "Family").Attr("ProductFamily"))
	if len(net.AccessPoints) == 1 || f.Device == "" && len(net.AccessPoints) > 0 {
		f.Device = net.AccessPoints[0].Name
	}
	slices.SortStableFunc(f.Modules, func(a, b *Module) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	for _, m := range f.Modules {
		for _, parent := range m.Submodule.Parents {
			m.Aliases = append(m.Aliases, parent.ID, parent.Name)
		}
	}
}

func (g gsdml) readTexts(process *xmltree.Element) {
	for _, e := range process.All("ExternalTextList", "PrimaryLanguage", "Text") {
		g.texts[e.Attr("TextId")] = clip(e.Attr("Value"))
	}
	for _, e := range process.All("ValueList", "ValueItem") {
		for _, assign := range e.All("Assignments", "Assign") {
			if value, ok := parseInt(assign.Attr("Content")); ok {
				g.meanings[e.Attr("ID")] = append(g.meanings[e.Attr("ID")], Meaning{value, g.text(assign)})
			}
		}
	}
}

func (g gsdml) text(e *xmltree.Element) string { return g.texts[e.Attr("TextId")] }

// number reads an attribute from 0 to most.
func (g gsdml) number(e *xmltree.Element, name string, fallback, most int64) int64 {
	text, present := e.Lookup(name)
	if !present {
		return fallback
	}
	value, ok := parseInt(text)
	if !ok || value < 0 || value > most {
		g.failAt(e, "%s of <%s> is %q; expected a whole number from 0 to %d", name, e.Name, clip(text), most)
		return fallback
	}
	return value
}

func (g gsdml) required(e *xmltree.Element, name string, most int64) int64 {
	if _, present := e.Lookup(name); !present {
		g.failAt(e, "<%s> lacks its attribute %s", e.Name, name)
	}
	return g.number(e, name, 0, most)
}

func (g gsdml) flag(e *xmltree.Element, name string, fallback bool) bool {
	text, present := e.Lookup(name)
	switch strings.ToLower(text) {
	case "true", "1":
		return true
	case "false", "0":
		return false
	}
	if present {
		g.failAt(e, "%s of <%s> is %q; expected true or false", name, e.Name, clip(text))
	}
	return fallback
}

// parseIntervals reads a list such as "1 4..7".
func parseIntervals(text string, least, most int64) (Numbers, bool) {
	var set Numbers
	for part := range strings.FieldsSeq(text) {
		from, to, isInterval := strings.Cut(part, "..")
		if !isInterval {
			to = from
		}
		a, okA := parseInt(from)
		b, okB := parseInt(to)
		if !okA || !okB || a > b || a < least || b > most {
			return nil, false
		}
		set = append(set, [2]int64{a, b})
	}
	return set, true
}

// numbers reads an attribute that lists numbers from 0 to most.
func (g gsdml) numbers(e *xmltree.Element, name, fallback string, most int64) Numbers {
	text := cmp.Or(e.Attr(name), fallback)
	set, ok := parseIntervals(text, 0, most)
	if !ok {
		g.failAt(e, "%s of <%s> is %q; expected numbers up to %d, such as \"1 4..7\"", name, e.Name, clip(text), most)
	}
	return set
}

// placement reads the attributes that end in "Slots" or in "Subslots".
func (g gsdml) placement(e *xmltree.Element, of string) Placement {
	p := Placement{Used: g.numbers(e, "UsedIn"+of, "", math.MaxUint16), Fixed: g.numbers(e, "FixedIn"+of, "", math.MaxUint16)}
	p.Allowed = g.numbers(e, "AllowedIn"+of, "", math.MaxUint16).Union(p.Used).Union(p.Fixed)
	return p
}

func (g gsdml) module(e *xmltree.Element, m *IOModule) {
	*m = IOModule{
		ID:          clip(e.Attr("ID")),
		Name:        cmp.Or(g.text(e.Find("ModuleInfo", "Name")), clip(e.Attr("ID"))),
		OrderNumber: clip(e.Find("ModuleInfo", "OrderNumber").Attr("Value")),
		Ident:       uint32(g.required(e, "ModuleIdentNumber", math.MaxUint32)),
	}
	add := func(s *Submodule, p Placement) {
		s.Parents, m.Submodules = append(s.Parents, m), append(m.Submodules, SubmoduleRef{s, p})
	}
	for _, item := range e.All("VirtualSubmoduleList", "VirtualSubmoduleItem") {
		fixed := g.numbers(item, "FixedInSubslots", "1", math.MaxUint16)
		add(g.submodule(item, m), Placement{Allowed: fixed, Fixed: fixed})
	}
	for _, item := range e.Find("SystemDefinedSubmoduleList").Children() {
		fixed := g.numbers(item, "SubslotNumber", "32768", math.MaxUint16)
		add(g.submodule(item, nil), Placement{Allowed: fixed, Fixed: fixed})
	}
	for _, ref := range e.All("UseableSubmodules", "SubmoduleItemRef") {
		s := g.submodules[ref.Attr("SubmoduleItemTarget")]
		if s == nil {
			g.failAt(ref, "the file has no submodule %q", clip(ref.Attr("SubmoduleItemTarget")))
			return
		}
		p := g.placement(ref, "Subslots")
		if p.Allowed == nil {
			p.Allowed = g.numbers(e, "PhysicalSubslots", "", math.MaxUint16)
		}
		add(s, p)
	}
}

func (g gsdml) accessPoint(e *xmltree.Element) *AccessPoint {
	port := e.Find("SystemDefinedSubmoduleList", "InterfaceSubmoduleItem")
	relations := cmp.Or(port.Find("ApplicationRelations"), e.Find("ApplicationRelations"))
	timing, modes := relations.Find("TimingProperties"), cmp.Or(relations.Attr("StartupMode"), "Legacy")
	a := &AccessPoint{
		PhysicalSlots:     g.numbers(e, "PhysicalSlots", "0", math.MaxUint16),
		StationName:       clip(e.Attr("DNS_CompatibleName")),
		MinDeviceInterval: int(g.number(e, "MinDeviceInterval", 32, math.MaxUint16)),
		SendClocks:        g.numbers(timing, "SendClock", "32", math.MaxUint16),
		ReductionRatios:   g.numbers(timing, "ReductionRatio", cmp.Or(timing.Attr("ReductionRatioPow2"), "1 2 4 8 16 32 64 128 256 512"), math.MaxUint16),
		Instance:          uint16(g.number(e, "ObjectUUID_LocalIndex", 1, math.MaxUint16)),
		MaxInputLength:    int(g.number(e.Find("IOConfigData"), "MaxInputLength", 1440, math.MaxUint16)),
		MaxOutputLength:   int(g.number(e.Find("IOConfigData"), "MaxOutputLength", 1440, math.MaxUint16)),
		MaxRecordSize:     int(min(g.number(e, "MaxSupportedRecordSize", 4068, math.MaxUint32), math.MaxInt32)),
		CheckDeviceID:     !slices.Contains([]string{"false", "0"}, strings.ToLower(e.Attr("CheckDeviceID_Allowed"))),
		LegacyStartup:     strings.Contains(modes, "Legacy"),
		AdvancedStartup:   strings.Contains(modes, "Advanced"),
	}
	g.module(e, &a.IOModule)
	if own := g.placement(e, "Slots"); len(own.Allowed) > 0 {
		a.Slot = uint16(slices.Concat(own.Fixed, own.Allowed)[0][0])
	}
	for _, ref := range e.All("UseableModules", "ModuleItemRef") {
		m := g.modules[clip(ref.Attr("ModuleItemTarget"))]
		if m == nil {
			g.failAt(ref, "the file has no module %q", clip(ref.Attr("ModuleItemTarget")))
			break
		}
		p := g.placement(ref, "Slots")
		if p.Allowed == nil {
			p.Allowed = a.PhysicalSlots
		}
		a.Modules = append(a.Modules, ModuleRef{m, p})
	}
	return a
}

// submodule reads one, and lists it in the file if a connection can be made to
// it. The owner is the module that it is built into, if any.
func (g gsdml) submodule(e *xmltree.Element, owner *IOModule) *Submodule {
	s := &Submodule{
		ID:    clip(e.Attr("ID")),
		Name:  cmp.Or(g.text(e.Find("ModuleInfo", "Name")), g.text(e)),
		Kind:  map[string]SubmoduleKind{"InterfaceSubmoduleItem": InterfaceSubmodule, "PortSubmoduleItem": PortSubmodule}[e.Name],
		Ident: uint32(g.required(e, "SubmoduleIdentNumber", math.MaxUint32)),
		API:   uint32(g.number(e, "API", 0, math.MaxUint32)),
	}
	m := &Module{ID: s.ID, Name: cmp.Or(s.Name, s.ID), Line: e.Line, Column: e.Column, Profile: Plain, Submodule: s}
	if owner != nil {
		m.ID, m.Name, m.Aliases = cmp.Or(s.ID, owner.ID), owner.Name, []string{s.Name}
		if s.Name != "" && s.Name != owner.Name {
			m.Name += ": " + s.Name
		}
	}
	s.Records = g.records(e.Find("RecordDataList"))
	io := e.Find("IOData")
	data := ioData{g.side(m, io.Find("Input")), g.side(m, io.Find("Output"))}
	s.InputSize, s.OutputSize = data.in.size(), data.out.size()
	safety := e.Find("RecordDataList", "F_ParameterRecordDataItem")
	switch {
	case g.err != nil:
		return s
	case safety != nil:
		s.Safe, s.SafetyIndex = true, uint16(g.required(safety, "Index", math.MaxUint16))
		s.SafetySequence = int(g.number(safety, "TransferSequence", 0, math.MaxUint16))
		m.RecordIndex = s.SafetyIndex
		describeSafe(m, g.fParameters(safety), data, g.declaredCRCs(safety, io))
	case s.InputSize+s.OutputSize == 0:
		return s
	default:
		if g.flag(e, "PROFIsafeSupported", false) || data.in.trailerSize()+data.out.trailerSize() > 0 {
			m.problem("it is marked as PROFIsafe, but has no <F_ParameterRecordDataItem>")
		}
		data.describe(m)
	}
	g.file.Modules = append(g.file.Modules, m)
	return s
}

func (g gsdml) diagnoses(list *xmltree.Element) []Diagnosis {
	var all []Diagnosis
	for _, e := range list.Children() {
		d := Diagnosis{
			ErrorType: uint16(g.number(e, "ErrorType", 0, math.MaxUint16)),
			API:       uint32(g.number(e, "API", 0, math.MaxUint32)),
			Text:      g.text(e.Find("Name")),
			Help:      g.text(e.Find("Help")),
		}
		d.Extended = g.diagnoses(e.Find("ExtChannelDiagList"))
		all = append(all, d)
	}
	return all
}
