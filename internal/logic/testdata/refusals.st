--- what cannot be bounded
FUNCTION Even : BOOL Even := Odd(); END_FUNCTION
FUNCTION Odd : BOOL Odd := Even(); END_FUNCTION // error: Even calls Odd calls Even; recursion is refused, because its memory and time have no bound. Use a FOR loop
FUNCTION_BLOCK Node VAR next : Node; END_VAR END_FUNCTION_BLOCK // error: Use an ARRAY of instances
TYPE Chain : STRUCT next : Chain; END_STRUCT; END_TYPE // error: contains itself
PROGRAM main
  VAR i, n : INT; END_VAR
  VAR p : POINTER TO INT; END_VAR // error: pass the variable as VAR_IN_OUT
  VAR q : REF_TO INT; END_VAR // error: pointers and references are refused
  VAR r : REFERENCE TO INT; END_VAR // error: pointers and references are refused
  VAR a : ARRAY [*] OF INT; END_VAR // error: give its bounds
  VAR b : ARRAY [1..n] OF INT; END_VAR // error: declare it in VAR CONSTANT
  p := ADR(n); // error: pointers
  n := p^; // error: pointers
  r REF= n; // error: pointers
  WHILE n < 10 DO // error: write FOR with constant bounds, and leave it with IF ... THEN EXIT
    EXIT;
    n := missing; // error: missing is not declared
  END_WHILE;
  REPEAT n := 1; UNTIL n > 0 END_REPEAT; // error: REPEAT is refused, because nothing shows that it ends
  FOR i := 1 TO n DO ; END_FOR; // error: count up to a constant, and leave early
  FOR i := 1 TO 9 BY n DO ; END_FOR; // error: the step of a FOR loop must be known at load time
  FOR i := 1 TO 9 BY 0 DO ; END_FOR; // error: would never end
  FOR i := 1 TO 9 DO i := 1; END_FOR; // error: leave the loop with EXIT
  JMP top; // error: use IF, CASE or FOR
END_PROGRAM
--- text and dates are refused once, where they are declared
PROGRAM main
  VAR s : STRING(20) := 'it$'s'; END_VAR // error: use an enumeration
  VAR d : DATE; END_VAR // error: measure with TIME and a timer
  VAR n : INT; END_VAR
  n := LEN(s) + STRING_TO_INT(s) + DATE_TO_INT(d);
  s := INT_TO_STRING(n); // error: text is not supported
  s := 'text'; // error: text is not supported
  d := DT#2024-01-31-12:00:00; // error: dates and times of day
END_PROGRAM
--- other languages and dialects
TYPE Both : UNION a : INT; b : WORD; END_UNION END_TYPE // error: use bit access or a conversion
TYPE More EXTENDS Less : STRUCT a : INT; END_STRUCT END_TYPE // error: make the other structure a member
INTERFACE Motor END_INTERFACE // error: write a FUNCTION_BLOCK
FUNCTION_BLOCK Child EXTENDS Parent // error: declare an instance of the other block
  VAR_INPUT go : BOOL R_EDGE; END_VAR // error: call an instance of R_TRIG
  VAR_STAT n : INT; END_VAR // error: use VAR in a FUNCTION_BLOCK
  VAR t : Standard.TON; END_VAR // error: without Standard.
  VAR c : PID; END_VAR // error: add its Structured Text
  VAR x : ANY_NUM; END_VAR // error: name one type
  VAR b : BOOL; END_VAR
  b S= go; // error: use SR or RS
  {IF defined(x)} // error: conditional compilation
  METHOD Run : BOOL Run := TRUE; END_METHOD // error: METHOD is not supported
END_FUNCTION_BLOCK
PROGRAM main
  INITIAL_STEP Idle: END_STEP // error: write the steps as a CASE
  TRANSITION FROM Idle TO Idle := TRUE; END_TRANSITION
