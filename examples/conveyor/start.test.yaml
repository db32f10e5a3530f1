description: The belt stays off after power-on until reset is pressed.
steps:
  - expect: {sim.io.belt: false}   # sim.io.belt is what the simulated device really drives
    during: 500ms
  - press: panel.reset
  - expect: {sim.io.belt: true}
    within: 100ms
