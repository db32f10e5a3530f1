--- by assignment
PROGRAM main
  VAR s, t, out : SAFEBOOL; p : BOOL; si : SAFEINT; pi : INT; sw : SAFEWORD; pw : WORD; st : SAFETIME; pt : TIME; END_VAR
  VAR ss : SAFEBOOL_SIGNAL; ps : BOOL_SIGNAL; pb : BYTE; END_VAR
| out := p; // error: p is plain, so it cannot reach out, which is SAFEBOOL. A plain value may only switch off
| out := s OR p; // error: p is plain
| out := s XOR p; // error: p is plain
| out := s = p; // error: p is plain
| out := OR(s, s, p); // error: p is plain
| out := p AND p; // error: p is plain
| out := TRUE AND p; // error: p is plain
| out := SAFEBOOL#TRUE AND p; // error: p is plain
| out := NOT (s AND p); // error: p is plain
| out := (s AND p) = FALSE; // error: p is plain
| out := s AND s OR p; // error: p is plain
| out := s OR_ELSE p; // error: p is plain
| out := SEL(p, FALSE, TRUE); // error: p is plain
| out := SEL(s AND p, t, FALSE); // error: p is plain
| out := MUX(pi, s, t); // error: pi is plain
| out := MAX(s, p); // error: p is plain
| out := MOVE(p); // error: p is plain
| out := si > pi; // error: pi is plain
| out := pw.0; // error: pw is plain
| out := INT_TO_BOOL(pi); // error: pi is plain
| out := SAFEBOOL_TO_SAFEBOOL(p); // error: p is plain
| out := ps; // error: ps is plain
| out := ps.Good; // error: ps is plain
| ss := ps; // error: ps is plain
| ss := p; // error: p is plain
| ss.Status := pb; // error: pb is plain
| si := pi; // error: vouch for it with INT_TO_SAFEINT
| si := si + pi; // error: pi is plain
| si := si AND pi; // error: pi is plain
| si := LIMIT(0, pi, 10); // error: pi is plain
| si := BOOL_TO_INT(s AND p); // error: p is plain
| si := WORD_TO_INT(sw AND pw); // error: pw is plain
| si.15 := s AND p; // error: p is plain
| sw := SHL(sw, pi); // error: pi is plain
| sw.0 := p; // error: p is plain
| st := pt; // error: pt is plain
END_PROGRAM
--- through conditions
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; si : SAFEINT; pi : INT; END_VAR
| IF p THEN out := TRUE; END_IF; // error: whether it is written here depends on p
| IF p THEN out := s; END_IF; // error: depends on p
| IF p THEN si := 0; END_IF; // error: depends on p
| IF p THEN si.0 := FALSE; END_IF; // error: depends on p
| IF p THEN ; ELSE out := TRUE; END_IF; // error: depends on p
| IF s AND p THEN ; ELSE out := TRUE; END_IF; // error: depends on p
| IF s OR p THEN out := TRUE; END_IF; // error: depends on p
| CASE pi OF 1: out := TRUE; END_CASE; // error: depends on pi
| CASE s AND p OF FALSE: out := TRUE; END_CASE; // error: depends on p
END_PROGRAM
--- through early exits
FUNCTION_BLOCK Returns
  VAR s, t, out : SAFEBOOL; p : BOOL; END_VAR
