description: Losing the contactors' connection stops the robot. Acknowledging it restarts nothing.
steps:
  - include: start
  - fault: {power: cut}
  - expect: {sim.power.contactors: false, sim.robot.move: false}
    within: 150ms
  - run: 150ms
  - repair: power
  - expect: {power.State: AWAITING_ACK}
    within: 2s
  - press: panel.acknowledge
  - expect: {sim.power.contactors: false, sim.robot.move: false}
    during: 2s
  - expect: {power.State: RUNNING}
  - press: panel.reset
  - press: panel.start
  - expect: {sim.power.contactors: true, sim.robot.move: true}
    within: 200ms
