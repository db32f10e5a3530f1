PROGRAM main
VAR lamp : Blink := (PERIOD := T#30ms); END_VAR
lamp();
END_PROGRAM
