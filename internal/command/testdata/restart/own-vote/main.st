PROGRAM main
VAR votes : SAFEINT; motor : SR_DO; END_VAR
votes := 0;
IF io.a THEN votes := votes + 1; END_IF;
IF io.b THEN votes := votes + 1; END_IF;
motor(CAS_IN := votes >= 1, CHANNEL := io.motor);
END_PROGRAM
