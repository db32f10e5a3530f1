(* One pressure transmitter: scaled to bar, and compared with the limit. *)
FUNCTION_BLOCK Transmitter
  VAR_INPUT
    Raw : SAFEINT_SIGNAL;
  END_VAR
  VAR_OUTPUT
    Ok : SAFEBOOL_SIGNAL;
  END_VAR
  VAR
    bar   : SR_AI := (RAW_LO := 0, RAW_HI := 27648, EU_LO := 0, EU_HI := 400, VALID_LO := -500, VALID_HI := 28500);
    limit : SR_CMP := (HI_LIM := 250, HYSTERESIS := 10);
  END_VAR

  bar(CHANNEL := Raw);
  limit(IN := bar.OUT, OUT => Ok);
END_FUNCTION_BLOCK

PROGRAM main
  VAR
    estop      : SF_EmergencyStop;
    guard      : SF_GuardMonitoring := (DiscrepancyTime := T#500ms);
    ram        : SR_DO := (LATCH := TRUE);
    p1, p2, p3 : Transmitter;
    vote       : SR_LOGIC := (OPERATION := M_OUT_OF_N, M := 2, N := 3);
    valve      : SR_DO := (LATCH := TRUE);
    key        : SR_LOCK;
  END_VAR

  (* The ram moves only while the emergency stop is released and the guard is shut.
     Its output block latches, so it waits for the reset after a fault of the output too. *)
  estop(Activate := TRUE, S_EStopIn := io.estop, Reset := panel.reset);
  guard(Activate := TRUE, S_GuardSwitch1 := io.guard_a, S_GuardSwitch2 := io.guard_b, Reset := panel.reset);
  ram(CAS_IN := estop.S_EStopOut AND guard.S_GuardMonitoring, RESET_IN := panel.reset, CHANNEL := out.ram);

  (* The supply valve shuts when two of three transmitters see too much pressure, and stays shut. *)
  p1(Raw := pressure.p1);
  p2(Raw := pressure.p2);
  p3(Raw := pressure.p3);
  vote(IN1 := p1.Ok, IN2 := p2.Ok, IN3 := p3.Ok);
  valve(CAS_IN := vote.OUT, RESET_IN := panel.reset, CHANNEL := out.valve);

  (* Limits can be changed only while the key is turned. *)
  key(KEY := io.key);

  (* Acknowledging gives the logic its signals back. Only the reset button restarts anything. *)
  io(OA_C := panel.acknowledge, ChF_Ack_C := panel.acknowledge);
  pressure(OA_C := panel.acknowledge, ChF_Ack_C := panel.acknowledge);
  out(OA_C := panel.acknowledge, ChF_Ack_C := panel.acknowledge);

  panel.acknowledge_lamp := io.OA_Req_S OR io.ChF_Ack_Req_S
    OR pressure.OA_Req_S OR pressure.ChF_Ack_Req_S
    OR out.OA_Req_S OR out.ChF_Ack_Req_S;
  panel.reset_lamp := NOT ram.OUT OR valve.LATCHED;
END_PROGRAM
