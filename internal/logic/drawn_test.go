package logic_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawn"
)

func sealIn(top int) *sheet {
	s := &sheet{}
	rail := s.row(top)
	s.coil(s.coil(s.contact(s.contact(rail, "start")+s.contact(rail, "motor"), "/stop"), "motor"), "/lamp")
	return s
}

const sealInVariables = "start stop motor lamp:BOOL"

func TestContactsAndCoils(t *testing.T) {
	config := drawnConfig(sealIn(0).xml(sealInVariables))
	assert.Empty(t, problemsOf(config))
	scans(t, config, "-> motor=FALSE lamp=TRUE", "start=TRUE -> motor=TRUE lamp=FALSE", "start=FALSE -> motor=TRUE", "stop=TRUE -> motor=FALSE")

	s := &sheet{}
	s.coil(s.contact(s.contact(s.row(0), "gate"), "P:a"), "S:held")
	s.coil(s.contact(s.row(100), "N:a"), "R:held")
	scans(t, drawnConfig(s.xml("gate a held:BOOL")), "a=TRUE -> held=FALSE",
		"gate=TRUE -> held=FALSE", // the edge is the variable's, and not the power's
		"a=FALSE -> held=FALSE", "a=TRUE -> held=TRUE", "-> held=TRUE", "a=FALSE -> held=FALSE")
}

func TestEachWireIsComputedOnce(t *testing.T) {
	s := &sheet{}
	power := s.contact(s.row(0), "a")
	s.coil(power, "R:a")
	s.coil(power, "b")
	config := drawnConfig(s.xml("a b:BOOL"))
	scans(t, config, "a=TRUE -> a=FALSE b=TRUE")
	assert.ErrorContains(t, problemsOf(config), "contact a: a is read once, but OpenPLC reads it again after coil a")
}

func TestBlocks(t *testing.T) {
	const own = `FUNCTION Half : INT VAR_INPUT n : INT; END_VAR VAR_OUTPUT odd : BOOL; END_VAR Half := n / 2; odd := n.0; ENO := n > 0; END_FUNCTION
		FUNCTION_BLOCK Bump VAR_IN_OUT n : INT; END_VAR n := n + 1; END_FUNCTION_BLOCK`
	s := &sheet{}
	sum := s.block("ADD", "EN IN1 IN2", "ENO OUT", s.contact(s.row(0), "go"), s.in("n"), s.in("1"))
	s.out(sum.of("OUT"), "sum")
	s.coil(sum.of("ENO"), "done")
	s.row(100)
	half := s.block("Half", "EN n", "ENO OUT /odd", s.in("TRUE"), s.in("n"))
	s.out(half.of("OUT"), "halved")
	s.out(half.of("odd"), "even")
	s.row(200)
	s.out(s.block("Bump second", "n", "n", s.block("Bump first", "n", "n", s.in("count"))), "copy")
	s.row(300)
	s.out(s.block("SEL", "G IN0 IN1", "OUT", s.in("go"), s.in("1"), s.in("200")), "small")
	scans(t, drawnConfig(s.xml("go done even:BOOL n sum halved count copy:INT small:USINT first second:Bump"), own),
		"go=TRUE n=6 -> sum=7 done=TRUE halved=3 even=TRUE count=2 copy=2 small=200",
		"go=FALSE n=-9 -> sum=7 done=FALSE halved=3 even=TRUE count=4 small=1")
}

func TestALoopOfWiresHasTheLastScansValue(t *testing.T) {
	s := &sheet{}
	s.out(s.block("ADD", "IN1 IN2", "OUT", `<connection refLocalId="2"/>`, s.in("2")), "n")
	config := drawnConfig(s.xml("n:INT"))
	scans(t, config, "-> n=2", "-> n=4")
	assert.ErrorContains(t, problemsOf(config), "closes a loop")
}