| out := s; IF p THEN RETURN; END_IF; out := t; // error: depends on p
END_FUNCTION_BLOCK
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; i : INT; n, count : SAFEINT; END_VAR
| FOR i := 1 TO 3 DO count := count + 1; IF p THEN EXIT; END_IF; END_FOR; // error: depends on p
| FOR i := 1 TO 3 DO IF p THEN CONTINUE; END_IF; out := TRUE; END_FOR; // error: depends on p
| FOR n := 1 TO 3 DO IF p THEN EXIT; END_IF; END_FOR; // error: n is safe
| FOR i := 1 TO 3 DO IF p THEN EXIT; END_IF; END_FOR; count := i; // error: i is plain
| FOR i := 1 TO 3 DO IF p THEN RETURN; END_IF; END_FOR; out := s; // error: depends on p
END_PROGRAM
--- through indexes, structures and addresses
TYPE Mixed : STRUCT s : SAFEBOOL; p : BOOL; END_STRUCT; Flag : SAFEBOOL; END_TYPE
VAR_GLOBAL CONSTANT table : ARRAY [0..1] OF BOOL := [FALSE, TRUE]; END_VAR
VAR_GLOBAL shared : SAFEBOOL; END_VAR
PROGRAM main
  VAR out : Flag; p : BOOL; pi : INT; safes : ARRAY [0..1] OF SAFEBOOL; plains : ARRAY [0..1] OF BOOL; m, n : Mixed; ms : ARRAY [0..1] OF Mixed; END_VAR
  VAR valve AT %MX0.0 : SAFEBOOL; END_VAR
| VAR alias AT %MX0.0 : BOOL; END_VAR // error: is SAFEBOOL at line
| VAR_EXTERNAL shared : BOOL; END_VAR // error: shared is SAFEBOOL
| out := safes[pi]; // error: pi is plain
| out := table[pi]; // error: pi is plain
| safes[pi] := TRUE; // error: depends on pi
| safes := plains; // error: plains is plain
| out := m.p; // error: m.p is plain
| m := ms[pi]; // error: pi is plain
| m := SEL(p, m, n); // error: p is plain
| IF p THEN m := n; END_IF; // error: depends on p
| %MX0.0 := p; // error: p is plain
END_PROGRAM
--- through calls
| FUNCTION Launder : SAFEBOOL VAR_INPUT p : BOOL; END_VAR Launder := p; END_FUNCTION // error: p is plain
FUNCTION Pass : SAFEBOOL VAR_INPUT s : SAFEBOOL; END_VAR VAR_OUTPUT o : SAFEBOOL; END_VAR Pass := s; o := s; END_FUNCTION
FUNCTION Loose : BOOL VAR_INPUT s : SAFEBOOL; END_VAR Loose := s OR a.p; END_FUNCTION
FUNCTION SetSafe : BOOL VAR_IN_OUT s : SAFEBOOL; END_VAR s := TRUE; SetSafe := TRUE; END_FUNCTION
FUNCTION SetPlain VAR_IN_OUT p : BOOL; END_VAR p := TRUE; END_FUNCTION
FUNCTION SetGlobal g := TRUE; END_FUNCTION
FUNCTION Indirect SetGlobal(); END_FUNCTION
FUNCTION_BLOCK Copy VAR_INPUT s : SAFEBOOL; END_VAR VAR_OUTPUT o : SAFEBOOL; END_VAR o := s; END_FUNCTION_BLOCK
VAR_GLOBAL g : SAFEBOOL; END_VAR
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; pi : INT; si : SAFEINT; safes : ARRAY [0..1] OF SAFEBOOL; c : Copy; cs : ARRAY [0..1] OF Copy; END_VAR
| out := Pass(p); // error: p is plain
| out := Loose(s); // error: Loose(s) is plain
| SetPlain(out); // error: exactly its type
| SetSafe(p); // error: exactly its type
| SetSafe(safes[pi]); // error: cannot choose the safe variable
| IF p THEN SetSafe(out); END_IF; // error: called conditionally
| IF p THEN Indirect(); END_IF; // error: called conditionally
| IF p THEN Pass(s := s, o => out); END_IF; // error: depends on p
| p := p AND_THEN SetSafe(out); // error: called conditionally
| p := SEL(p, FALSE, SetSafe(out)); // error: called conditionally
| c(s := p); // error: p is plain
| c.s := p; // error: p is plain
| c.o := TRUE; // error: only Copy sets it
| IF p THEN c(s := s); END_IF; // error: could freeze its safe outputs
| c(EN := p, s := s); // error: could freeze its safe outputs
| cs[pi](s := s); // error: could freeze its safe outputs
| si := MOVE(EN := p, IN := si); // error: p is plain
| pi := MOVE(EN := p, IN := 1, ENO => out); // error: depends on p
END_PROGRAM
PROGRAM other VAR_INPUT s : SAFEBOOL; END_VAR END_PROGRAM
CONFIGURATION C
  VAR_GLOBAL plain : BOOL; END_VAR
  PROGRAM a : main;
  PROGRAM b : other;
