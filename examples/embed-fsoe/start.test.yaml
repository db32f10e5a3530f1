description: The drive has no torque after power-on until reset is pressed.
steps:
  - expect: {sim.drive.torque: false}
    during: 100ms
  - press: drive.reset
  - expect: {sim.drive.torque: true}
    within: 20ms
