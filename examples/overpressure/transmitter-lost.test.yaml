description: The plant runs on without one transmitter, and one more high reading then trips it.
steps:
  - include: start
  - fault: {pt2: cut}
  - expect: {sim.inlet.open: true, sim.drive.torque: true}
    during: 1s
  - expect: {pt2.State: PASSIVATED, pt2.Fault: WATCHDOG, sim.panel.degraded_lamp: true}

  - repair: pt2
  - run: 1s
  - expect: {pt2.pressure.Status: unacknowledged, sim.panel.acknowledge_lamp: true}
  - press: panel.acknowledge
  - expect: {main.vote.STATE: PERMITS}
    within: 100ms

  - fault: {pt2.pressure: broken}
  - expect: {sim.inlet.open: true}
    during: 500ms
  - set: {pt1.pressure: 12}
  - expect: {sim.inlet.open: false, sim.drive.torque: false}
    within: 50ms
