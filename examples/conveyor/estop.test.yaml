description: The emergency stop stops the belt, and only a reset restarts it.
steps:
  - include: start
  - set: {io.estop: false}
  - expect: {sim.io.belt: false}
    within: 50ms
  - set: {io.estop: true}
  - expect: {sim.io.belt: false}
    during: 1s
  - press: panel.reset
  - expect: {sim.io.belt: true}
    within: 100ms
