(* The button unlocks the door, once the drive has been still for half a second. *)
PROGRAM main
  VAR
    rest : STANDSTILL := (WAIT := T#500ms);
    door : SR_DO := (LATCH := TRUE);
  END_VAR

  rest(SPEED := drive.speed);
  door(CAS_IN := rest.STILL, RESET_IN := drive.open, CHANNEL := drive.unlock);
END_PROGRAM
