PROGRAM main
VAR
    contacts : SF_Equivalent;
    estop : SF_EmergencyStop;
    divisor : INT := 1;
    share : INT;
END_VAR
contacts(Activate := TRUE, S_ChannelA := io.estop_1, S_ChannelB := io.estop_2, DiscrepancyTime := T#10s);
estop(Activate := TRUE, S_EStopIn := contacts.S_EquivalentOut, Reset := desk.reset);
io.motor := estop.S_EStopOut AND io.run;
share := 100 / divisor;
desk.lamp := estop.Error;
END_PROGRAM