func TestConnectorsAndJumps(t *testing.T) {
	s := &sheet{}
	s.add("jump", `label="on"`, into(s.contact(s.row(0), "skip")))
	s.add("connector", `name="c"`, into(s.contact(s.row(100), "a")))
	s.coil(s.add("continuation", `name="C"`, ""), "b")
	s.add("return", "", into(s.contact(s.row(150), "a")))
	s.row(200)
	s.add("label", `label="on"`, "")
	s.coil(s.contact(s.row(300), "/last"), "last")
	xml := s.xml("skip a b last:BOOL")
	scans(t, drawnConfig(xml), "a=TRUE -> b=TRUE last=FALSE", "skip=TRUE a=FALSE -> b=TRUE last=TRUE", "skip=FALSE -> b=FALSE last=FALSE")
	assert.ErrorContains(t, problemsOf(drawnConfig(strings.Replace(xml, `x="100" y="200"`, `x="0" y="-50"`, 1))), "network 1, jump on: a backward jump is refused")
}

func TestWhatADrawingIsRefusedFor(t *testing.T) {
	good := sealIn(0).xml(sealInVariables)
	for want, xml := range map[string]string{
		"plc.xml:6:1: main, network 1, contact stopp: stopp is not declared; did you mean stop?": strings.Replace(good, ">stop<", ">stopp<", 1),
		"contact stop: this needs BOOL, but stop is INT":                                         sealIn(0).xml("start motor lamp:BOOL stop:INT"),
		"is not a single variable or value":                                                      strings.Replace(good, ">stop<", ">stop; motor := TRUE<", 1),
		"__P1 is not declared":                                                                   strings.Replace(good, ">stop<", ">__P1<", 1),
		"is not a name":                                                                          strings.Replace(good, `name="stop"`, `name="stop, go"`, 1),
		`negated="yes" is none of`:                                                               strings.Replace(good, `"true"`, `"yes"`, 1),
		"tools read differently":                                                                 strings.Replace(good, `negated=`, `edge="rising" negated=`, 1),
		"another element has the localId 2":                                                      strings.Replace(good, `localId="3"`, `localId="2"`, 1),
		"contact start: no wire leads here":                                                      strings.Replace(good, `<connection refLocalId="1"/>`, "", 1),
		"<vendorElement>  is not supported":                                                      strings.Replace(good, "<LD>", "<LD><vendorElement/>", 1),
		"cut short":                                                                              good[:len(good)/2],
		"no PLCopen <project>":                                                                   "<TcPlcObject/>",
		"main: sequential function charts":                                                       project(pou("main", "program", "", "<SFC/>")),
		"main: Instruction List":                                                                 project(pou("main", "program", "", "<IL/>")),
		"main: CFC":                                                                              project(pou("main", "program", "", `<ST/><addData><data name="x/cfc"/></addData>`)),
		"has markup in it":                                                                       project(pou("main", "program", "a:BOOL", "<ST><p>a := TRUE;<br/></p></ST>")),
		"declares another POU":                                                                   project(pou("main", "program", "", "<ST>END_PROGRAM PROGRAM more</ST>")),
		"plc.xml:4:8: main: b is not declared":                                                   project(pou("main", "program", "a:BOOL", "<ST><p><![CDATA[\na := TRUE;\n  a := b;]]></p></ST>")),
	} {
		program, problems := logic.Compile(drawnConfig(xml))
		assert.Nil(t, program, want)
		assert.ErrorContains(t, problems, want)
	}
}

