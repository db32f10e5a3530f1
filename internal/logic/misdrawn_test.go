package logic_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic"
)

func refused(t *testing.T, config logic.Config, want string) {
	t.Helper()
	program, problems := logic.Compile(config)
	assert.Nil(t, program, want)
	assert.ErrorContains(t, problems, want)
}

func TestABoxShowsTheTypeThatRuns(t *testing.T) {
	draw := func(box, variables string) logic.Config {
		s := &sheet{}
		s.out(s.block(box, "P:IN PT", "Q", s.in("a"), s.in("T#1s")), "q")
		return drawnConfig(s.xml("a q:BOOL "+variables), "TYPE Delay : TON; END_TYPE VAR_GLOBAL many : ARRAY [1..2] OF TON; END_VAR")
	}
	refused(t, draw("TOF t", "t:TON"), "network 1, TOF t: the box shows TOF, but t is declared as TON")
	refused(t, draw("TOF many[1]", ""), "but many[1] is declared as TON")
	for _, config := range []logic.Config{draw("ton t", "t:TON"), draw("Delay t", "t:Delay"), draw("TON t", "t:Delay")} {
		assert.Empty(t, problemsOf(config))
	}
}

func TestALostWireDropsNoCondition(t *testing.T) {
	const lost pin = `<connection refLocalId="99"/>`
	for want, draw := range map[string]func(*sheet){
		"IN3 has lost a wire":        func(s *sheet) { s.out(s.block("AND", "IN1 IN2 IN3", "OUT", s.in("a"), s.in("a"), lost), "q") },
		"EN has lost a wire":         func(s *sheet) { s.out(s.block("SR latch", "EN S1", "Q1", lost, s.in("a")), "q") },
		"R1 has lost a wire":         func(s *sheet) { s.out(s.block("RS other", "S R1", "Q1", s.in("a"), lost), "q") },
		"coil q: the input has lost": func(s *sheet) { s.coil(lost, "R:q") },
		"the input has lost a wire":  func(s *sheet) { s.coil(s.contact(s.row(0), "a")+lost, "R:q") },
	} {
		s := &sheet{}
		draw(s)
		refused(t, drawnConfig(s.xml("a q:BOOL latch:SR other:RS")), want)
	}
	s := &sheet{}
	s.out(s.block("RS latch", "S /R1", "Q1", s.in("a"), ""), "q")
	assert.ErrorContains(t, problemsOf(drawnConfig(s.xml("a q:BOOL latch:RS"))), "R1 is open, so its negation or edge has no effect")
}

func TestNothingInADrawingIsOverlooked(t *testing.T) {
	good := sealIn(0).xml(sealInVariables)
	refused(t, drawnConfig(strings.Replace(good, "negated=", "Negated=", 1)), "cannot have the mark Negated")
	refused(t, drawnConfig(strings.Replace(good, ">stop<", ">stop</variable><variable>start<", 1)), "a second <variable>")
	s := &sheet{}
	s.symbol("inOutVariable", "expression", "/q", s.in("a"))
	refused(t, drawnConfig(s.xml("a q:BOOL")), "cannot have the mark negated")

	s = &sheet{}
	s.out(s.block("SUB", "In2 In1", "Out1", s.in("2"), s.in("7")), "n")
	refused(t, drawnConfig(strings.NewReplacer("tc6_0201", "tc6_0200", "<types>", `<fileHeader productName="CODESYS"/>`+
		`<addData><data name="http://www.3s-software.com/plcopenxml/objectid"/></addData><types>`).Replace(
		regexp.MustCompile(` [xy]="\d+"`).ReplaceAllString(s.xml("n:INT"), ""))), "In1 after In2")

	s = &sheet{}
	s.out(s.block("MOVE", "EN IN", "OUT", "", s.in("TRUE")), "q")
	s.in("stop")
	problems := problemsOf(drawnConfig(s.xml("q stop:BOOL")))
	assert.ErrorContains(t, problems, "EN is open, so this runs in every scan")
	assert.ErrorContains(t, problems, "input stop: this leads to nothing")
}

