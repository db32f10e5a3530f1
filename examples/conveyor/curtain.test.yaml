description: Reaching through the light curtain stops the belt, and the beacon follows a second later.
steps:
  - include: start
  - set: {io.curtain: false}
  - expect: {sim.io.belt: false, sim.panel.beacon: false}
    within: 50ms
  - set: {io.curtain: true}
  - expect: {sim.io.belt: false}
    during: 1500ms
  - expect: {sim.panel.beacon: true}
  - press: panel.reset
  - expect: {sim.io.belt: true, sim.panel.beacon: false}
    within: 100ms
