description: The motor waits for a reset after power-on.
steps:
  - expect: {sim.io.motor: false}
    during: 200ms
  - press: io.reset
  - expect: {sim.io.motor: true}
    within: 100ms