| PROGRAM c : other(s := plain); // error: plain is plain
END_CONFIGURATION
--- through the pins of a safety block
PROGRAM main
  VAR out : SAFEBOOL; p : BOOL; stop : SF_EmergencyStop := (Activate := TRUE); END_VAR
| stop(S_EStopIn := p); // error: p is plain
| stop(S_AutoReset := p); // error: p is plain
| stop.S_EStopIn := p; stop(); stop.S_EStopIn := FALSE; // error: p is plain
| stop(Ready => out); // error: Ready is plain
| stop(EN := p); // error: could freeze its safe outputs // warning: called conditionally
| stop(EN := p AND out); // warning: p is plain, and can freeze the safe outputs of stop // warning: called conditionally
END_PROGRAM
--- through timers, triggers, bistables and counters
TYPE Holder : STRUCT t : TON; END_STRUCT; END_TYPE
FUNCTION Feed VAR_IN_OUT t : TON; END_VAR t(); END_FUNCTION
FUNCTION FeedHeld VAR_IN_OUT h : Holder; END_VAR h.t(IN := main.p); END_FUNCTION
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; pt : TIME; si : SAFEINT; st : SAFETIME; h : Holder; END_VAR
  VAR input, preset, late, skipped, gated, lent, first, second, partly : TON; latch, held : RS; fall : F_TRIG; rise : R_TRIG; count : CTU; END_VAR
| input(IN := p); out := input.Q; // error: p is plain
| preset(IN := s, PT := pt, Q => out); // error: pt is plain
| late(); out := late.Q; late.IN := p; // error: p is plain
| IF p THEN skipped(IN := s); END_IF; out := skipped.Q; // error: p is plain
| IF s AND p THEN gated(IN := s); END_IF; out := gated.Q; // error: p is plain
| IF s AND p THEN rise(CLK := s); END_IF; out := rise.Q; // error: p is plain
| first(IN := second.Q AND p); second(IN := NOT first.Q OR s); out := first.Q; si := BOOL_TO_INT(second.Q); // error: p is plain // error: p is plain
| lent.IN := p; Feed(lent); out := lent.Q; // error: is plain
| FeedHeld(h); out := h.t.Q; // error: is plain
| out := second.Q; second(IN := first.Q); first(IN := p); // error: p is plain
| partly(IN := s AND p); out := NOT partly.Q; // error: p is plain
| partly(IN := s AND p); st := partly.ET; // error: p is plain
| latch(S := p, R1 := NOT p); out := latch.Q1; // error: p is plain
| held(S := TRUE, R1 := NOT s AND p); out := held.Q1; // error: p is plain
| fall(CLK := s AND p); out := fall.Q; // error: p is plain
| count(CU := s AND p); si := count.CV; // error: p is plain
END_PROGRAM
--- a plain value that stands in the way of switching off
FUNCTION_BLOCK Copy VAR_INPUT s : SAFEBOOL; END_VAR VAR_OUTPUT o : SAFEBOOL; END_VAR o := s; END_FUNCTION_BLOCK
PROGRAM main
  VAR stop, guard, out : SAFEBOOL; bypass : BOOL; limit : SAFEINT; c : Copy; END_VAR
