(* The robot stops for the cell's guard and for the line's emergency stop. *)
PROGRAM main
VAR
    stop : SF_EmergencyStop;
END_VAR

line.guard_closed := io.guard;

stop(Activate := TRUE, S_EStopIn := io.guard AND line.estop_released, Reset := panel.reset);
io.robot := stop.S_EStopOut;

io.OA_C := panel.reset;
line.OA_C := panel.reset;
END_PROGRAM
