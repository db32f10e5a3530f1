--- by assignment
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; si : SAFEINT; pi : INT; sw : SAFEWORD; pw : WORD; st : SAFETIME; pt : TIME; END_VAR
  VAR ss : SAFEBOOL_SIGNAL; ps : BOOL_SIGNAL; pb : BYTE; END_VAR
  out := p; // error: p is plain, so it cannot reach out, which is SAFEBOOL. A plain value may only switch off
  out := s OR p; // error: p is plain
  out := s XOR p; // error: p is plain
  out := s = p; // error: p is plain
  out := OR(s, s, p); // error: p is plain
  out := p AND p; // error: p is plain
  out := TRUE AND p; // error: p is plain
  out := SAFEBOOL#TRUE AND p; // error: p is plain
  out := NOT (s AND p); // error: p is plain
  out := (s AND p) = FALSE; // error: p is plain
  out := s AND s OR p; // error: p is plain
  out := s OR_ELSE p; // error: p is plain
  out := SEL(p, FALSE, TRUE); // error: p is plain
  out := SEL(s AND p, s, FALSE); // error: p is plain
  out := MUX(pi, s, s); // error: pi is plain
  out := MAX(s, p); // error: p is plain
  out := MOVE(p); // error: p is plain
  out := si > pi; // error: pi is plain
  out := pw.0; // error: pw is plain
  out := INT_TO_BOOL(pi); // error: pi is plain
  out := SAFEBOOL_TO_SAFEBOOL(p); // error: p is plain
  out := ps; // error: ps is plain
  out := ps.Good; // error: ps is plain
  ss := ps; // error: ps is plain
  ss := p; // error: p is plain
  ss.Status := pb; // error: pb is plain
  si := pi; // error: vouch for it with INT_TO_SAFEINT
  si := si + pi; // error: pi is plain
  si := si AND pi; // error: pi is plain
  si := LIMIT(0, pi, 10); // error: pi is plain
  si := BOOL_TO_INT(s AND p); // error: p is plain
  si := WORD_TO_INT(sw AND pw); // error: pw is plain
  si.15 := s AND p; // error: p is plain
  sw := SHL(sw, pi); // error: pi is plain
  sw.0 := p; // error: p is plain
  st := pt; // error: pt is plain
END_PROGRAM
--- through conditions
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; si : SAFEINT; pi : INT; END_VAR
  IF p THEN out := TRUE; END_IF; // error: whether it is written here depends on p
  IF p THEN out := s; END_IF; // error: depends on p
  IF p THEN si := 0; END_IF; // error: depends on p
  IF p THEN si.0 := FALSE; END_IF; // error: depends on p
  IF p THEN ; ELSE out := TRUE; END_IF; // error: depends on p
  IF p THEN ; ELSIF s THEN out := TRUE; END_IF; // error: depends on p
  IF s AND p THEN ; ELSE out := TRUE; END_IF; // error: depends on p
  IF s OR p THEN out := TRUE; END_IF; // error: depends on p
  IF p THEN IF s THEN out := TRUE; END_IF; END_IF; // error: depends on p
  IF p THEN out := out OR s; END_IF; // error: depends on p
  CASE pi OF 1: out := TRUE; END_CASE; // error: depends on pi
  CASE s AND p OF FALSE: out := TRUE; END_CASE; // error: depends on p
END_PROGRAM
--- through early exits
FUNCTION_BLOCK Returns
  VAR s, out : SAFEBOOL; p : BOOL; END_VAR
  out := s;
  IF s AND p THEN RETURN; END_IF;
  out := s; // error: depends on p
END_FUNCTION_BLOCK
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; i : INT; n, count : SAFEINT; END_VAR
  FOR i := 1 TO 3 DO
    count := count + 1; // error: depends on p
    IF p THEN EXIT; END_IF;
  END_FOR;
  FOR i := 1 TO 3 DO
    IF p THEN CONTINUE; END_IF;
    out := TRUE; // error: depends on p
  END_FOR;
  FOR n := 1 TO 3 DO IF p THEN EXIT; END_IF; END_FOR; // error: n is safe
  out := s;
  count := i; // error: i is plain
  FOR i := 1 TO 3 DO IF p THEN RETURN; END_IF; END_FOR;
  out := s; // error: depends on p
