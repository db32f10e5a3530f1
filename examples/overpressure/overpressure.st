(* Shuts the inlet and stops the feed pump when two of three transmitters read 10 bar or more. *)
PROGRAM main
VAR
    (* A reading outside the transmitter's range is a fault, not a pressure. *)
    range1, range2, range3 : SR_AI := (VALID_LO := -0.5, VALID_HI := 25.0);
    limit1, limit2, limit3 : SR_CMP := (HI_LIM := 10.0, HYSTERESIS := 1.0);
    (* A bad transmitter votes for the trip, so the other two then vote one out of two. *)
    vote : SR_LOGIC := (OPERATION := M_OUT_OF_N, M := 2, N := 3, ON_BAD := VOTES_TO_TRIP);
    valve, motor : SR_DO := (LATCH := TRUE);
    lock : SR_LOCK;
END_VAR

lock(KEY := keyswitch.turned);

range1(CHANNEL := pt1.pressure);
range2(CHANNEL := pt2.pressure);
range3(CHANNEL := pt3.pressure);
limit1(IN := range1.OUT);
limit2(IN := range2.OUT);
limit3(IN := range3.OUT);
vote(IN1 := limit1.OUT, IN2 := limit2.OUT, IN3 := limit3.OUT);

(* The pump follows the valve, so that it never runs against a shut inlet. *)
valve(CAS_IN := vote.OUT, RESET_IN := panel.reset, CHANNEL := inlet.open);
motor(CAS_IN := valve.BKCAL_OUT, RESET_IN := panel.reset, CHANNEL := drive.torque);

(* One button acknowledges all three safety layers. It restarts nothing. *)
pt1.OA_C := panel.acknowledge;
pt2.OA_C := panel.acknowledge;
pt3.OA_C := panel.acknowledge;
inlet.OA_C := panel.acknowledge;
keyswitch.OA_C := panel.acknowledge;
drive.OA_C := panel.acknowledge;
pt1.ChF_Ack_C := panel.acknowledge;
pt2.ChF_Ack_C := panel.acknowledge;
pt3.ChF_Ack_C := panel.acknowledge;
inlet.ChF_Ack_C := panel.acknowledge;

panel.acknowledge_lamp := pt1.OA_Req_S OR pt2.OA_Req_S OR pt3.OA_Req_S
    OR inlet.OA_Req_S OR keyswitch.OA_Req_S OR drive.OA_Req_S
    OR pt1.ChF_Ack_Req_S OR pt2.ChF_Ack_Req_S OR pt3.ChF_Ack_Req_S OR inlet.ChF_Ack_Req_S;
panel.degraded_lamp := vote.STATE = DEGRADED;
END_PROGRAM
