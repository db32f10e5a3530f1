--- outputs are written once
FUNCTION F : INT END_FUNCTION // warning: the result of F is never written
FUNCTION_BLOCK Driver VAR_IN_OUT out : BOOL; END_VAR out := TRUE; END_FUNCTION_BLOCK // warning: written twice
PROGRAM main
  VAR a : BOOL; n, i : INT; d : Driver; END_VAR
  VAR twice AT %QX0.0 : BOOL; either AT %QX0.1 : BOOL; bits AT %QW1 : WORD; lent AT %QX0.3 : BOOL; early AT %QX0.4 : BOOL; END_VAR
  VAR never AT %QX0.2 : BOOL; END_VAR // warning: the output never is never written
  VAR_OUTPUT lamps : ARRAY [1..3] OF BOOL; END_VAR
  twice := a;
  twice := NOT a; // warning: the output twice is written twice
  IF a THEN either := TRUE; ELSE CASE n OF 1: either := FALSE; 2: either := TRUE; END_CASE; END_IF;
  bits.0 := a; bits.1 := a;
  bits.1 := FALSE; // warning: written twice
  FOR i := 1 TO 3 DO lamps[i] := a; END_FOR;
  lamps[2] := FALSE; // warning: written twice
  lent := a; d(out := lent);
  IF a THEN early := FALSE; RETURN; END_IF;
  early := TRUE;
END_PROGRAM
--- a set and a reset are one latch
PROGRAM main
  VAR a, b : SAFEBOOL; END_VAR
  VAR_OUTPUT motor : SAFEBOOL; END_VAR
  IF a THEN %QX0.0 := TRUE; END_IF;
  IF b THEN %QX0.0 := FALSE; END_IF;
  IF NOT a THEN %QX0.0 := FALSE; END_IF;
  IF b THEN %QX0.1 := FALSE; END_IF;
  IF a THEN %QX0.1 := TRUE; END_IF;
  IF b THEN motor := FALSE; END_IF;
  IF a THEN motor := TRUE; END_IF; // warning: put the reset last
  IF a THEN
    IF b THEN %QX0.2 := TRUE; END_IF;
    %QX0.2 := FALSE; // warning: written twice
  END_IF;
END_PROGRAM
--- in all programs together
PROGRAM one %QX1.0 := TRUE; END_PROGRAM
PROGRAM two %QX1.0 := FALSE; END_PROGRAM // warning: written twice
--- safety blocks are called once
FUNCTION_BLOCK Wrapper
  VAR stop : SF_EmergencyStop := (Activate := TRUE); END_VAR
  stop(); // warning: stop is called conditionally
END_FUNCTION_BLOCK
PROGRAM main
  VAR safe : SAFEBOOL; i : INT; w : Wrapper; sometimes, twice, enabled, late : SF_EmergencyStop := (Activate := TRUE); each : ARRAY [1..2] OF SF_EmergencyStop; END_VAR
  VAR idle : SF_EmergencyStop := (Activate := TRUE); END_VAR // warning: idle is never called
  VAR RETAIN kept : SF_EmergencyStop := (Activate := TRUE); END_VAR // warning: nothing restarts by itself
  kept();
  FOR i := 1 TO 2 DO each[i](Activate := TRUE); END_FOR;
  IF safe THEN sometimes(); END_IF; // warning: called conditionally
  IF safe THEN w(); END_IF;
  enabled(EN := safe); // warning: called conditionally
  twice();
  twice(); // warning: called twice
  IF safe THEN RETURN; END_IF;
  late(); // warning: called conditionally
END_PROGRAM
--- a program that no task runs
PROGRAM used END_PROGRAM
PROGRAM spare END_PROGRAM // warning: never runs
CONFIGURATION C PROGRAM main : used; END_CONFIGURATION
--- a safe output must be able to go off
PROGRAM main
  VAR guard : SAFEBOOL; stuck AT %QX0.0 : SAFEBOOL; fine AT %QX0.1 : SAFEBOOL; END_VAR
  IF guard THEN stuck := TRUE; END_IF; // warning: never off
  IF guard THEN fine := TRUE; ELSE fine := FALSE; END_IF;
END_PROGRAM
