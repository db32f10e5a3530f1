PROGRAM main
  VAR
    estop : SF_EmergencyStop;
    motor : SR_DO := (LATCH := TRUE);
  END_VAR

  estop(Activate := TRUE, S_EStopIn := buttons.estop, Reset := panel.reset);
  motor(CAS_IN := estop.S_EStopOut, RESET_IN := panel.reset, CHANNEL := contactors.motor);

  (* A terminal that was lost comes back by itself, but its safe signals only with this button. *)
  buttons(OA_C := panel.acknowledge);
  contactors(OA_C := panel.acknowledge);

  lamps.running := contactors.motor;
  panel.reset_lamp := NOT contactors.motor;
  panel.acknowledge_lamp := buttons.OA_Req_S OR contactors.OA_Req_S;
END_PROGRAM
