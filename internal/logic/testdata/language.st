--- literals
PROGRAM main
  VAR
    s : SINT := -128; i : INT := INT#-5; d : DINT := 1_000_000; l : LINT := -9223372036854775808;
    us : USINT := 2#1111_0000; ui : UINT := 8#777; ud : UDINT := 16#FFFF_FFFF; ul : ULINT := 18446744073709551615;
    b : BYTE := BYTE#16#a5; w : WORD := NOT 1; dw : DWORD := DWORD#7; lw : LWORD := 16#8000000000000000;
    r : REAL := 1.5E3; lr : LREAL := LREAL#-2.5e-1; whole : REAL := 3;
    yes : BOOL := 1; typed : BOOL := BOOL#TRUE;
    t : TIME := T#1h_30m; fraction : TIME := TIME#1.5s; back : TIME := t#-250ms; fine : LTIME := LT#1us5ns;
  END_VAR
END_PROGRAM
// expect: s = -128, i = -5, d = 1000000, l = -9223372036854775808, us = 240, ui = 511, ud = 4294967295, ul = 18446744073709551615
// expect: b = 165, w = 65534, dw = 7, lw = 16#8000000000000000, r = 1500, lr = -0.25, whole = 3, yes = TRUE, typed = TRUE
// expect: t = 90m, fraction = 1500ms, back = -250ms, fine = 1005ns
--- precedence
PROGRAM main
  VAR two : INT := 2; a, b, c, d : INT; p : LREAL; t : BOOL := TRUE; f, x, y, z : BOOL; END_VAR
  a := two + 3 * 4 - 10 / two;
  b := 20 - 5 - two;
  c := -7 / two;
  d := -7 MOD two;
  p := -two ** 2; // warning: the power comes before the minus
  x := t OR t AND f;
  y := t XOR t & f;
  z := NOT f AND two < 3 = t;
END_PROGRAM
// expect: a = 9, b = 13, c = -3, d = -1, p = -4, x = TRUE, y = TRUE, z = TRUE
--- bit access
PROGRAM main
  VAR CONSTANT ready : INT := 4; END_VAR
  VAR w : WORD := 16#0008; i : INT; a, b, c : BOOL; END_VAR
  a := w.3; b := w.%X2;
  w.%X15 := TRUE; w.3 := FALSE; w.ready := a;
  c := w.ready;
  i.15 := TRUE;
END_PROGRAM
// expect: a = TRUE, b = FALSE, c = TRUE, w = 16#8010, i = -32768
--- arrays and structures
TYPE
  Point : STRUCT x : INT := 1; y : INT := 2; END_STRUCT;
  Line : STRUCT ends : ARRAY [0..1] OF Point; END_STRUCT;
  Row : ARRAY [1..3] OF INT := [7, 8, 9];
END_TYPE
PROGRAM main
  VAR
    list : ARRAY [-1..3] OF INT := [1, 2(5), 1()];
    grid : ARRAY [1..2, 1..3] OF INT := [1, 2, 3, 4, 5, 6];
    nested : ARRAY [1..2] OF Row := [[1], [4, 5]];
    a : Line := (ends := [(x := 10), (y := 20)]);
    b : Line;
    i : INT := 2; picked : INT;
  END_VAR
  b := a;
  b.ends[i - 1].x := 99;
  picked := grid[i, i + 1] * 10 + grid[1][i];
END_PROGRAM
// expect: list[-1] = 1, list[1] = 5, list[2] = 0, picked = 62, nested[1,2] = 8, nested[2][2] = 5
// expect: b.ends[0].x = 10, b.ends[0].y = 2, b.ends[1].x = 99, b.ends[1].y = 20, a.ends[1].x = 1
--- enumerations
TYPE
  Colour : (Red, Green, Blue) := Green;
  Lamp : (Off := 10, Red := 20, Flash) DINT;
  Small : USINT (One := 1, Two);
