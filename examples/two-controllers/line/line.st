(* The conveyor stops for the line's emergency stop and for the cell's guard. *)
PROGRAM main
VAR
    stop : SF_EmergencyStop;
END_VAR

(* Tell the cell the button itself. If each side sent its own verdict, neither could start first. *)
cell.estop_released := io.estop;

stop(Activate := TRUE, S_EStopIn := io.estop AND cell.guard_closed, Reset := panel.reset);
io.conveyor := stop.S_EStopOut;

io.OA_C := panel.reset;
cell.OA_C := panel.reset;
END_PROGRAM
