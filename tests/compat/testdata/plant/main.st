PROGRAM main
VAR RETAIN count : DINT; total : LREAL; END_VAR
VAR
    limit : SR_CMP := (HI_LIM := 10.0);
    valve : SR_DO := (LATCH := TRUE);
END_VAR
limit(IN := REAL_TO_SAFEREAL(1.0));
valve(CAS_IN := io.permit, RESET_IN := panel.reset, CHANNEL := io.valve);
END_PROGRAM
