(* The motor runs while the emergency stop is released, but only after a reset:
   the button's, or an operator's command, as in main.c. *)
PROGRAM main
  VAR
    motor : SR_DO := (LATCH := TRUE);
  END_VAR

  motor(CAS_IN := io.estop, RESET_IN := io.reset, CHANNEL := io.motor);
END_PROGRAM
