(* The drive may have torque while the guard on its safe input is closed. Every stop needs a reset. *)
PROGRAM main
VAR
    motor : SR_DO := (LATCH := TRUE);
END_VAR
motor(CAS_IN := drive.guard_closed, CHANNEL := drive.torque);
END_PROGRAM
