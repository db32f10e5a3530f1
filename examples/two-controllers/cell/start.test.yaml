description: The robot starts when reset is pressed.
steps:
  - run: 500ms
  - press: panel.reset
  - expect: {sim.io.robot: true, sim.line.guard_closed: true}
    within: 200ms
