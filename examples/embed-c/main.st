(* The motor runs while the emergency stop is released, but only after a reset. *)
PROGRAM main
  VAR
    motor : SR_DO := (LATCH := TRUE);
  END_VAR

  motor(CAS_IN := io.estop, CHANNEL := io.motor);
END_PROGRAM
