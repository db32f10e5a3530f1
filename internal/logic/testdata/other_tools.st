--- as the OpenPLC editor writes a ladder
TYPE
  LOGLEVEL : (CRITICAL, WARNING, INFO, DEBUG) := INFO;
END_TYPE
FUNCTION_BLOCK LOGGER // warning: is left out
  VAR_INPUT TRIG : BOOL; MSG : STRING; END_VAR
  IF TRIG THEN {{ log(1); }} END_IF;
END_FUNCTION_BLOCK
program main
  var
    Button AT %IX0.0 : bool;
    in, set, tp, max : bool;
    TP0 : tp;
    _TMP_GT4_OUT : BOOL;
    n : int;
  end_var
  VAR END_VAR
  TP0(in := BUTTON, pt := t#20MS);
  tp := tp0.q;
  _TMP_GT4_OUT := GT(MAX(n, 2), 1);
  if _TMP_GT4_OUT then set := true; (*set*) end_if
  case n of ; 0: in := NOT(max); else: ; end_case
end_program
// set: button = TRUE
// expect: tp = TRUE, set = TRUE, in = TRUE
--- as CODESYS writes
(* outer (* nested *) still a comment *)
/* another kind */
{attribute 'qualified_only; strict'}
TYPE Pair : STRUCT a : INT; END_STRUCT END_TYPE
FUNCTIONBLOCK Old
  VAR_INPUT CONSTANT gain : INT := 2; END_VAR
  VAR_OUTPUT out : DINT; END_VAR
  VAR factors : ARRAY [0..3] OF INT := 1, 2, 2(3); c : CTU; flipflop : RS; END_VAR
  c(CU := , RESET := FALSE, Q => );
  flipflop(SET := TRUE, RESET1 := FALSE);
  out := gain * factors[3];
END_FUNCTIONBLOCK
FUNCTION_BLOCK PUBLIC Logger VAR_INPUT größe : INT; END_VAR END_FUNCTION_BLOCK
PROGRAM main
  VAR PERSISTENT RETAIN kept : INT; END_VAR
  VAR o : Old; l : Logger; END_VAR
  o();
// expect: o.out = 6 // warning: the file ends before END_PROGRAM
--- looseness that matters
TYPE SAFEBOOL : BOOL; END_TYPE // warning: built in and enforced
FUNCTION_BLOCK TON END_FUNCTION_BLOCK // warning: takes the place of the library's block
FUNCTION F : INT VAR RETAIN n : INT; END_VAR F := n; END_FUNCTION // warning: RETAIN has no effect
PROGRAM main
  VAR i : INT; u : UINT; d : DINT; r : REAL; l : LREAL; END_VAR
  VAR a AT %MW0 : INT; END_VAR
  VAR b AT %MW0 : INT; END_VAR // warning: are one variable
  VAR c AT %MW1 : DINT; END_VAR // warning: is the address of a WORD
  VAR sensor AT %IX0.0 : BOOL; END_VAR
  d := i; d := u; r := i; l := d; l := r;
  u := i; // warning: may change its sign
  r := d; // warning: may lose digits
  r := l; // warning: may lose digits
  i := INT#32767 + INT#1; // warning: wraps around
  sensor := TRUE; // warning: is an input
  ABS(i); // warning: is not used
  {set_pin(1);} // warning: code in C
END_PROGRAM
--- the ENO of an instance
TYPE Pair : STRUCT t : TON; END_STRUCT END_TYPE
VAR_GLOBAL shared : R_TRIG; END_VAR
FUNCTION_BLOCK Plain VAR_OUTPUT n : INT; END_VAR n := n + 1; END_FUNCTION_BLOCK
FUNCTION_BLOCK Own VAR_INPUT ok : BOOL; END_VAR ENO := ok; END_FUNCTION_BLOCK
PROGRAM main
  VAR on, before, a, b, c, d, e, f, g, h : BOOL; i : INT; END_VAR
  VAR t, always : TON; p : Plain; own : Own; many : ARRAY [1..2, 0..1] OF CTU; pair : Pair; END_VAR
  before := always.ENO;
  t(EN := on, IN := TRUE, ENO => h); always(); p(EN := t.ENO); own(EN := on, ok := TRUE); pair.t(EN := on); shared(EN := on);
  FOR i := 1 TO 2 DO many[i, 1](EN := on AND i = 2); END_FOR;
  a := t.ENO AND h; b := always.ENO; c := p.ENO; d := own.ENO; e := many[2, 1].ENO; f := many[1, 1].ENO; g := pair.t.ENO AND shared.ENO;
END_PROGRAM
// expect: before = FALSE, a = FALSE, b = TRUE, c = FALSE, d = FALSE, e = FALSE, g = FALSE
// set: on = TRUE
// expect: before = TRUE, a = TRUE, c = TRUE, d = TRUE, e = TRUE, f = FALSE, g = TRUE, p.n = 1, t.ENO = TRUE, pair.t.eno = TRUE
// set: on = FALSE
// expect: a = FALSE, b = TRUE, c = FALSE, d = FALSE, e = FALSE, g = FALSE, p.n = 1
--- the ENO of an instance under two names
FUNCTION Run : BOOL VAR_IN_OUT timer : TON; END_VAR VAR_INPUT on : BOOL; END_VAR timer(EN := on); Run := TRUE; END_FUNCTION
PROGRAM main
  VAR on, ran : BOOL; t : TON; END_VAR
  ran := Run(t, on) AND t.ENO;
END_PROGRAM
// expect: ran = FALSE
// set: on = TRUE
// expect: ran = TRUE
--- globals with their list
VAR_GLOBAL CONSTANT size : INT := 3; END_VAR
VAR_GLOBAL ready : BOOL := TRUE; timer : TON; k : INT; END_VAR
PROGRAM main
  VAR ready, r : BOOL; a : ARRAY [1..Test.size] OF INT; END_VAR
  r := TEST.ready AND NOT ready;
  test.timer(IN := r);
  FOR test.k := 1 TO test.size DO a[test.k] := 7; END_FOR;
  CASE 3 OF test.size: test.ready := test.timer.Q; END_CASE;
END_PROGRAM
// expect: r = TRUE, a[3] = 7, timer.Q = TRUE
--- what lists and ENO do not allow
VAR_GLOBAL ready : BOOL; END_VAR
PROGRAM main
  VAR r : BOOL; t : TON; s : STRUCT i : INT; END_STRUCT; END_VAR
| r := GVL.ready; // error: is in the list TEST
| r := test.r; // error: test is not declared
| t.ENO := TRUE; // error: only the call sets ENO
| FOR s.i := 1 TO 2 DO END_FOR; // error: a variable of its own
END_PROGRAM
--- spaces in literals
PROGRAM main
  VAR a, b, c : TIME; n, m : INT; w : WORD; END_VAR
  a := T# 300ms; b := TIME # - 1.5s; c := t#1h 30m; n := INT# -5; m := 16# 10; w := WORD # 16# FF;
END_PROGRAM
// expect: a = 300ms, b = -1500ms, c = 90m, n = -5, m = 16, w = 255
--- addresses
PROGRAM main
  VAR CONSTANT high AT %MW0 : INT := 50; mode AT %QW1 : INT := 2; END_VAR
  VAR late : BOOL AT %MX0.1; later : INT := 4 AT %MW7; phase : (A, B) AT %MW8 := B; END_VAR
  VAR list : ARRAY [1..high] OF INT; x, y : BOOL; n : INT; END_VAR
  late := TRUE; x := %M0.1; y := %mx00.01; n := %MW00 + %MW007 + %QW1;
END_PROGRAM
// expect: x = TRUE, y = TRUE, n = 56, high = 50, list[50] = 0, phase = B
--- addresses that disagree
PROGRAM main
  VAR CONSTANT high AT %MW0 : INT := 50; END_VAR
  VAR a AT %MX0.1 : BOOL; END_VAR
| VAR b AT %M0.01 : BOOL; END_VAR // warning: are one variable
| VAR b AT %M0.1 : SAFEBOOL; END_VAR // warning: a separate variable
| VAR b, c : BOOL AT %MX2.0; END_VAR // error: one address belongs to one variable
| VAR CONSTANT low AT %MW0 : INT := 5; END_VAR // error: another constant // warning: are one variable
| VAR CONSTANT low AT %IW0 : INT := 5; END_VAR // warning: never follows the input
| %MW0 := 1; // error: is a constant
END_PROGRAM
--- comments that do not nest
PROGRAM main
  VAR n : INT; END_VAR
  (* one (* two *) n := n + 1; // warning: it ends at the first
  (* this (* nests *) n := 100; *)
  /* one /* two */ n := n + 2; // warning: it ends at the first
  (* and (* again *) n := n + 4; // warning: it ends at the first
END_PROGRAM
// expect: n = 7
--- read otherwise elsewhere
VAR_GLOBAL high : INT; placed AT %MW0 : INT; END_VAR
FUNCTION Bump : BOOL VAR_IN_OUT n : INT; END_VAR high := 1; Bump := TRUE; END_FUNCTION
PROGRAM main
  VAR_EXTERNAL CONSTANT high, placed : INT; END_VAR
  VAR x : REAL := 3; a, b : REAL; END_VAR
  high := 2; // warning: VAR_EXTERNAL CONSTANT
  Bump(placed); // warning: VAR_EXTERNAL CONSTANT
  a := -x ** 2; // warning: write -(x ** 2)
  b := -(x ** 2) + (-x) ** 2 - x ** 2 + x ** -1 * 0;
END_PROGRAM
// expect: a = -9, b = -9
--- what OpenPLC means otherwise
PROGRAM main
  VAR n, m : INT; d : DINT; r : REAL; t : TIME; b : BOOL; up : CTU; down : CTD_DINT; both : CTUD; on : TON; END_VAR
  t := INT_TO_TIME(50); // warning: counts seconds
  r := TIME_TO_REAL(t); // warning: counts seconds
  up(CU := b, PV := 3, Q => b); down(CD := b, PV := 3); on(IN := b, PT := T#1s); n := n MOD 2 + m / n;
  up(PV := n); // warning: when PV is raised
  n := up.CV; // warning: stops at PV
  down(CV => d); // warning: stops at 0
  both(); // warning: between 0 and PV
  on(PT := T#0s); // warning: takes one scan
  n := m MOD n; // warning: MOD by zero gives 0
  n := DIV(m, n); // warning: DIV by zero gives 0
  r := 1.0 / r; // warning: is infinite
  n := n * m / 100; // warning: in 32 bits
  n := MUX(m, 1, 2); // warning: out of range
END_PROGRAM
CONFIGURATION Config0 RESOURCE Res0 ON PLC PROGRAM instance0 : main; END_RESOURCE END_CONFIGURATION
--- the signs of OpenPLC
PROGRAM main
  VAR t : TIME; END_VAR
| t := INT_TO_TIME(50);
| {OpenPLC} t := INT_TO_TIME(50); // warning: counts seconds
| VAR _TMP_ADD3_OUT : INT; END_VAR t := INT_TO_TIME(50); // warning: counts seconds
| {fplc} VAR _TMP_ADD3_OUT : INT; END_VAR t := INT_TO_TIME(50);
END_PROGRAM
