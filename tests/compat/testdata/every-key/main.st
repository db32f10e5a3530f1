PROGRAM main
VAR
    start AT %IX0.0 : BOOL;
    lamp AT %QX0.0 : BOOL;
    permitted : BOOL;
    count : DINT;
    limit : SR_CMP := (HI_LIM := 10.0);
    valve : SR_DO := (LATCH := TRUE);
END_VAR
lamp := start;
limit(IN := REAL_TO_SAFEREAL(1.0));
valve(CAS_IN := io.permit, RESET_IN := panel.reset, CHANNEL := io.valve);
inlet.open := transmitter.pressure.Good AND transmitter.pressure.Value < REAL_TO_SAFEREAL(10.0);
drive.torque := drive.door;
line.ready := line.release;
END_PROGRAM
