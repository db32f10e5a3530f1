--- a timer is not true on its first call
PROGRAM main
  VAR on : TON; off : TOF; pulse : TP; fall : F_TRIG; END_VAR
  on(IN := TRUE, PT := T#30ms); off(IN := FALSE, PT := T#30ms); pulse(IN := FALSE, PT := T#30ms); fall(CLK := FALSE);
END_PROGRAM
// expect: on.Q = FALSE, off.Q = FALSE, pulse.Q = FALSE, fall.Q = FALSE
// run: 2
// expect: on.Q = FALSE
// run: 1
// expect: on.Q = TRUE
--- time wraps neither after 71 minutes nor after 49 days
PROGRAM main
  VAR short, long : TON; ms : LINT; END_VAR
  short(IN := TRUE, PT := T#1s); long(IN := TRUE, PT := T#60d);
  ms := TIME_TO_LINT(long.ET);
END_PROGRAM
// run: 1
// skip: 4294.96s
// expect: short.Q = TRUE, long.Q = FALSE, ms = 4294970
// skip: 50d
// expect: short.Q = TRUE, long.Q = FALSE, ms = 4324294980
// skip: 10d
// expect: long.Q = TRUE
--- a down-counter counts rising edges
PROGRAM main
  VAR load : BOOL := TRUE; pulse : BOOL; c : CTD; END_VAR
  c(CD := pulse, LD := load, PV := 2);
  load := FALSE;
END_PROGRAM
// run: 1
// set: pulse = TRUE
// run: 2
// expect: c.CV = 1
// set: pulse = FALSE
// expect: c.CV = 1, c.Q = FALSE
--- counters stop at their limits
PROGRAM main
  VAR up : CTU; down : CTD; i : DINT; END_VAR
  FOR i := 1 TO 70000 DO up(CU := i.0, PV := 5); down(CD := i.0); END_FOR;
END_PROGRAM
// expect: up.CV = 32767, up.Q = TRUE, down.CV = -32768, down.Q = TRUE
--- an empty FOR does not run, and one at its type's limit ends
PROGRAM main
  VAR i, never, signed, down, unsigned, long : INT; s : SINT; u : USINT; l : ULINT; END_VAR
  FOR i := 1 TO 0 DO never := never + 1; END_FOR; // warning: never runs
  FOR i := 0 TO 1 BY -1 DO never := never + 1; END_FOR; // warning: never runs
  FOR s := 120 TO 127 DO signed := signed + 1; END_FOR;
  FOR u := 5 TO 0 BY -1 DO down := down + 1; END_FOR;
  FOR u := 0 TO 255 DO unsigned := unsigned + 1; END_FOR;
  FOR l := 18446744073709551610 TO 18446744073709551615 BY 4 DO long := long + 1; END_FOR;
END_PROGRAM
// expect: never = 0, signed = 8, down = 6, unsigned = 256, long = 2
--- a callee cannot prolong a loop
VAR_GLOBAL g : INT; END_VAR
FUNCTION Meddle g := 0; END_FUNCTION
PROGRAM main
  VAR turns : INT; END_VAR
  FOR g := 1 TO 3 DO Meddle(); turns := turns + 1; END_FOR;
END_PROGRAM
// expect: turns = 3
--- nor an inner one
FUNCTION Meddle main.i := 9223372036854775807; END_FUNCTION
PROGRAM main
  VAR_INPUT i : LINT; END_VAR
  VAR j : LINT; END_VAR
  FOR i := 1 TO 3 DO
    Meddle();
    FOR j := 1 TO i DO ; END_FOR; // error: must be known at load time
  END_FOR;
END_PROGRAM
--- a constant division by zero does not compile
PROGRAM main
  VAR CONSTANT none : INT := 0; END_VAR
  VAR i : INT; r : REAL; t : TIME; END_VAR
  VAR k : INT := 1 / 0; END_VAR // error: division by zero
  i := i / 0; // error: division by zero
  i := i MOD (2 - 2); // error: division by zero
  i := DIV(i, none); // error: none is always zero
  r := r / 0.0; // error: division by zero
  t := t / 0; // error: division by zero
END_PROGRAM
--- a division by zero is a fault
PROGRAM main
  VAR i, m : INT := 1; r : REAL := 1; least : LINT := -9223372036854775808; minus : LINT := -1; q : INT; x : REAL; after : INT; END_VAR
  least := least / minus + least MOD minus;
  q := 6 / i; // fault: division by zero
  q := 6 MOD m; // fault: division by zero
  x := 6 / r; // fault: division by zero
  after := after + 1;
END_PROGRAM
// expect: least = -9223372036854775808
// set: i = 0
// faults:
// set: i = 1, m = 0
// faults:
// set: m = 1, r = 0
// faults:
// expect: after = 1
--- an index out of range is a fault
PROGRAM main
  VAR a : ARRAY [-1..1] OF INT; t : ARRAY [1..2] OF TON; r, w, x, k : INT; c : ULINT := 1; END_VAR
  x := a[r]; // fault: index out of range: 2 is not within -1..1
  a[w] := 1; // fault: index out of range: -2 is not within -1..1
  t[c](); // fault: 18446744073709551615 is not within 1..2
  x := MUX(k, 1, 2); // fault: MUX index out of range
END_PROGRAM
// set: r = 2
// faults: 2 is
// set: r = 0, w = -2
// faults: -2 is
// set: w = 0, c = 18446744073709551615
// faults: 1..2
// set: c = 1, k = 2
// faults: MUX
--- plain integers wrap, and SAFE ones fault
PROGRAM main
  VAR p : INT := 32767; u : USINT; s : SAFEINT := 32766; su, less : SAFEUINT; wide : SAFEDINT; narrow : SAFESINT; r : SAFEREAL; high : SAFEBOOL; END_VAR
  p := p + 1; u := u - 1;
  s := s + 1; // fault: overflow: the result does not fit SAFEINT
  su := su - less; // fault: SAFEUINT
  narrow := DINT_TO_SINT(wide); // fault: SAFESINT
  high := r * 10 > 1; // fault: SAFEREAL
END_PROGRAM
// expect: p = -32768, u = 255, s = 32767
// faults: SAFEINT
// expect: s = 32767
// set: s = 0, less = 1
// faults: SAFEUINT
// set: less = 0, wide = 128
// faults: SAFESINT
// set: wide = 0, r = 3E38
// faults: SAFEREAL
