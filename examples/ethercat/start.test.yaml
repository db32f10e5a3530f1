description: The motor stays off after power-on until reset is pressed.
steps:
  - expect: {sim.contactors.motor: false}   # sim.contactors.motor is what the simulated device really drives
    during: 500ms
  - press: panel.reset
  - expect: {sim.contactors.motor: true}
    within: 100ms
