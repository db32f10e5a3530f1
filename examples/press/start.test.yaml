description: Nothing moves after power-on until the guard is proved and reset is pressed.
steps:
  - expect: {sim.out.ram: false, sim.out.valve: false}
    during: 500ms
  # The guard must be opened once after power-on, to prove its switches.
  - set: {io.guard_a: false, io.guard_b: false}
  - run: 100ms
  - set: {io.guard_a: true, io.guard_b: true}
  - run: 100ms
  - press: panel.reset
  - expect: {sim.out.ram: true, sim.out.valve: true}
    within: 100ms