func TestAWireHasItsSourcesSafety(t *testing.T) {
	const variables = "guard estop motor:SAFEBOOL start lamp:BOOL"
	for want, draw := range map[string]func(s *sheet, rail pin){
		"": func(s *sheet, rail pin) {
			s.coil(s.contact(s.contact(rail, "guard"), "start"), "motor")
			s.coil(s.contact(s.row(100), "/motor"), "lamp")
		},
		"coil motor: start (main, network 1, contact start) is plain, so it cannot reach motor": func(s *sheet, rail pin) {
			s.coil(s.contact(rail, "guard")+s.contact(rail, "start"), "motor")
		},
		"warning: main, network 1, contact start: start is plain, and bypasses guard": func(s *sheet, rail pin) {
			s.coil(s.contact(s.contact(rail, "guard")+s.contact(rail, "start"), "estop"), "motor")
		},
		"whether it is written here depends on start": func(s *sheet, rail pin) { s.coil(s.contact(rail, "start"), "S:motor") },
	} {
		s := &sheet{}
		if draw(s, s.row(0)); want == "" {
			assert.Empty(t, problemsOf(drawnConfig(s.xml(variables))))
		} else {
			assert.ErrorContains(t, problemsOf(drawnConfig(s.xml(variables))), want)
		}
	}
}

func TestAWirePassesDoubt(t *testing.T) {
	s := &sheet{}
	rail := s.row(0)
	s.coil(s.block("SF_EmergencyStop stop", "EN Activate S_StartReset S_EStopIn", "S_EStopOut", rail, rail, rail, s.contact(rail, "/io.pressed")), "permit")
	config := drawnConfig(s.xml("permit:SAFEBOOL stop:SF_EmergencyStop"))
	config.Reserved, config.Externals = 8, []logic.External{{Name: "io", Members: []logic.Member{
		{Name: "pressed", Type: fblocks.DataType{Kind: fblocks.KindBool, Safe: true, Signal: true}},
	}}}
	assert.Empty(t, problemsOf(config))
	p := newPlayer(t, compile(t, config))
	p.Memory()[1] = byte(fblocks.Good)
	p.play([]step{{1, "run", "5"}, {1, "expect", "permit = TRUE"}})
	p.Memory()[1] = 0
	p.play([]step{{2, "run", "1"}, {2, "expect", "permit = FALSE, stop.S_EStopIn = TRUE"}})
}

func TestAFaultNamesItsElement(t *testing.T) {
	s := &sheet{}
	s.out(s.block("DIV", "IN1 IN2", "OUT", s.block("MUL", "IN1 IN2", "OUT", s.in("n"), s.in("n")), s.in("d")), "q")
	p := scans(t, drawnConfig(s.xml("n d q:SAFEINT")), "n=4 d=2 -> q=8")
	p.play([]step{{1, "set", "n = 200, d = 1"}})
	assert.Equal(t, "plc.xml:5:1: main, network 1, block MUL", p.scan().Pos.String())
}

func TestDiagramsShowWhatRan(t *testing.T) {
	config := drawnConfig(project(pou("Starter", "functionBlock", "start:BOOL stop motor:SAFEBOOL lamp:BOOL", sealIn(0).body()),
		pou("main", "program", "first second:Starter", "<ST>first();\nsecond();</ST>")))
	config.Coverage = true
	p := newPlayer(t, compile(t, config))
	p.Memory()[offsetOf(t, p.Program, "main.second.start")] = 1
	require.Nil(t, p.scan())
	body := p.Diagrams()[0]
	var shown []string
	for _, instance := range body.Instances {
		for _, e := range body.Networks[0].Elements {
			if probe := body.Probes[e.Outputs[0].Value-1]; e.Kind == diagram.Contact {
				shown = append(shown, fmt.Sprint(instance.Path, " ", e.Text, " ", p.Memory()[instance.Offset+probe.Offset], probe.Safe))
			}
		}
	}
	assert.Equal(t, []string{
		"main.first start 0 false", "main.first motor 0 true", "main.first stop 0 true",
		"main.second start 1 false", "main.second motor 0 true", "main.second stop 1 true",
	}, shown)
	var missed []string
	for i, branch := range p.Branches() {
		if !p.Taken()[i] {
			missed = append(missed, branch.Pos.Introduce(branch.Label))
		}
	}
	assert.Equal(t, []string{`Starter, network 1, contact motor: the branch "closed"`, `Starter, network 1, contact stop: the branch "open"`}, missed)
	listings, _ := p.Listings()
	assert.Equal(t, "first();\nsecond();", listings[0].Text)
}

