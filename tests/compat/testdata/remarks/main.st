PROGRAM main
VAR never : BOOL; count : INT; END_VAR
IF never THEN count := 1; END_IF;
io.motor := io.hold AND BOOL_TO_SAFEBOOL(panel.enable);
END_PROGRAM
