(* The drive may have torque while the guard on its safe input is closed. Every stop needs a reset:
   the button's, or an operator's command, as in main.go. *)
PROGRAM main
VAR
    motor : SR_DO := (LATCH := TRUE);
END_VAR
motor(CAS_IN := drive.guard_closed, RESET_IN := drive.reset, CHANNEL := drive.torque);
END_PROGRAM
