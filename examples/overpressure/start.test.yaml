description: The connections come up, and a reset opens the inlet and releases the pump.
steps:
  - run: 500ms
  - expect: {main.vote.STATE: PERMITS, sim.inlet.open: false, sim.drive.torque: false}
  - press: panel.reset
  - expect: {sim.inlet.open: true, sim.drive.torque: true}
    within: 100ms