| out := stop AND (guard OR bypass); // warning: bypass is plain, and bypasses guard on the way to out
| IF NOT guard AND NOT bypass THEN out := FALSE; END_IF; // warning: bypasses guard
| IF NOT bypass THEN IF NOT guard THEN out := FALSE; END_IF; END_IF; // warning: bypasses guard
| IF NOT guard THEN IF NOT bypass THEN out := FALSE; END_IF; END_IF; // warning: bypasses guard
| IF NOT bypass THEN out := out AND guard; END_IF; // warning: bypasses guard
| out := stop AND SEL(bypass, guard, TRUE); // warning: bypasses guard
| IF bypass THEN ; ELSIF NOT guard THEN out := FALSE; END_IF; // warning: bypasses guard
| IF stop AND NOT bypass THEN out := guard; END_IF; // warning: bypass is plain, and bypasses
| IF stop AND bypass THEN limit := 5000; END_IF; // warning: decides the value of limit
| IF stop AND bypass THEN c(s := guard); END_IF; // warning: bypass is plain, and bypasses
| IF bypass THEN RETURN; END_IF; IF NOT guard THEN out := FALSE; END_IF; // warning: bypasses guard
END_PROGRAM
--- what ordinary programs do is accepted
TYPE Zone : STRUCT clear : SAFEBOOL; lamp : BOOL; END_STRUCT; Mode : (Still, Slow) SAFEINT; END_TYPE
VAR_GLOBAL CONSTANT delay : TIME := T#20ms; limits : ARRAY [1..2] OF INT := [10, 20]; END_VAR
FUNCTION Vote : SAFEBOOL VAR_INPUT a, b, c : SAFEBOOL; END_VAR Vote := a AND b OR a AND c OR b AND c; END_FUNCTION
FUNCTION_BLOCK Debounce
  VAR_INPUT in : SAFEBOOL; wait : SAFETIME; enable : BOOL; END_VAR
  VAR_OUTPUT out : SAFEBOOL; END_VAR
  VAR t : TON; END_VAR
  t(IN := in AND enable, PT := wait);
  out := t.Q;
END_FUNCTION_BLOCK
PROGRAM main
  VAR s, t, out, motor, all : SAFEBOOL; start, halt, lamp : BOOL; i, shown : INT; speed : SAFEINT; sw : SAFEWORD; pw : WORD; mode : Mode; END_VAR
  VAR zones : ARRAY [1..2] OF Zone; timers : ARRAY [1..2] OF TON; d : Debounce; latch : RS; edge : R_TRIG; blink : TON; count : CTU; stop : SF_EmergencyStop; END_VAR
  stop(Activate := TRUE, S_EStopIn := s, S_StartReset := FALSE, Reset := start);
| out := start AND stop.S_EStopOut AND NOT halt;
| out := AND(start, s, halt) OR t AND start;
| out := s AND (start OR halt) AND shown < 5;
| motor := s AND (start OR motor) AND NOT halt;
| IF halt THEN out := FALSE; END_IF;
| IF halt OR NOT s THEN motor := FALSE; ELSIF s AND start THEN ; END_IF;
| IF halt THEN motor := FALSE; ELSIF NOT s THEN motor := FALSE; END_IF;
| IF NOT s THEN motor := FALSE; ELSIF halt THEN motor := FALSE; END_IF;
| IF start THEN ; ELSIF s THEN out := TRUE; END_IF;
| IF start THEN IF s THEN out := TRUE; END_IF; END_IF;
| IF start THEN out := out OR s; END_IF;
| IF s AND start THEN motor := TRUE; ELSE motor := FALSE; END_IF;
| IF s AND start THEN motor := t; ELSE motor := FALSE; END_IF;
| CASE shown OF 1: motor := FALSE; END_CASE;
| CASE mode OF Still: IF s THEN mode := Slow; END_IF; Slow: speed := LIMIT(0, speed + 1, 100); END_CASE;
  zones[shown + 1].clear := FALSE;
  all := TRUE;
  FOR i := 1 TO 2 DO
    timers[i](IN := zones[i].clear, PT := delay);
    all := all AND timers[i].Q AND speed < limits[i];
    IF start THEN zones[i].lamp := TRUE; END_IF;
  END_FOR;
  FOR i := 1 TO 2 DO IF halt THEN EXIT; END_IF; END_FOR;
