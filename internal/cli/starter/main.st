PROGRAM main
  VAR
    estop : SF_EmergencyStop;
  END_VAR

  (* The motor runs only while the emergency stop is released, and after a reset. *)
  estop(Activate := TRUE, S_EStopIn := io.estop, Reset := panel.reset);
  io.motor := estop.S_EStopOut;

  (* After a fault of the I/O, acknowledging gives the logic its signals back. It restarts nothing. *)
  io(OA_C := panel.acknowledge, ChF_Ack_C := panel.acknowledge);

  panel.reset_lamp := NOT io.motor;
  panel.acknowledge_lamp := io.OA_Req_S OR io.ChF_Ack_Req_S;
END_PROGRAM
