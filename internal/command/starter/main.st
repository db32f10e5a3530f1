PROGRAM main
  VAR
    estop : SF_EmergencyStop;
    motor : SR_DO := (LATCH := TRUE);   (* waits for a reset after any trip, and after a fault of its output *)
  END_VAR

  (* The motor runs only while the emergency stop is released, and after a reset. *)
  estop(Activate := TRUE, S_EStopIn := io.estop, Reset := panel.reset);
  motor(CAS_IN := estop.S_EStopOut, RESET_IN := panel.reset, CHANNEL := io.motor);

  (* After a fault of the I/O, acknowledging gives the logic its signals back. It restarts nothing. *)
  io(OA_C := panel.acknowledge, ChF_Ack_C := panel.acknowledge);

  panel.reset_lamp := NOT io.motor;
  panel.acknowledge_lamp := io.OA_Req_S OR io.ChF_Ack_Req_S;
END_PROGRAM
