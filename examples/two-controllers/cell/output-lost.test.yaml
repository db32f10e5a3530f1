description: Losing the I/O stops the robot. One press acknowledges it, and only a second starts the robot.
steps:
  - include: start
  - fault: {io: cut}
  - expect: {sim.io.robot: false}
    within: 1100ms
  - run: 1100ms
  - repair: io
  - expect: {io.State: AWAITING_ACK}
    within: 3s
  - press: panel.reset
  - expect: {sim.io.robot: false}
    during: 2s
  - expect: {io.State: RUNNING}
  - press: panel.reset
  - expect: {sim.io.robot: true}
    within: 200ms
