description: Nothing moves after power-on until reset is pressed.
steps:
  - expect: {sim.out.ram: false, sim.out.valve: false}
    during: 500ms
  # The operator opens the guard to load a part, and shuts it.
  - set: {io.guard_a: false, io.guard_b: false}
  - run: 100ms
  - set: {io.guard_a: true, io.guard_b: true}
  - run: 100ms
  - press: panel.reset
  - expect: {sim.out.ram: true, sim.out.valve: true}
    within: 100ms
