(* The check must warn of the assignment. *)
VAR_GLOBAL high : INT := 50; END_VAR
PROGRAM main
  VAR_EXTERNAL CONSTANT high : INT; END_VAR
  high := 999;
END_PROGRAM
