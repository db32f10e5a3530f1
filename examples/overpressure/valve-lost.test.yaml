description: Losing the valve's connection stops the pump too. Acknowledging it opens nothing.
steps:
  - include: start
  - fault: {inlet: cut}
  - expect: {sim.inlet.open: false, sim.drive.torque: false}
    within: 250ms
  - run: 250ms
  - repair: inlet
  - expect: {inlet.State: AWAITING_ACK}
    within: 2s
  - press: panel.acknowledge
  - expect: {sim.inlet.open: false, sim.drive.torque: false}
    during: 2s
  - expect: {inlet.State: RUNNING}
  - press: panel.reset
  - expect: {sim.inlet.open: true, sim.drive.torque: true}
    within: 200ms