| d(in := Vote(s, t, all), wait := delay, enable := start, out => out);
| edge(CLK := s AND start); latch(S := edge.Q, R1 := NOT s, Q1 => out);
  count(CU := s, R := t, PV := 3); speed := count.CV;
  IF start THEN blink(IN := NOT blink.Q, PT := delay); lamp := Vote(s, s, t) OR blink.Q; END_IF;
| out := MOVE(EN := start, IN := s);
| sw := sw AND pw; sw.1 := sw.1 AND start;
  shown := BOOL_TO_INT(s OR start);
| out := s OR BOOL_TO_SAFEBOOL(start);
| IF TO_SAFEBOOL(start) THEN speed := INT_TO_SAFEINT(shown); END_IF;
END_PROGRAM
// expect: motor = FALSE
--- a timer's condition is no error when the analysis takes several rounds
PROGRAM main
  VAR p : BOOL; s : SAFEBOOL; t : TON; END_VAR
  s := TRUE;
  IF p THEN t(IN := p); END_IF;
END_PROGRAM
--- a timer may be read before its call
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; first, second, free : TON; END_VAR
  second(IN := first.Q AND p, Q => out);
  first(IN := s);
  free(IN := TRUE);
  out := free.Q AND p; // error: p is plain
END_PROGRAM
--- a seal-in is accepted, however it is spelt
PROGRAM main
  VAR guard, estop, motor, m : SAFEBOOL; start, halt : BOOL; latch : RS; edge : R_TRIG; out : SAFEBOOL_SIGNAL; w : SAFEWORD; END_VAR
| motor := guard AND (start OR motor) AND NOT halt;
| IF NOT guard OR halt THEN motor := FALSE; ELSIF start THEN motor := TRUE; END_IF;
| IF start THEN motor := TRUE; END_IF; IF NOT guard THEN motor := FALSE; END_IF;
| motor := SEL(guard, FALSE, MAX(start, motor));
| m := guard AND (start OR motor); motor := m;
| m := guard AND (start OR m); motor := estop AND m;
| latch(S := start, R1 := NOT guard OR halt); motor := latch.Q1;
| edge(CLK := start); motor := guard AND (motor XOR edge.Q);
| IF NOT guard THEN out := FALSE; ELSIF start THEN out := TRUE; END_IF;
| w.3 := guard AND (start OR w.3);
END_PROGRAM
--- what only looks like a seal-in
PROGRAM main
  VAR guard, estop, motor, m : SAFEBOOL; start : BOOL; latch : SR; END_VAR
| motor := estop AND (m OR start); m := guard; // warning: start is plain, and bypasses m
| motor := estop AND (m OR start); m := guard AND (m OR start); // warning: bypasses m
| motor := estop AND (start OR motor AND guard); // warning: bypasses guard
| latch(S1 := start, R := NOT guard); motor := latch.Q1; // error: start is plain
END_PROGRAM
--- a variable takes the safety of what it holds
FUNCTION Both : BOOL VAR_INPUT a, b : BOOL; END_VAR Both := a AND b; END_FUNCTION
FUNCTION_BLOCK Either VAR_INPUT a, b : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR q := a OR b; END_FUNCTION_BLOCK
PROGRAM main
  VAR guard, estop, motor, m : SAFEBOOL; p, wire : BOOL; n : INT; speed : SAFEINT; e : Either; t : TON; END_VAR
  VAR_TEMP passing : SAFEBOOL; END_VAR