END_TYPE
PROGRAM main
  VAR c, d : Colour; l : Lamp; s : Small; first, second : (Idle, Busy); n : DINT; same : BOOL; END_VAR
  d := Red;
  CASE c OF Red: l := Off; Colour#Green, Colour.Blue: l := Flash; END_CASE;
  n := l;
  same := Red = d;
  first := Busy; second := first;
END_PROGRAM
// expect: c = Green, d = Red, l = Flash, s = One, n = 21, same = TRUE, second = Busy
--- subranges, aliases and constants
TYPE Percent : INT (0..Full); Level : Percent := 50; Speed : REAL := 1.5; END_TYPE
VAR_GLOBAL CONSTANT Full : INT := Half * 2; Half : INT := 50; Table : ARRAY [1..2] OF INT := [3, 4]; END_VAR
PROGRAM main
  VAR p : Level; s : Speed; from5 : INT (5..9); n : INT := 100; t : INT; END_VAR
  t := p + Table[2];
  p := n; // fault: value out of range: 101 is not within 0..100
END_PROGRAM
// expect: t = 54, p = 100, s = 1.5, from5 = 5
// set: n = 101
// faults:
// expect: p = 100
--- sections
VAR_GLOBAL total : INT := 100; END_VAR
FUNCTION_BLOCK Adder
  VAR_INPUT step : INT := 1; END_VAR
  VAR_OUTPUT calls : INT; END_VAR
  VAR_IN_OUT sum : INT; END_VAR
  VAR_TEMP fresh : INT := 5; END_VAR
  VAR_EXTERNAL total : INT; END_VAR
  fresh := fresh + 1;
  calls := calls + 1;
  sum := sum + step;
  total := total + fresh;
END_FUNCTION_BLOCK
PROGRAM main
  VAR a : Adder; b : Adder := (step := 7); x, y, n : INT; END_VAR
  a(sum := x, calls => n);
  a(10, x);
  b(sum := y);
END_PROGRAM
// expect: x = 11, y = 7, n = 1, total = 118
// run: 1
// expect: x = 31, y = 14, n = 3, a.calls = 4, total = 136
--- functions
FUNCTION Divide : INT
  VAR_INPUT a : INT; b : INT := 2; END_VAR
  VAR_OUTPUT rest : INT; odd : BOOL; END_VAR
  VAR calls : INT; END_VAR
  calls := calls + 1;
  rest := a MOD b * calls;
  odd := a.0;
  Divide := a / b;
END_FUNCTION
FUNCTION Swap
  VAR_IN_OUT a, b : INT; END_VAR
  VAR kept : INT; END_VAR
  kept := a; a := b; b := kept;
END_FUNCTION
PROGRAM main
  VAR p, q, r, s : INT; even : BOOL := TRUE; END_VAR
  p := Divide(b := 5, a := 17, rest => r, NOT odd => even);
  q := Divide(a := 9);
  s := Divide(Divide(100, 2), Divide(10, 2));
  Swap(p, q);
END_PROGRAM
// expect: p = 4, q = 3, r = 2, s = 10, even = FALSE
--- parts of a result
TYPE Pair : STRUCT both : ARRAY [1..2] OF DINT; on : BOOL; END_STRUCT; END_TYPE
FUNCTION Make : Pair VAR_INPUT n : DINT; END_VAR Make.both[1] := n; Make.both[2] := -n; Make.on := n > 0; END_FUNCTION
PROGRAM main
  VAR i : INT := 2; sum, chosen : DINT; on : BOOL; p : Pair; END_VAR
  sum := Make(1).both[1] + Make(10).both[i] + Make(100).both[i - 1];
  on := Make(1).on AND NOT Make(-1).on;
  chosen := SEL(on, p, Make(7)).both[i];