END_PROGRAM
--- one run reports every slip of the hand
PROGRAM main
  VAR
    motor : BOOL // error: expected ;
    count : INT;
    timer : TONN; // error: did you mean TON?
    delay : TON;
    count : INT; // error: already declared
    exit : BOOL; // error: is a keyword
  END_VAR
  motr := TRUE; // error: did you mean motor?
  motor = TRUE; // error: write := to assign
  IF motor := TRUE THEN ; END_IF; // error: write = to compare
  IF count == 1 THEN ; END_IF; // error: write =
  IF motor && motor THEN ; END_IF; // error: write AND
  IF motor // error: expected THEN
    count := 1;
  END_IF;
  count := (1 + ; // error: expected a value
  count := LIMT(1, 2, 3); // error: did you mean LIMIT?
  count := 1 ? 2; // error: has no meaning // error: expected ;
  delay(IN := motor, PTT := T#1s); // error: did you mean PT?
  timer(IN := motor);
  motor := timer.Q;
  END_FOR; // error: belongs to no statement
  EXIT; // error: is not inside a FOR loop
  IF motor THEN count := 2;
END_PROGRAM // error: expected END_IF for the IF of line
--- a comment that is not closed
PROGRAM main
  (* one (* two *) // warning: it ends at the first
END_PROGRAM
--- types
TYPE Colour : (Red, Green); Fruit : (Green, Ripe); Small : INT (1..5); END_TYPE
TYPE Twice : (A, A); END_TYPE // error: twice
TYPE Backwards : ARRAY [2..1] OF INT; END_TYPE // error: put the lower bound first
TYPE Wide : SINT (0..200); END_TYPE // error: does not fit SINT
TYPE INT : DINT; END_TYPE // error: elementary type
PROGRAM main
  VAR b, red : BOOL; i : INT; d : DINT; r : REAL; t : TIME; c : Colour; s : Small; a : ARRAY [1..2] OF INT; g : INT_SIGNAL; END_VAR
  VAR CONSTANT k : INT := 1; END_VAR
  VAR CONSTANT loop : INT := loop + 1; END_VAR // error: depends on itself
  VAR many : ARRAY [1..2] OF INT := [1, 2, 3]; END_VAR // error: more initial values
  VAR late : INT := i; END_VAR // error: must be known at load time
  i := d; // error: convert it with DINT_TO_INT
  i := r; // error: convert it with REAL_TO_INT
  i := 40000; // error: holds -32768 to 32767
  i := 16#GG; // error: is not a number
  i := b + 1; // error: convert with BOOL_TO_INT
  i := g; // error: write g.Value, and check g.Good
  i := Green; // error: write Colour#Green
  r := 1E39; // error: too large for REAL
  t := 500; // error: as in T#500ms
  t := T#5; // error: is not a time
  c := Ripe; // error: use one of its names
  c := red; // error: write Colour#red
  s := 6; // error: out of the range 1..5
  s.0 := TRUE; // error: out of its type's range
  k := 2; // error: is a constant
  a[3] := 1; // error: the array has 1..2
  a[1, 1] := 1; // error: one more than the array has dimensions
  a[r] := 1; // error: must be an integer
  b := i.16; // error: has the bits 0 to 15
  i := MUX(2, 1, 2); // error: no input 2
  IF i THEN ; END_IF; // error: as in i <> 0
  CASE r OF 1: ; END_CASE; // error: use IF
  CASE i OF 1..5: ; 5: ; END_CASE; // error: overlaps
  FOR r := 1 TO 2 DO ; END_FOR; // error: counts with an integer
END_PROGRAM
--- calls
FUNCTION F : INT VAR_INPUT a, b : INT; END_VAR VAR_OUTPUT o : INT; END_VAR F := a; o := b; END_FUNCTION
FUNCTION G : INT VAR t : TON; END_VAR G := 1; END_FUNCTION // error: must keep its state between calls
FUNCTION_BLOCK B
  VAR_INPUT CONSTANT k : INT; END_VAR
  VAR_IN_OUT io : INT; END_VAR
  VAR own : INT; END_VAR
  k := 1; // error: only the caller sets it
END_FUNCTION_BLOCK
PROGRAM other END_PROGRAM
PROGRAM main
  VAR i : INT; d : DINT; t, u : TON; b : B; q : BOOL; a : ARRAY [0..1] OF INT; END_VAR
  VAR_EXTERNAL nowhere : INT; END_VAR // error: no VAR_GLOBAL declares
  i := F(1); // error: has 2 inputs, but this call gives 1
  i := F(a := 1, 2); // error: need their names too
  i := F(a := 1, a := 2); // error: given twice
  i := F(o => a[F(0, 0)]); // error: put the index into a variable first
  i := SUB(1, 2, 3); // error: SUB(IN1, IN2)
  q := GT(3, F(1, 2), 1); // error: compared twice
  TON(IN := q); // error: declare an instance
  other(); // error: only the scheduler runs
  t(Q := q); // error: read it with =>
  t(IN => q); // error: give it a value with :=
  t.Q := TRUE; // error: only TON sets it
  q := t(IN := q); // error: call it as a statement
  q := t.EN; // error: EN := condition
  q := MOVE(t).Q; // error: cannot be copied
  t := u; // error: cannot be copied
  b(); // error: every call must give it a variable
  b(io := 1); // error: is a constant
  b(io := d); // error: exactly its type
  b(io := i, own := 1); // error: private
  i := b.io; // error: use that variable
END_PROGRAM
--- configurations
FUNCTION_BLOCK B END_FUNCTION_BLOCK
PROGRAM P END_PROGRAM
CONFIGURATION C
  TASK odd(INTERVAL := T#15ms); // error: not a multiple of the project's cycle
  TASK event(SINGLE := TRUE); // error: detect the edge with R_TRIG
  PROGRAM a WITH missing : P; // error: there is no TASK missing
  PROGRAM b : B; // error: is not a PROGRAM
  PROGRAM c : Q; // error: there is no PROGRAM Q
  VAR_CONFIG a.x AT %IX0.0 : BOOL; END_VAR // error: under bind:
END_CONFIGURATION
CONFIGURATION D END_CONFIGURATION // error: has one CONFIGURATION
--- slips with a block's pins
PROGRAM main
  VAR stop : SF_EmergencyStop; motor : SAFEBOOL; END_VAR
  stop(Activate = TRUE); // error: write Activate := to give the pin its value
  motor := stop; // error: as in stop.S_EStopOut
END_PROGRAM
