PROGRAM main
VAR RETAIN run_on : TOF; END_VAR
run_on(IN := io.a, PT := T#3s);
io.motor := run_on.Q;
END_PROGRAM
