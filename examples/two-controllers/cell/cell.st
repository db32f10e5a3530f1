(* The robot stops for the cell's guard and for the line's emergency stop. *)
PROGRAM main
VAR
    stop : SF_EmergencyStop;
    robot : SR_DO := (LATCH := TRUE);
END_VAR

line.guard_closed := io.guard;

stop(Activate := TRUE, S_EStopIn := io.guard AND line.estop_released, Reset := panel.reset);
robot(CAS_IN := stop.S_EStopOut, RESET_IN := panel.reset, CHANNEL := io.robot);

(* The press that acknowledges a fault restarts nothing. That takes another. *)
io.OA_C := panel.reset;
line.OA_C := panel.reset;
END_PROGRAM
