(* The door unlocks once the drive has been still for half a second. *)
PROGRAM main
  VAR
    rest : STANDSTILL := (WAIT := T#500ms);
  END_VAR

  rest(SPEED := drive.speed);
  drive.unlock := rest.STILL;
END_PROGRAM
