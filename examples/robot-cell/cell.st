PROGRAM main
  VAR
    estop      : SF_EmergencyStop;
    mode       : SF_ModeSelector := (ModeMonitorTime := T#1s);
    lock       : SF_GuardLocking;
    curtain    : SF_MutingPar_2Sensor := (DiscTimeEntry := T#1s, MaxMutingTime := T#10s);
    enable     : SF_EnableSwitch;
    automatic  : SF_OutControl;
    contactors : SF_EDM := (MonitoringTime := T#200ms);
    healthy, guarded : SAFEBOOL;
  END_VAR

  (* The loss of an output stops as the button does, so that it needs a reset in setup too. *)
  estop(Activate := TRUE, S_EStopIn := desk.estop AND power.State = RUNNING AND robot.State = RUNNING, Reset := panel.reset);
  healthy := estop.S_EStopOut AND NOT contactors.Error;

  mode(Activate := TRUE, S_Mode0 := desk.automatic, S_Mode1 := desk.setup,
       S_Unlock := TRUE, AutoSetMode := TRUE, Reset := panel.reset);

  (* Asking for access stops the robot. The door opens only once it stands still. *)
  lock(Activate := door.State = RUNNING AND robot.State = RUNNING,
       S_GuardMonitoring := door.closed, S_GuardLock := door.locked,
       S_SafetyActive := robot.standstill, UnlockRequest := panel.access AND robot.standstill, Reset := panel.reset);
  door.unlock := lock.S_UnlockGuard;

  (* A pallet that is due, and covers both sensors, may break the curtain. Nothing else may. *)
  curtain(Activate := TRUE, S_AOPD_In := gate.curtain, S_MutingSwitch11 := gate.pallet_a, S_MutingSwitch12 := gate.pallet_b,
          S_MutingLamp := gate.lamp_works, MutingEnable := panel.pallet_due, Reset := panel.reset);
  gate.muting_lamp := curtain.S_MutingActive;

  (* Automatic: full speed behind the guards. After any stop it waits for the start button. *)
  guarded := lock.S_GuardLocked AND curtain.S_AOPD_Out AND NOT panel.access;
  automatic(Activate := TRUE, ProcessControl := TRUE, StaticControl := TRUE, Reset := panel.start,
            S_SafeControl := healthy AND mode.S_Mode0Sel AND guarded);
  robot.full_speed := automatic.S_OutControl;

  (* Setup: with the guards open, but only at limited speed, and while the enabling switch is held. *)
  enable(Activate := TRUE, S_SafetyActive := healthy AND mode.S_Mode1Sel AND robot.slow,
         S_EnableSwitchCh1 := desk.enable_held, S_EnableSwitchCh2 := desk.enable_not_crushed, Reset := panel.reset);

  (* A contactor that does not follow prevents the next start. *)
  contactors(Activate := TRUE, S_OutControl := automatic.S_OutControl OR enable.S_EnableSwitchOut,
             S_EDM1 := power.k1_dropped, S_EDM2 := power.k2_dropped, S_StartReset := TRUE, Reset := panel.reset);
  power.contactors := contactors.S_EDM_Out;
  robot.move := contactors.S_EDM_Out;

  (* Acknowledging gives the logic its signals back. It restarts nothing. *)
  desk(OA_C := panel.acknowledge);
  door(OA_C := panel.acknowledge);
  gate(OA_C := panel.acknowledge);
  power(OA_C := panel.acknowledge);
  robot(OA_C := panel.acknowledge);

  panel.acknowledge_lamp := desk.OA_Req_S OR door.OA_Req_S OR gate.OA_Req_S OR power.OA_Req_S OR robot.OA_Req_S;
  panel.start_lamp := healthy AND mode.S_Mode0Sel AND guarded AND NOT automatic.S_OutControl;
END_PROGRAM
