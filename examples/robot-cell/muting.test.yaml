description: A pallet passes the light curtain. A person, or a pallet that jams, stops the robot.
steps:
  - include: start
  - set: {panel.pallet_due: true, gate.pallet_a: true}
  - run: 300ms
  - set: {gate.pallet_b: true}
  - expect: {sim.gate.muting_lamp: true}
    within: 100ms
  - set: {gate.curtain: false}
  - expect: {sim.power.contactors: true}
    during: 3s
  - set: {gate.curtain: true}
  - run: 300ms
  - set: {gate.pallet_a: false, gate.pallet_b: false}
  - run: 300ms
  - expect: {sim.gate.muting_lamp: false, sim.power.contactors: true}

  # A person covers neither sensor.
  - set: {gate.curtain: false}
  - expect: {sim.power.contactors: false}
    within: 60ms
  - set: {gate.curtain: true}
  - run: 100ms
  - press: panel.reset
  - press: panel.start
  - expect: {sim.power.contactors: true}

  # Muting ends after ten seconds.
  - set: {gate.pallet_a: true}
  - run: 300ms
  - set: {gate.pallet_b: true}
  - expect: {sim.power.contactors: true}
    during: 9s
  - expect: {sim.power.contactors: false, sim.gate.muting_lamp: false, main.curtain.DiagCode: 0xC006}
    within: 1s
