PROGRAM main
VAR stop : SF_EmergencyStop; END_VAR
stop(Activate := TRUE, S_EStopIn := io.a, S_StartReset := TRUE);
io.motor := stop.S_EStopOut;
END_PROGRAM
