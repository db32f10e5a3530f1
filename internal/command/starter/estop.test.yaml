description: The emergency stop stops the motor, and only a reset restarts it.
steps:
  - include: start
  - set: {io.estop: false}
  - expect: {sim.io.motor: false}
    within: 50ms
  - set: {io.estop: true}
  - expect: {sim.io.motor: false, sim.panel.reset_lamp: true}
    during: 1s
  - press: panel.reset
  - expect: {sim.io.motor: true}
    within: 100ms