func TestVersion4DropsNoCondition(t *testing.T) {
	latch := func(node, edge string) logic.Config {
		config := configFor(`PROGRAM main VAR stop : BOOL; t : RS; END_VAR
{"name": "main", "rungs": [{"nodes": [{"id": "rail", "type": "powerRail", "data": {"variant": "left"}},
{"id": "b", "type": "block", "data": {"variant": {"name": "RS"}, "variable": {"name": "t"}, "inputHandles": [{"id": "S"}, {"id": "R1"}]}}` + node + `],
"edges": [{"source": "rail", "target": "b", "targetHandle": "S"}` + edge + `]}]}
END_PROGRAM`)
		config.Sources[0].Path = "main.ld"
		return config
	}
	scans(t, latch(`, {"id": "v", "type": "variable", "data": {"variant": "input", "variable": {"name": "stop"}, "block": {"id": "b", "handleId": "R1"}}}`, ""),
		"-> t.Q1=TRUE", "stop=TRUE -> t.Q1=FALSE")
	refused(t, latch("", `, {"source": "rail", "target": "b", "targetHandle": "R"}`), "R, which is no input of this block")
	refused(t, latch(`, {"id": "p", "type": "parallel"}`, `, {"source": "p", "target": "b", "targetHandle": "R1"}`), "R1 has lost a wire")
}

func TestNoBodyIsPassedOver(t *testing.T) {
	refused(t, drawnConfig(project(pou("main", "program", sealInVariables, "<ST/>"+sealIn(0).body()))), "several texts or drawings")
	refused(t, drawnConfig(project(pou("main", "program", "", `<ST><xhtml/></ST><addData><data name="x/chart"/></addData>`))), "a vendor's own form, chart")
}

func TestEveryEditorsEmptyBodyIsAStub(t *testing.T) {
	const user = "PROGRAM user VAR stop : SF_EmergencyStop; END_VAR stop(); END_PROGRAM "
	rails := drawnConfig(project(pou("SF_EmergencyStop", "functionBlock", "", `<LD><leftPowerRail localId="0"/><rightPowerRail localId="1"/></LD>`)), user)
	version4 := configFor(user)
	version4.Sources = append(version4.Sources, logic.Source{Path: "project.json", Text: `{"data": {}}`},
		logic.Source{Path: "pous/stop.st", Text: "FUNCTION_BLOCK SF_EmergencyStop END_FUNCTION_BLOCK"})
	for _, config := range []logic.Config{rails, version4} {
		assert.Equal(t, []string{"user.stop"}, pathsOf(compile(t, config).Natives()))
	}
}

// bottomFirst copies a to b in its top network, and b to c below that. The file has them the other way round.
func bottomFirst(written, read string) *sheet {
	s := &sheet{}
	s.coil(s.contact(s.row(200), read), "c")
	s.coil(s.contact(s.row(100), "a"), written)
	return s
}

func TestAUsersTextDoesNotChooseTheDialect(t *testing.T) {
	for _, header := range []string{`<fileHeader productName="TwinCAT port"/>`, `<addData><data name="http://www.3s-software.com/plcopenxml/objectid"/></addData>`} {
		config := drawnConfig(strings.Replace(bottomFirst("b", "b").xml("a b c:BOOL"), "<types>", header+"<types>", 1))
		assert.ErrorContains(t, problemsOf(config), "the order matters")
		scans(t, config, "a=TRUE -> c=TRUE")
	}
}

func TestTheOrderMattersThroughTheCallersVariables(t *testing.T) {
	called := func(read, arguments string) logic.Config {
		block := strings.ReplaceAll(pou("Copy", "functionBlock", "a c x y:BOOL", bottomFirst("x", read).body()), "localVars", "inOutVars")
		return drawnConfig(project(block), `VAR_GLOBAL g : BOOL; END_VAR
			FUNCTION_BLOCK Outer VAR_IN_OUT one, two : BOOL; END_VAR VAR f : Copy; a, c : BOOL; END_VAR f(a := a, c := c, x := one, y := two); END_FUNCTION_BLOCK
			PROGRAM main VAR o : Outer; v : ARRAY [1..2] OF BOOL; END_VAR o(`+arguments+"); END_PROGRAM")
	}
	assert.ErrorContains(t, problemsOf(called("y", "one := v[1], two := v[1]")), "the order matters: this writes v.1 before contact y")
	assert.ErrorContains(t, problemsOf(called("g", "one := g, two := v[1]")), "the order matters: this writes g before contact g")
	assert.Empty(t, problemsOf(called("y", "one := v[1], two := v[2]")))
}

