PROGRAM main
  VAR
    setpoint : REAL;
    divisor  : INT := -1;
    quotient : INT;
    motor    : SR_DO;
  END_VAR
  VAR RETAIN
    scans : DINT;
  END_VAR

  scans := scans + 1;
  quotient := 100 / divisor;
  panel.lamp := panel.button;
  motor(CAS_IN := io.estop, CHANNEL := io.motor);
END_PROGRAM
