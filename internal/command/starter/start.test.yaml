description: The motor stays off after power-on until reset is pressed.
steps:
  - expect: {sim.io.motor: false}   # sim.io.motor is what the simulated device really drives
    during: 500ms
  - press: panel.reset
  - expect: {sim.io.motor: true}
    within: 100ms