func TestALostSignalMakesNoPressThroughAnEdge(t *testing.T) {
	for name, reset := range map[string]func(s *sheet, rail pin) pin{
		"rising":          func(s *sheet, rail pin) pin { return s.contact(rail, "P:io.button") },
		"falling":         func(s *sheet, rail pin) pin { return s.contact(rail, "N:io.button") },
		"negated":         func(s *sheet, rail pin) pin { return s.contact(rail, "/io.button") },
		"through a coil":  func(s *sheet, rail pin) pin { return s.coil(s.contact(rail, "io.button"), "seen") },
		"on an input box": func(s *sheet, _ pin) pin { return s.in("P:io.button") },
		"through ENO": func(s *sheet, rail pin) pin {
			return s.block("MOVE", "EN IN", "ENO OUT", s.contact(rail, "P:io.button"), rail).of("ENO")
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := &sheet{}
			rail := s.row(0)
			s.coil(s.block("SF_EmergencyStop stop", "Activate S_EStopIn Reset", "S_EStopOut", rail, rail, reset(s, rail)), "permit")
			config := drawnConfig(s.xml("permit:SAFEBOOL seen:BOOL stop:SF_EmergencyStop"))
			config.Reserved, config.Externals = 8, []logic.External{{Name: "io", Members: []logic.Member{
				{Name: "button", Type: fblocks.DataType{Kind: fblocks.KindBool, Signal: true}},
			}}}
			p := newPlayer(t, compile(t, config))
			hold := func(value, status byte) {
				p.Memory()[0], p.Memory()[1] = value, status
				p.play([]step{{1, "run", "12"}})
			}
			for range 3 {
				hold(0, 0)
				hold(1, byte(fblocks.Good))
			}
			p.play([]step{{2, "expect", "permit = FALSE"}})
			for _, value := range []byte{0, 1, 0, 1} {
				hold(value, byte(fblocks.Good))
			}
			p.play([]step{{3, "expect", "permit = TRUE"}})
		})
	}
}

func TestATasksWatchdogIsNotDroppedSilently(t *testing.T) {
	const task = `<instances><configurations><configuration name="c"><resource name="r"><task name="t" interval="T#10ms" priority="1">
		<pouInstance name="main" typeName="main"/><addData><data name="x/tasksettings"><TaskSettings><Watchdog Enabled="true"/></TaskSettings></data></addData>
		</task></resource></configuration></configurations></instances></project>`
	assert.ErrorContains(t, problemsOf(drawnConfig(strings.Replace(sealIn(0).xml(sealInVariables), "</project>", task, 1))), "watchdog is not used")
}

func TestNoTextRunsBesideADrawing(t *testing.T) {
	around := func(before, after string) logic.Config {
		config := configFor("(* a note *) PROGRAM main VAR q : BOOL; END_VAR " + before + "\r\n" + `{"name": "main", "rungs": []}` + after + "\r\nEND_PROGRAM\r\n")
		config.Sources[0].Path = "main.ld"
		return config
	}
	compile(t, around("(* q := TRUE; *)", ""))
	refused(t, around("q := TRUE;", ""), "main.ld:1:49: this statement is outside the drawing")
	refused(t, around("RETURN;", ""), "outside the drawing")
	for before, after := range map[string]string{"": "q := TRUE;", "IF FALSE THEN": "END_IF;", "(*": "*)"} {
		refused(t, around(before, after), "only the POU's END may follow the drawing")
	}
}

func TestAnUnknownAdditionMaySwitchANetworkOff(t *testing.T) {
	const addition = `<addData><data name="http://example.com/disabled" handleUnknown="discard"/></addData>`
	good := sealIn(0).xml(sealInVariables)
	for _, end := range []string{"</body>", "</LD>", "</coil>", "</connectionPointIn>"} {
		refused(t, drawnConfig(strings.Replace(good, end, addition+end, 1)), `the vendor's addition "disabled"`)
	}
	refused(t, drawnConfig(strings.Replace(good, "<LD>", `<LD><comment localId="90">`+addition+"</comment>", 1)), "to this <comment> is unknown")
}

func TestAnExportForCodesysKeepsTheOrderOfItsDrawing(t *testing.T) {
	config := drawnConfig(strings.NewReplacer("tc6_0201", "tc6_0200", "<types>",
		`<addData><data name="http://www.3s-software.com/plcopenxml/objectid"/></addData><types>`).Replace(bottomFirst("b", "b").xml("a b c:BOOL")))
	assert.ErrorContains(t, problemsOf(config), "the order matters")
	scans(t, config, "a=TRUE -> c=TRUE", "a=FALSE -> c=FALSE")
}

func TestProgramsWithoutTasksDoNotRunSilently(t *testing.T) {
	export := project(pou("main", "program", sealInVariables, sealIn(0).body()), pou("trial", "program", sealInVariables, sealIn(0).body()))
	assert.ErrorContains(t, problemsOf(drawnConfig(export)), "no task is given, so trial runs in every scan")
	assert.NotContains(t, problemsOf(drawnConfig(export, "CONFIGURATION c PROGRAM main : main; END_CONFIGURATION")).Error(), "no task is given")
}
