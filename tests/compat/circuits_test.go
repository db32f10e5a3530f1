//go:build linux

package compat

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
)

// stage is a block that is often not held. In its arguments, $ is what comes before it.
type stage struct{ block, arguments, output string }

var stages = []stage{
	{"SR_DI", "CHANNEL := $", "OUT"},
	{"SR_DI", "CHANNEL := $, INVERT := TRUE", "OUT"},
	{"SR_LOGIC", "IN1 := $, IN2 := b.x, N := 2, OPERATION := AND_ALL", "OUT"},
	{"SR_LOGIC", "IN1 := $, IN2 := b.x, N := 2, OPERATION := OR_ANY", "OUT"},
	{"SR_LOGIC", "IN1 := $, IN2 := b.x, N := 2, OPERATION := AND_ALL, ON_BAD := LEFT_OUT", "OUT"},
	{"SR_LOGIC", "IN1 := $, IN2 := b.x, N := 2, OPERATION := OR_ANY, ON_BAD := LEFT_OUT", "OUT"},
	{"SR_LOGIC", "IN1 := $ OR b.y, IN2 := a.y, N := 2, OPERATION := AND_ALL", "OUT"},
	{"SR_DO", "CAS_IN := $, FSTATE_TIME := T#300ms", "OUT"},
	{"SR_DO", "CAS_IN := $, LATCH := TRUE, AUTO_START := TRUE", "OUT"},
	{"SR_DO", "CAS_IN := $ OR b.y, LATCH := TRUE, AUTO_START := TRUE", "BKCAL_OUT"},
	{"SR_DO", "CAS_IN := a.y, DEVICE_FAULT := $", "OUT"},
	{"SR_DO", "CAS_IN := $, DEVICE_FAULT := b.y, LATCH := TRUE, AUTO_START := TRUE", "OUT"},
	{"SF_EmergencyStop", "Activate := b.y, S_EStopIn := $, S_StartReset := TRUE, S_AutoReset := TRUE", "S_EStopOut"},
}

// chains returns a program for each way to put up to so many more stages between a value and the output, and for its inverse.
func chains(more int, declarations, statements, value string) (programs []string) {
	for _, inverse := range []string{"", "NOT "} {
		programs = append(programs, fmt.Sprintf("PROGRAM main\nVAR bound, echo : SAFEBOOL; %sEND_VAR\n%sout.q := %s%s;\nEND_PROGRAM\n", declarations, statements, inverse, value))
	}
	for i := 0; more > 0 && i < len(stages); i++ {
		name, s := fmt.Sprint("s", more), stages[i]
		call := name + "(" + strings.ReplaceAll(s.arguments, "$", value) + ");\n"
		programs = append(programs, chains(more-1, declarations+name+" : "+s.block+"; ", statements+call, name+"."+s.output)...)
	}
	return programs
}

// circuit wires a few of a release's library blocks at random.
type circuit struct {
	*rand.Rand
	pins                     facts
	declarations, statements string
	// bits and numbers are the outputs of the blocks so far.
	bits, numbers []string
}

func (c *circuit) oneOf(options ...string) string { return options[c.IntN(len(options))] }

func (c *circuit) program() string {
	families := [][]*fblocks.Type{iec.Types()[:10], sis.Types(), plcopen.Types()}
	for i, blocks := 0, 1+c.IntN(3); i < blocks || len(c.bits) == 0; i++ {
		family := families[c.IntN(len(families))]
		c.add(fmt.Sprint("b", i), family[c.IntN(len(family))])
	}
	last := c.bits[len(c.bits)-1]
	c.statements += strings.NewReplacer("$", last, "?", c.bit()).Replace(c.oneOf(
		"out.q := $;", "out.q := $;", "out.q := $;", "out.q := $ AND ?;", "out.q := $ OR ?;", "out.q := NOT $;",
		"IF ? THEN out.q := $; ELSE out.q := FALSE; END_IF;", "kept := (kept OR $) AND ?; out.q := kept;",
		"IF boot.Q AND NOT $ THEN set := FALSE; END_IF; out.q := set;", "echo := ?; out.q := $ AND out.echo;", "out.q := out.echo; echo := $;",
		"lock(KEY := $); out.q := a.x AND resource_block.UNLOCKED;", "resource_block.SET_FSTATE := NOT $; stop(CAS_IN := ?, CHANNEL := out.q);",
		"stop(CAS_IN := $, RESET_IN := panel.reset, CHANNEL := out.q);"))
	return fmt.Sprintf("PROGRAM main\nVAR kept, bound, echo : SAFEBOOL; set : SAFEBOOL := TRUE; boot : TON; lock : SR_LOCK; stop : SR_DO := (LATCH := %s, AUTO_START := %s); END_VAR\n%sboot(IN := TRUE, PT := T#1s);\n%s\nEND_PROGRAM\n",
		c.oneOf("TRUE", "FALSE"), c.oneOf("TRUE", "FALSE"), c.declarations, c.statements)
}

