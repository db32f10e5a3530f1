# A robot behind a locked door, with a light curtain where pallets leave the cell.
format: 1
name: robot-cell
cycle: 10ms
max_cycle: 2s   # generous, so that a busy laptop does not fault it
logic: [cell.st]

stations:
  cabinet:
    channel: udp://192.0.2.11:7400
    connections:
      desk:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 60ms
        inputs: [estop, automatic, setup, enable_held, enable_not_crushed]
        simulate: {estop: true, automatic: true, enable_not_crushed: true}
      door:
        profile: profisafe
        source: 1
        destination: 101
        watchdog: 60ms
        inputs: [closed, locked]
        outputs: [unlock]
        simulate: {closed: true, locked: NOT unlock}
      gate:
        profile: profisafe
        source: 1
        destination: 102
        watchdog: 60ms
        inputs: [curtain, pallet_a, pallet_b, lamp_works]
        outputs: [muting_lamp]
        simulate: {curtain: true, lamp_works: true}
      power:
        profile: profisafe
        source: 1
        destination: 103
        watchdog: 60ms
        inputs: [k1_dropped, k2_dropped]
        outputs: [contactors]
        simulate: {k1_dropped: NOT contactors, k2_dropped: NOT contactors}
      panel:
        profile: plain
        inputs: [reset, start, acknowledge, access, pallet_due]
        outputs: [start_lamp, acknowledge_lamp]
  controller:
    channel: udp://192.0.2.12:7400
    connections:
      robot:
        profile: fsoe
        source: 7
        destination: 3
        watchdog: 60ms
        inputs: [slow, standstill]      # the robot's own safe monitors
        outputs: [full_speed, move]     # FALSE asks for limited speed, and for a stop
        simulate: {slow: NOT full_speed, standstill: NOT move}

functions:
  emergency_stop:
    <<: &robot
      outputs: [power.contactors, robot.move]
      sil: 2
      process_safety_time: 600ms
      sensor_delay: 10ms
      actuator_delay: 200ms
    inputs: [desk.estop]
    reset: [panel.reset]
  door:
    <<: *robot
    description: Outside setup the robot moves only behind the locked door.
    inputs: [door.closed, door.locked, robot.standstill, desk.setup]
    demand: {door.locked: false, desk.setup: false}
    reset: &starts [panel.reset, panel.start, desk.enable_held]   # in setup, a new press of the enabling switch starts
  curtain:
    <<: *robot
    inputs: [gate.curtain, gate.pallet_a, gate.pallet_b, gate.lamp_works, desk.setup]
    demand: {gate.curtain: false, desk.setup: false}
    reset: *starts
  enabling:
    <<: *robot
    description: Outside automatic mode the robot moves only slowly, and while the enabling switch is held.
    inputs: [desk.automatic, desk.setup, desk.enable_held, desk.enable_not_crushed, robot.slow]
    demand: {desk.automatic: false, desk.enable_held: false}
    restart: automatic   # it is hold-to-run
  contactor_feedback:
    <<: *robot
    description: A contactor that does not pull in, or drops out by itself, stops the robot.
    inputs: [power.k1_dropped, power.k2_dropped]
    demand: {power.k1_dropped: true}
    reset: *starts
    logic_delay: 200ms   # the MonitoringTime
    process_safety_time: 800ms

properties:
  full_speed_is_guarded: {always: NOT robot.full_speed OR (door.closed AND door.locked AND desk.automatic)}
  can_open: {possible: door.unlock}