END_PROGRAM
// expect: sum = 91, on = TRUE, chosen = -7
--- arrays of instances
PROGRAM main
  VAR timers : ARRAY [1..3] OF TON; done : ARRAY [1..3] OF BOOL; i : INT; END_VAR
  FOR i := 1 TO 3 DO
    timers[i](IN := TRUE, PT := T#10ms * i, Q => done[i]);
  END_FOR;
END_PROGRAM
// run: 3
// expect: done[1] = TRUE, done[2] = TRUE, done[3] = FALSE, timers[3].ET = 20ms
--- EN and ENO
FUNCTION Root : REAL
  VAR_INPUT x : REAL; END_VAR
  IF x < 0 THEN ENO := FALSE; ELSE Root := SQRT(x); END_IF;
END_FUNCTION
PROGRAM main
  VAR on : BOOL; sum : INT := 7; added, counted, rooted, passed : BOOL; c : CTU; x : REAL := 9; y : REAL; n : INT; END_VAR
  sum := ADD(EN := on, IN1 := 1, IN2 := 2, ENO => added);
  c(EN := on, CU := TRUE, ENO => counted);
  y := Root(EN := on, x := x, ENO => rooted);
  n := MOVE(EN := on, ENO => passed); // warning: has no IN
END_PROGRAM
// expect: sum = 0, added = FALSE, counted = FALSE, c.CV = 0, c.CU = FALSE, rooted = FALSE, passed = FALSE
// set: on = TRUE
// expect: sum = 3, added = TRUE, counted = TRUE, c.CV = 1, y = 3, rooted = TRUE, passed = TRUE
// set: x = -1
// expect: rooted = FALSE
--- EXIT, CONTINUE and RETURN
PROGRAM main
  VAR i, j, sum, pairs : INT; reached : BOOL; END_VAR
  FOR i := 1 TO 10 DO
    IF i MOD 2 = 0 THEN CONTINUE; ELSIF i > 7 THEN EXIT; END_IF;
    sum := sum + i;
  END_FOR;
  FOR i := 3 TO 1 BY -1 DO
    FOR j := 1 TO i DO pairs := pairs + 1; END_FOR;
  END_FOR;
  IF sum > 0 THEN RETURN; END_IF;
  reached := TRUE;
END_PROGRAM
// expect: sum = 16, pairs = 6, reached = FALSE, i = 0
--- located variables
PROGRAM main
  VAR start AT %IX0.1 : BOOL; motor AT %QX0.0 : BOOL; plain : WORD; AT %MW4 : WORD := 3; END_VAR
  motor := start AND %ix0.1;
  plain := %MW4;
END_PROGRAM
PROGRAM other
  VAR motor AT %QX0.0 : BOOL; seen : BOOL; END_VAR
  seen := motor;
END_PROGRAM
// set: start = TRUE
// expect: motor = TRUE, other.seen = TRUE, plain = 3
--- conversions
PROGRAM main
  VAR
    half : REAL := 2.5; big : LREAL := 1E30; minus : INT := -1; t : TIME := T#1.5s; d : DINT := 70000; s : SINT := -3;
    a, b, c, e, f, g, h : INT; w : WORD; ms, wide : DINT; back : TIME; on : BOOL; r : REAL;
  END_VAR
  a := REAL_TO_INT(half); b := REAL_TO_INT(half + 1); c := TRUNC(-half); e := LREAL_TO_INT(big); f := DINT_TO_INT(d);
  g := BOOL_TO_INT(TRUE) + ANY_TO_INT(s); h := REAL_TRUNC_INT(half + 0.4);
  w := INT_TO_WORD(minus); ms := TIME_TO_DINT(t); back := TO_TIME(d); on := INT_TO_BOOL(minus);
  wide := s * d; r := minus * half;
END_PROGRAM
// expect: a = 2, b = 4, c = -2, e = 32767, f = 4464, g = -2, h = 2, w = 16#FFFF, ms = 1500, back = 70s, on = TRUE, wide = -210000, r = -2.5
--- standard functions
PROGRAM main
  VAR
    n : INT := 3; b : BYTE := 16#81; x : LREAL := 100; t : TIME := T#1s; yes : BOOL := TRUE;
    i : ARRAY [1..9] OF INT; w : ARRAY [1..5] OF BYTE; q : ARRAY [1..6] OF BOOL; r : ARRAY [1..6] OF LREAL; u : ARRAY [1..3] OF TIME;
  END_VAR
  i[1] := ADD(n, 1, 2); i[2] := SUB(IN2 := n, IN1 := 10); i[3] := MUL(n, n, n); i[4] := DIV(10, n) + MOD(10, n);
  i[5] := SEL(yes, 1, 2); i[6] := MUX(n, 10, 11, 12, 13); i[7] := MIN(5, n, 4) + MAX(1, n, 2); i[8] := LIMIT(MN := 5, IN := n, MX := 9);
  i[9] := MOVE(ABS(-n));
  w[1] := SHL(b, 1); w[2] := SHR(IN := b, N := n); w[3] := ROL(b, 1); w[4] := ROR(b, 1); w[5] := XOR(b, 16#0F, 1);
  q[1] := AND(yes, yes, n > 2); q[2] := OR(FALSE, NOT(yes), FALSE); q[3] := GT(5, n, 1); q[4] := GT(5, n, 4); q[5] := NE(n, 3); q[6] := NOT(IN := FALSE);
  r[1] := SQRT(x); r[2] := LOG(x); r[3] := EXPT(x, 2); r[4] := EXP(LN(x / x)); r[5] := COS(x - x) + SIN(0) + TAN(0) + ASIN(0) + ACOS(1) + ATAN(0);
  r[6] := ATAN2(0, x);
  u[1] := t * 1.5; u[2] := DIV_TIME(t, 4); u[3] := ADD_TIME(t, n * t);
END_PROGRAM
// expect: i[1] = 6, i[2] = 7, i[3] = 27, i[4] = 4, i[5] = 2, i[6] = 13, i[7] = 6, i[8] = 5, i[9] = 3
// expect: w[1] = 2, w[2] = 16, w[3] = 3, w[4] = 16#C0, w[5] = 16#8F
// expect: q[1] = TRUE, q[2] = FALSE, q[3] = TRUE, q[4] = FALSE, q[5] = FALSE, q[6] = TRUE
// expect: r[1] = 10, r[2] = 2, r[3] = 10000, r[4] = 1, r[5] = 1, r[6] = 0, u[1] = 1500ms, u[2] = 250ms, u[3] = 4s
--- a condition guards what follows it
PROGRAM main
  VAR n : INT; i : INT := 9; a : ARRAY [1..3] OF BOOL; x, y : BOOL; END_VAR
  x := n <> 0 AND 10 / n > 1;
  y := i > 3 OR a[i];
END_PROGRAM
// expect: x = FALSE, y = TRUE
--- signals
PROGRAM main
  VAR door : SAFEBOOL_SIGNAL; level : SAFEINT_SIGNAL; wide : SAFEDINT_SIGNAL; closed, open, high : SAFEBOOL; END_VAR
  door.Value := TRUE;
  closed := door;
  open := door.Good AND NOT door.Value;
  wide := level;
  high := wide.Good AND wide.Value < 10;
END_PROGRAM
// expect: closed = FALSE, open = FALSE, high = FALSE
// set: door = TRUE, level = -5
// expect: closed = TRUE, high = TRUE, wide = -5
--- tasks run at multiples of the cycle, by priority
PROGRAM Count
  VAR_INPUT digit : DINT; END_VAR
  VAR_OUTPUT runs : INT; END_VAR
  VAR_EXTERNAL order : DINT; END_VAR
  runs := runs + 1;
  order := order MOD 1000 * 10 + digit;
END_PROGRAM
CONFIGURATION Plant
  VAR_GLOBAL order : DINT; seen : INT; END_VAR
  RESOURCE Cpu ON PLC
    TASK slow(INTERVAL := T#30ms, PRIORITY := 2);
    TASK fast(INTERVAL := T#10ms, PRIORITY := 1);
    PROGRAM last : Count(digit := 3);
    PROGRAM second WITH slow : Count(digit := 2, runs => seen);
    PROGRAM first WITH fast : Count(digit := 1);
  END_RESOURCE
END_CONFIGURATION
// expect: order = 123
// run: 6
// expect: first.runs = 7, second.runs = 3, last.runs = 7, seen = 3
