format: 1
description: The connections start, and a reset opens the valve.
steps:
  - say: Starting
  - run: 1s
  - press: panel.reset
    for: 200ms
  - expect: {sim.io.valve: true, sim.inlet.open: true, io.closed: false, main.permitted: true, io.permit.Status: good}
    within: 500ms
  - state: run
    during: 50ms
