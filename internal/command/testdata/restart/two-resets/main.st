PROGRAM main
VAR stop : SF_EmergencyStop; END_VAR
stop(Activate := TRUE, S_EStopIn := io.a, Reset := panel.reset OR remote.reset);
io.motor := stop.S_EStopOut;
END_PROGRAM