func TestTheSignatureFollowsTheOrderAndNotThePlaces(t *testing.T) {
	signature := func(first, second int, order logic.Order) []byte {
		s := &sheet{}
		s.coil(s.contact(s.row(first), "a"), "b")
		s.coil(s.contact(s.row(second), "b"), "c")
		config := drawnConfig(s.xml("a b c:BOOL"))
		config.Order, config.Coverage = order, first == 7
		return compile(t, config).Canonical()
	}
	assert.Equal(t, signature(0, 100, ""), signature(7, 900, drawn.Classic))
	assert.Equal(t, signature(0, 100, ""), signature(100, 0, drawn.Document))
	assert.NotEqual(t, signature(0, 100, ""), signature(100, 0, ""))
}

// TestRandomLadders holds two orders to a model, and the warning to whether the orders differ.
func TestRandomLadders(t *testing.T) {
	type rung struct {
		y                   int
		left, right, series string
		coil                string
	}
	names, warnings := strings.Fields("a b c d e f g h"), 0
	model := func(rungs []rung, state map[string]bool) {
		closed := func(c string) bool { return state[c[len(c)-1:]] != (c[0] == '/') }
		for _, r := range rungs {
			power, name := (closed(r.left) || closed(r.right)) && closed(r.series), r.coil[len(r.coil)-1:]
			if r.coil[0] != 'S' && r.coil[0] != 'R' {
				state[name] = power != (r.coil[0] == '/')
			} else if power {
				state[name] = r.coil[0] == 'S'
			}
		}
	}
	for seed := range uint64(100) {
		random, s := rand.New(rand.NewPCG(seed, 0)), &sheet{}
		pick := func(marks ...string) string { return marks[random.IntN(len(marks))] + names[random.IntN(len(names))] }
		var rungs []rung
		for _, y := range random.Perm(3) {
			r := rung{y, pick("", "/"), pick("", "/"), pick("", "/"), pick("", "/", "S:", "R:")}
			rail := s.row(100 * y)
			s.coil(s.contact(s.contact(rail, r.left)+s.contact(rail, r.right), r.series), r.coil)
			rungs = append(rungs, r)
		}
		config, results := drawnConfig(s.xml(strings.Join(names, " ")+":BOOL")), map[logic.Order]string{}
		warned := strings.Contains(problemsOf(config).Error(), "the order matters")
		for _, config.Order = range []logic.Order{drawn.Document, drawn.Drawing} {
			require.Empty(t, problemsOf(config))
			p := newPlayer(t, compile(t, config))
			memory := p.Memory()[offsetOf(t, p.Program, "main.a"):][:len(names)]
			for bits := range 1 << len(names) {
				state := map[string]bool{}
				for i, name := range names {
					memory[i], state[name] = byte(bits>>i&1), bits>>i&1 == 1
				}
				require.Nil(t, p.scan())
				model(rungs, state)
				for i, name := range names {
					if state[name] != (memory[i] == 1) {
						t.Fatalf("seed %d, order %s: %s is wrong", seed, config.Order, name)
					}
				}
				results[config.Order] += string(memory)
			}
			slices.SortFunc(rungs, func(a, b rung) int { return a.y - b.y })
		}
		require.True(t, warned || results[drawn.Document] == results[drawn.Drawing], "seed %d", seed)
		if warned {
			warnings++
		}
	}
	assert.InDelta(t, 50, warnings, 30, "many ladders need no warning")
}

