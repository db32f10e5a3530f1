TYPE Lot : STRUCT size : UINT; END_STRUCT; END_TYPE
PROGRAM main
VAR RETAIN
    count : DINT; total : LREAL; armed : BOOL; offset : SINT; mask : WORD; hours : TIME;
    gains : ARRAY[1..2] OF REAL; batch : Lot;
END_VAR
VAR
    limit : SR_CMP := (HI_LIM := 10.0);
    valve : SR_DO := (LATCH := TRUE);
END_VAR
limit(IN := REAL_TO_SAFEREAL(1.0));
valve(CAS_IN := io.permit, RESET_IN := panel.reset, CHANNEL := io.valve);
END_PROGRAM
