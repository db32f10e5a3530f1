TYPE
    Lot : STRUCT size : UINT; END_STRUCT;
    Phase : (IDLE, FILL, DRAIN);
END_TYPE
VAR_GLOBAL RETAIN locked_out : BOOL; shifts : ARRAY[0..1, 1..2] OF INT; END_VAR
FUNCTION_BLOCK Meter
VAR RETAIN litres : UDINT; END_VAR
END_FUNCTION_BLOCK
PROGRAM main
VAR RETAIN
    count : DINT; total : LREAL; armed : BOOL; offset : SINT; mask : WORD; hours : TIME;
    gains : ARRAY[1..2] OF REAL; batch : Lot; step : Phase; marker AT %MW2 : WORD;
    strokes : CTU;
    released : BOOL := TRUE; left : INT := 100;
END_VAR
VAR
    limit : SR_CMP := (HI_LIM := 10.0);
    valve : SR_DO := (LATCH := TRUE);
    inflow : Meter;
END_VAR
limit(IN := REAL_TO_SAFEREAL(1.0));
valve(CAS_IN := io.permit, RESET_IN := panel.reset, CHANNEL := io.valve);
strokes(CU := panel.reset, PV := 100);
inflow();
END_PROGRAM