func TestTheOrderOfBlocksAndOfWhatTheyWrite(t *testing.T) {
	s := &sheet{}
	s.block("Writer w", "", "")
	s.coil(s.contact(s.row(100), "flags[1]"), "a")
	s.coil(s.contact(s.row(200), "flags[2]"), "b")
	config := drawnConfig(s.xml("w:Writer a b:BOOL"), "VAR_GLOBAL flags : ARRAY [1..2] OF BOOL; END_VAR FUNCTION_BLOCK Writer flags[2] := TRUE; END_FUNCTION_BLOCK")
	assert.EqualError(t, problemsOf(config), "plc.xml:3:1: warning: main, network 1, Writer w: the order matters: this writes flags.2 before contact flags[2], "+
		"in network 3, reads it, but after it in the order classic or document; choose with logic_order: in the project file")
	for order, want := range map[logic.Order]string{drawn.Drawing: "TRUE", drawn.Merged: "TRUE", drawn.Classic: "FALSE", drawn.Document: "FALSE"} {
		config.Order = order
		scans(t, config, "-> b="+want)
	}
}

func TestOpenPLCsFilesMeanWhatTheyMeanThere(t *testing.T) {
	xml := project(pou("main", "program", "up down:BOOL u:CTU d:CTD both:CTUD delay:TIME",
		"<ST>u(CU := up, PV := 1); d(CD := up); both(CU := up, CD := down, PV := 1); delay := INT_TO_TIME(50);</ST>"))
	assert.Empty(t, problemsOf(drawnConfig(xml)))
	scans(t, drawnConfig(xml), "up=TRUE -> delay=T#50s", "up=FALSE -> u.CV=1", "up=TRUE -> u.CV=1 u.Q=TRUE d.CV=0 both.CV=1",
		"down=TRUE -> both.CV=0", "down=FALSE -> both.CV=0", "down=TRUE -> both.CV=0 both.QD=TRUE")
	other := drawnConfig(strings.Replace(xml, "0201", "0200", 1))
	scans(t, other, "up=TRUE -> delay=T#50ms", "up=FALSE -> u.CV=1", "up=TRUE -> u.CV=2 d.CV=-2 both.CV=2")
	assert.NotEqual(t, compile(t, other).Canonical(), compile(t, drawnConfig(xml)).Canonical())
}

func TestStubsGiveWayToTheRealBlocks(t *testing.T) {
	const user = "PROGRAM user VAR stop : SF_EmergencyStop; END_VAR stop(); END_PROGRAM "
	stub := func(name, body string) string {
		return "FUNCTION_BLOCK " + name + " VAR FPLC_STUB : BOOL; END_VAR FPLC_STUB := TRUE; " + body + " END_FUNCTION_BLOCK "
	}
	for _, config := range []logic.Config{
		configFor(user + stub("SF_EmergencyStop", "") + "TYPE SAFEBOOL : BOOL; END_TYPE"),
		drawnConfig(project(pou("SF_EmergencyStop", "functionBlock", "", "<ST>(* empty *)</ST>")), user),
	} {
		assert.Equal(t, []string{"user.stop"}, pathsOf(compile(t, config).Natives()))
	}
	assert.ErrorContains(t, problemsOf(configFor(stub("SF_Unheard", ""))), "this fplc has no such block")
	assert.ErrorContains(t, problemsOf(configFor(stub("SF_EDM", "x := 1;"))), "the logic in it would never run")
}

func filesConfig(t testing.TB, names ...string) logic.Config {
	config := logic.Config{Blocks: blocks, Cycle: cycleTime}
	for _, name := range names {
		text, err := os.ReadFile("testdata/drawn/" + name)
		require.NoError(t, err)
		config.Sources = append(config.Sources, logic.Source{Path: name, Text: string(text)})
	}
	return config
}

func TestTheDialectOfCodesys(t *testing.T) {
	config := filesConfig(t, "codesys.xml")
	assert.Empty(t, problemsOf(config))
	scans(t, config, "go=TRUE -> sum=13 runs=1 latched=TRUE", "-> runs=1", "go=FALSE -> runs=1 latched=TRUE")
	config.Sources[0].Text = strings.Replace(config.Sources[0].Text, "runs + 1;", "1; END_IF; IF TRUE THEN", 1)
	assert.ErrorContains(t, problemsOf(config), "main, network 2, block EXECUTE: this END_IF belongs to no statement")
}