func (c *circuit) add(name string, block *fblocks.Type) {
	var arguments, bits []string
	for _, pin := range block.Pins {
		switch output := name + "." + pin.Name; {
		case c.pins[block.Name+"."+pin.Name] == "" || pin.Direction == fblocks.InOut:
		case pin.Direction != fblocks.Out:
			if value := c.argument(pin); value != "" {
				arguments = append(arguments, pin.Name+" := "+value)
			}
		case pin.Type.Kind != fblocks.KindBool:
			if pin.Type.Signal {
				defer func() { c.numbers = append(c.numbers, output) }()
			}
		case pin.Type.Safe:
			bits = append(bits, output, output, output, output, output, output)
		default:
			bits = append(bits, "BOOL_TO_SAFEBOOL("+output+")")
		}
	}
	if arguments == nil {
		return // the release lacks it
	}
	section := "VAR"
	if !block.Safety && c.IntN(3) == 0 {
		section = "VAR RETAIN"
	}
	c.declarations += fmt.Sprintf("%s %s : %s; END_VAR\n", section, name, block.Name)
	c.statements += fmt.Sprintf("%s(%s);\n", name, strings.Join(arguments, ", "))
	if bits != nil {
		c.bits = append(c.bits, c.oneOf(bits...))
	}
}

// settings are the usual values of some pins. "?" is any bit, and "" leaves the pin open.
var settings = map[string][]string{
	"Activate":     {"TRUE", "TRUE", "TRUE", "TRUE", "?", "a.State = RUNNING"},
	"Reset":        {"panel.reset", "panel.reset", "panel.reset", "panel.reset", "boot.Q"},
	"RESET_IN":     {"panel.reset", "panel.reset", "panel.reset", "panel.reset", "boot.Q"},
	"S_StartReset": {"", "", "TRUE", "TRUE", "?"}, "S_AutoReset": {"", "TRUE"}, "AutoSetMode": {"", "TRUE"}, "S_Unlock": {"TRUE", "?"},
	"S_Mode2": {""}, "S_Mode3": {""}, "S_Mode4": {""}, "S_Mode5": {""}, "S_Mode6": {""}, "S_Mode7": {""},
	"LATCH": {"", "TRUE"}, "AUTO_START": {"", "TRUE"}, "ENERGISE_TO_TRIP": {"", "", "", "TRUE"}, "FSTATE_OPT": {"", "", "", "ENERGISE", "HOLD"},
	"MODE_TARGET":  {"", "", "", "MAN"},
	"DEVICE_FAULT": {"", "b.y", "?"}, "FSTATE_TIME": {"", "T#300ms"}, "INVERT": {"", "TRUE"},
	"N": {"2", "3"}, "OPERATION": {"AND_ALL", "OR_ANY"}, "ON_BAD": {"", "LEFT_OUT"}, "PV": {"1", "2"},
	"LO_LIM": {"", "10.0"}, "HI_LIM": {"100.0"}, "HYSTERESIS": {"", "10.0"},
}

func (c *circuit) argument(pin fblocks.Pin) string {
	switch options := settings[pin.Name]; {
	case options != nil:
		return strings.ReplaceAll(c.oneOf(options...), "?", c.bit())
	case pin.Direction == fblocks.Param:
		return ""
	case pin.Type.Kind == fblocks.KindBool:
		return c.bit()
	case pin.Type.Kind == fblocks.KindTime:
		return c.oneOf("T#30ms", "T#450ms", "T#2s")
	case pin.Type.Signal:
		return c.oneOf(append([]string{"a.level", "a.level", "a.level.Value"}, c.numbers...)...)
	}
	return ""
}

func (c *circuit) bit() string {
	signal := func() string { return c.oneOf("a.x", "a.y", "bound", "b.y") }
	if len(c.bits) > 0 && c.IntN(3) == 0 {
		return c.oneOf(c.bits...)
	}
	return c.oneOf(signal(), signal(), signal(), signal(), signal(), signal(), "TRUE", "NOT "+signal(), "(a.level.Value < 100)",
		"("+signal()+" AND "+signal()+")", "("+signal()+" OR "+signal()+")")
}
