(* The conveyor stops for the line's emergency stop and for the cell's guard. *)
PROGRAM main
VAR
    stop : SF_EmergencyStop;
    conveyor : SR_DO := (LATCH := TRUE);
END_VAR

(* Tell the cell the button itself. If each side sent its own verdict, neither could start first. *)
cell.estop_released := io.estop;

stop(Activate := TRUE, S_EStopIn := io.estop AND cell.guard_closed, Reset := panel.reset);
conveyor(CAS_IN := stop.S_EStopOut, RESET_IN := panel.reset, CHANNEL := io.conveyor);

(* The press that acknowledges a fault restarts nothing. That takes another. *)
io.OA_C := panel.reset;
cell.OA_C := panel.reset;
END_PROGRAM