END_PROGRAM
--- through indexes, structures and addresses
TYPE Mixed : STRUCT s : SAFEBOOL; p : BOOL; END_STRUCT; Flag : SAFEBOOL; END_TYPE
VAR_GLOBAL CONSTANT table : ARRAY [0..1] OF BOOL := [FALSE, TRUE]; END_VAR
VAR_GLOBAL shared : SAFEBOOL; END_VAR
PROGRAM main
  VAR out : Flag; p : BOOL; pi : INT; safes : ARRAY [0..1] OF SAFEBOOL; plains : ARRAY [0..1] OF BOOL; m, n : Mixed; ms : ARRAY [0..1] OF Mixed; END_VAR
  VAR valve AT %QX0.0 : SAFEBOOL; END_VAR
  VAR alias AT %QX0.0 : BOOL; END_VAR // error: is SAFEBOOL at line
  VAR_EXTERNAL shared : BOOL; END_VAR // error: shared is SAFEBOOL
  out := safes[pi]; // error: pi is plain
  out := table[pi]; // error: pi is plain
  safes[pi] := TRUE; // error: depends on pi
  safes := plains; // error: plains is plain
  out := m.p; // error: m.p is plain
  m := ms[pi]; // error: pi is plain
  m := SEL(p, m, n); // error: p is plain
  IF p THEN m := n; END_IF; // error: depends on p
  %QX0.0 := p; // error: p is plain
END_PROGRAM
--- through calls
FUNCTION Launder : SAFEBOOL VAR_INPUT p : BOOL; END_VAR Launder := p; END_FUNCTION // error: p is plain
FUNCTION Pass : SAFEBOOL VAR_INPUT s : SAFEBOOL; END_VAR VAR_OUTPUT o : SAFEBOOL; END_VAR Pass := s; o := s; END_FUNCTION
FUNCTION Loose : BOOL VAR_INPUT s : SAFEBOOL; END_VAR Loose := s; END_FUNCTION
FUNCTION SetSafe : BOOL VAR_IN_OUT s : SAFEBOOL; END_VAR s := TRUE; SetSafe := TRUE; END_FUNCTION
FUNCTION SetPlain VAR_IN_OUT p : BOOL; END_VAR p := TRUE; END_FUNCTION
FUNCTION SetGlobal g := TRUE; END_FUNCTION
FUNCTION Indirect SetGlobal(); END_FUNCTION
FUNCTION_BLOCK Copy VAR_INPUT s : SAFEBOOL; END_VAR VAR_OUTPUT o : SAFEBOOL; END_VAR o := s; END_FUNCTION_BLOCK
VAR_GLOBAL g : SAFEBOOL; END_VAR
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; pi : INT; si : SAFEINT; safes : ARRAY [0..1] OF SAFEBOOL; c : Copy; cs : ARRAY [0..1] OF Copy; stop : SF_EmergencyStop; END_VAR
  out := Pass(p); // error: p is plain
  out := Loose(s); // error: Loose(s) is plain
  SetPlain(out); // error: exactly its type
  SetSafe(p); // error: exactly its type
  SetSafe(safes[pi]); // error: cannot choose the safe variable
  IF p THEN SetSafe(out); END_IF; // error: called conditionally
  IF p THEN Indirect(); END_IF; // error: called conditionally
  IF p THEN Pass(s := s, o => out); END_IF; // error: depends on p
  p := p AND_THEN SetSafe(out); // error: called conditionally
  p := SEL(p, FALSE, SetSafe(out)); // error: called conditionally
  c(s := p); // error: p is plain
  c.s := p; // error: p is plain
  c.o := TRUE; // error: only Copy sets it
  IF p THEN c(s := s); END_IF; // error: could freeze its safe outputs
  c(EN := p, s := s); // error: could freeze its safe outputs
  cs[pi](s := s); // error: could freeze its safe outputs
  stop(S_EStopIn := p); // error: p is plain
  stop(S_AutoReset := p); // error: p is plain
  stop(Ready => out); // error: Ready is plain
  stop(EN := p); // error: could freeze its safe outputs
  si := MOVE(EN := p, IN := si); // error: p is plain
  pi := MOVE(EN := p, IN := 1, ENO => out); // error: depends on p
END_PROGRAM
PROGRAM other VAR_INPUT s : SAFEBOOL; END_VAR END_PROGRAM
CONFIGURATION C
  VAR_GLOBAL plain : BOOL; END_VAR
  PROGRAM a : main;
  PROGRAM b : other(s := plain); // error: plain is plain
