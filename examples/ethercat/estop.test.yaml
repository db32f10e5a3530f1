description: The emergency stop stops the motor, and only a reset restarts it.
steps:
  - include: start
  - set: {buttons.estop: false}
  - expect: {sim.contactors.motor: false}
    within: 50ms
  - set: {buttons.estop: true}
  - expect: {sim.contactors.motor: false, sim.panel.reset_lamp: true}
    during: 1s
  - press: panel.reset
  - expect: {sim.contactors.motor: true}
    within: 100ms
