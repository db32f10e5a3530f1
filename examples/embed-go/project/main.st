(* The button unlocks the door, once the drive has been still for half a second. *)
PROGRAM main
  VAR
    rest : STANDSTILL := (WAIT := T#500ms);
    door : SR_DO := (LATCH := TRUE);
  END_VAR

  rest(SPEED := drive.speed);
  (* The prover cannot see into STANDSTILL, so the speed itself has a say too. *)
  door(CAS_IN := rest.STILL AND drive.speed.Value = 0, RESET_IN := drive.open, CHANNEL := drive.unlock);
END_PROGRAM