END_CONFIGURATION
--- through timers, triggers, bistables and counters
TYPE Holder : STRUCT t : TON; END_STRUCT; END_TYPE
FUNCTION Feed VAR_IN_OUT t : TON; END_VAR t(); END_FUNCTION
FUNCTION FeedHeld VAR_IN_OUT h : Holder; END_VAR h.t(IN := main.p); END_FUNCTION
PROGRAM main
  VAR s, out : SAFEBOOL; p : BOOL; pt : TIME; si : SAFEINT; st : SAFETIME; h : Holder; END_VAR
  VAR input, preset, late, skipped, gated, lent, first, second, partly : TON; latch, held : RS; fall : F_TRIG; count : CTU; END_VAR
  input(IN := p); out := input.Q; // error: p is plain
  preset(IN := s, PT := pt, Q => out); // error: pt is plain
  out := late.Q; // error: p (line
  late.IN := p;
  IF p THEN skipped(IN := s); END_IF; out := skipped.Q; // error: p is plain
  IF s AND p THEN gated(IN := s); END_IF; out := gated.Q; // error: p is plain
  Feed(lent); out := lent.Q; // error: lent is plain
  FeedHeld(h); out := h.t.Q; // error: is plain
  out := second.Q; second(IN := first.Q); first(IN := p); // error: p is plain
  partly(IN := s AND p); out := NOT partly.Q; // error: p is plain
  st := partly.ET; // error: p (line
  latch(S := p, R1 := NOT s); out := latch.Q1; // error: p is plain
  held(S := s, R1 := NOT s AND p); out := held.Q1; // error: p is plain
  fall(CLK := s AND p); out := fall.Q; // error: p is plain
  count(CU := s AND p); si := count.CV; // error: p is plain
END_PROGRAM
--- a plain value that stands in the way of switching off
FUNCTION_BLOCK Copy VAR_INPUT s : SAFEBOOL; END_VAR VAR_OUTPUT o : SAFEBOOL; END_VAR o := s; END_FUNCTION_BLOCK
PROGRAM main
  VAR stop, guard, out : SAFEBOOL; bypass : BOOL; limit : SAFEINT; c : Copy; END_VAR
  out := stop AND (guard OR bypass); // warning: bypass is plain, and bypasses guard on the way to out
  IF NOT guard AND NOT bypass THEN out := FALSE; END_IF; // warning: can keep a safe condition from switching out off
  IF NOT bypass THEN IF NOT guard THEN out := FALSE; END_IF; END_IF; // warning: can keep a safe condition
  IF bypass THEN ; ELSIF NOT guard THEN out := FALSE; END_IF; // warning: can keep a safe condition
  IF stop AND NOT bypass THEN out := guard; END_IF; // warning: keep its old value
  IF stop AND bypass THEN limit := 5000; END_IF; // warning: keep its old value
  IF stop AND bypass THEN c(s := guard); END_IF; // warning: can freeze the safe outputs of Copy
  IF bypass THEN RETURN; END_IF;
  IF NOT guard THEN out := FALSE; END_IF; // warning: can keep a safe condition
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
  out := start AND stop.S_EStopOut AND NOT halt;
  out := AND(start, s, halt) OR t AND start;
  out := s AND (start OR halt) AND shown < 5;
  motor := s AND (start OR motor) AND NOT halt;
  IF halt THEN out := FALSE; END_IF;
  IF halt THEN out := out AND s; END_IF;
  IF halt OR NOT s THEN motor := FALSE; ELSIF s AND start THEN ; END_IF;
  IF halt THEN motor := FALSE; ELSIF NOT s THEN motor := FALSE; END_IF;
  IF NOT s THEN motor := FALSE; ELSIF halt THEN motor := FALSE; END_IF;
  IF s THEN IF halt THEN motor := FALSE; END_IF; END_IF;
  IF s AND start THEN motor := TRUE; ELSE motor := FALSE; END_IF;
  IF s AND start THEN motor := t; ELSE motor := FALSE; END_IF;
  CASE shown OF 1: motor := FALSE; END_CASE;
  CASE mode OF Still: IF s THEN mode := Slow; END_IF; Slow: speed := LIMIT(0, speed + 1, 100); END_CASE;
  zones[shown + 1].clear := FALSE;
  all := TRUE;
  FOR i := 1 TO 2 DO
    timers[i](IN := zones[i].clear, PT := delay);
    all := all AND timers[i].Q AND speed < limits[i];
    IF start THEN zones[i].lamp := TRUE; END_IF;
  END_FOR;
  FOR i := 1 TO 2 DO IF halt THEN EXIT; END_IF; END_FOR;
  d(in := Vote(s, t, all), wait := delay, enable := start, out => out);
  edge(CLK := s AND start);
  latch(S := edge.Q, R1 := NOT s, Q1 => out);
  count(CU := s, R := t, PV := 3); speed := count.CV;
  IF start THEN blink(IN := NOT blink.Q, PT := delay); lamp := Vote(s, s, t) OR blink.Q; END_IF;
  out := MOVE(EN := start, IN := s);
  sw := sw AND pw; sw.1 := sw.1 AND start;
  shown := BOOL_TO_INT(s OR start);
  out := s OR BOOL_TO_SAFEBOOL(start);
  IF TO_SAFEBOOL(start) THEN speed := INT_TO_SAFEINT(shown); END_IF;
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
