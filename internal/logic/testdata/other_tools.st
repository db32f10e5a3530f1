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