var version4 = []string{"project.json", "main.ld", "scale.fbd"}

func TestTheFilesOfOpenPLCVersion4(t *testing.T) {
	config := filesConfig(t, version4...)
	assert.Empty(t, problemsOf(config))
	scans(t, config, "-> motor=FALSE", "start=TRUE -> motor=TRUE scaled=42", "start=FALSE -> motor=TRUE", "stop=TRUE -> motor=FALSE")
}

func TestTheLimitsOfDrawings(t *testing.T) {
	s := &sheet{}
	power := s.row(0)
	for range drawn.MaxNetwork - 1 {
		power = s.contact(power, "a")
	}
	s.coil(power, "b")
	scans(t, drawnConfig(s.xml("a b:SAFEBOOL")), "a=TRUE -> b=TRUE")
	s.coil(power, "b")
	assert.ErrorContains(t, problemsOf(drawnConfig(s.xml("a b:BOOL"))), "more than 5000 elements in one network")
	assert.ErrorContains(t, problemsOf(drawnConfig(project(pou("main", "program", "", "<LD>"+strings.Repeat("<comment/>", drawn.MaxElements)+"</LD>")))),
		"more than 100000 elements")
}

func drawnSeeds(t testing.TB) []logic.Source {
	example, err := os.ReadFile("../../examples/conveyor/conveyor.xml")
	require.NoError(t, err)
	return append(filesConfig(t, append(version4, "codesys.xml")...).Sources, logic.Source{Path: "a.xml", Text: sealIn(0).xml(sealInVariables)},
		logic.Source{Path: "b.xml", Text: strings.NewReplacer("io.", "%I", "panel.", "%Q").Replace(string(example))})
}

func loadDrawn(t *testing.T, source logic.Source, others ...logic.Source) {
	program, problems := logic.Compile(logic.Config{Sources: append(others, source), Blocks: blocks, Coverage: true})
	if program == nil {
		require.True(t, problems.HasErrors())
		return
	}
	newPlayer(t, program).scan()
	for _, body := range program.Diagrams() {
		for _, network := range body.Networks {
			for _, wire := range network.Wires {
				require.LessOrEqual(t, int(network.Elements[wire.From.Element].Outputs[wire.From.Pin].Value), len(body.Probes))
				require.Less(t, wire.To.Pin, len(network.Elements[wire.To.Element].Inputs))
			}
		}
	}
}

// FuzzDrawings accepts any refusal and any fault, but no panic.
func FuzzDrawings(f *testing.F) {
	for _, seed := range drawnSeeds(f) {
		f.Add(seed.Path, seed.Text)
	}
	f.Fuzz(func(t *testing.T, path, text string) { loadDrawn(t, logic.Source{Path: path, Text: text}) })
}

// TestMutatedDrawings swaps quoted values and texts, which keeps the files well formed and rewires them.
func TestMutatedDrawings(t *testing.T) {
	seeds, random, value := drawnSeeds(t), rand.New(rand.NewPCG(1, 0)), regexp.MustCompile(`(\w+)(?:=|": ?)"([^"]*)"|(expression|variable)>([^<\n]+)<`)
	for range *mutants / 5 {
		source := seeds[random.IntN(len(seeds))]
		found := value.FindAllString(source.Text, -1)
		for range 1 + random.IntN(3) {
			old := found[random.IntN(len(found))]
			alike := slices.DeleteFunc(slices.Clone(found), func(s string) bool { return s[:4] != old[:4] })
			source.Text = strings.Replace(source.Text, old, alike[random.IntN(len(alike))], 1)
		}
		loadDrawn(t, source)
	}
}