| wire := guard; motor := wire AND p;
| passing := p; motor := guard AND passing;
| motor := p; motor := motor AND guard;
| motor := Both(guard, p);
| n := speed; speed := n + 1;
| wire := guard; t(IN := wire, PT := T#1s); wire := t.Q; motor := wire;
| IF p THEN motor := guard; ELSE motor := guard; END_IF;
| motor := wire; wire := guard; // error: wire is plain
| IF estop THEN wire := guard; END_IF; motor := wire; // error: wire is plain
| wire := guard OR p; motor := estop AND wire; // warning: p is plain, and bypasses guard
| e(a := guard, b := p); motor := estop AND e.q; // warning: p is plain, and bypasses guard
| t(IN := guard OR p); motor := estop AND t.Q; // warning: p is plain, and bypasses guard
| m := guard AND p; motor := NOT m; // warning: p is plain, and can switch motor on
| m := TRUE; motor := m AND p; // warning: p is plain, and can switch motor on
END_PROGRAM
--- from program to program
VAR_GLOBAL quick, slow : BOOL; guard, estop : SAFEBOOL; END_VAR
PROGRAM often quick := guard; END_PROGRAM
PROGRAM seldom slow := guard; END_PROGRAM
PROGRAM last
  VAR motor : SAFEBOOL; END_VAR
| motor := quick;
| motor := slow; // error: slow is plain
END_PROGRAM
CONFIGURATION C
  TASK T(INTERVAL := T#50ms, PRIORITY := 1);
  PROGRAM a WITH T : seldom; PROGRAM b : often; PROGRAM c : last;
END_CONFIGURATION
--- choices, modes and limits
TYPE Mode : (Off, Setup, Auto) SAFEINT; END_TYPE
PROGRAM main
  VAR a, b, c, motor : SAFEBOOL; jog, p : BOOL; mode : Mode; speed : SAFEINT; bar : SAFEREAL; step : INT; END_VAR
| motor := a OR b AND jog;
| CASE mode OF Setup: motor := a AND jog; Auto: motor := a; ELSE motor := FALSE; END_CASE;
| motor := speed < 10 OR a AND jog;
| motor := (speed < 10 AND p) OR (speed <= 9 AND NOT p);
| IF step = 1 AND b THEN step := 2; END_IF; motor := a AND step = 2;
| motor := a AND p OR b AND NOT p; // warning: chooses which safe value motor follows
| motor := a AND (mode = Auto OR p); // warning: bypasses mode
| motor := speed < 10 OR speed < 11 AND p; // warning: bypasses speed
| motor := a AND bar < 2.5 OR a AND p; // warning: bypasses bar
| motor := c AND BOOL_TO_INT(a) + BOOL_TO_INT(b) + BOOL_TO_INT(p) >= 2; // warning: p is plain, and bypasses
END_PROGRAM
--- the status of a signal
PROGRAM main
  VAR in, s, copy : SAFEBOOL_SIGNAL; motor : SAFEBOOL; p : BOOL; vote : SR_LOGIC; END_VAR
| s := in; IF p THEN s := FALSE; END_IF; motor := s;
| s := in; IF p THEN s.Value := FALSE; END_IF; motor := s.Good;
| s := in; IF p THEN s := FALSE; END_IF; motor := s.Good; // warning: p is plain, and can switch motor on
| copy := s; motor := copy.Good; s := in; IF p THEN s := FALSE; END_IF; // warning: can make the status of s good
| s := in; IF p THEN s := FALSE; END_IF; vote.IN1 := s; // warning: can make the status of vote.IN1 good
  vote();
END_PROGRAM
--- long loops and large arrays of plain values stay plain
PROGRAM main
  VAR guard, motor : SAFEBOOL; wire : BOOL; i, j : INT; log : ARRAY [1..5000] OF BOOL; END_VAR
| FOR i := 1 TO 5000 DO log[i] := guard; END_FOR; motor := guard AND log[7];
| wire := guard; FOR i := 1 TO 5000 DO IF i = 4000 THEN wire := log[i]; END_IF; END_FOR; motor := wire; // error: wire is plain
| log[1] := guard; log[j] := wire; motor := log[1]; // error: log[1] is plain
END_PROGRAM
