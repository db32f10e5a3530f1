description: Losing the robot's connection drops the contactors. Acknowledging it restarts nothing.
steps:
  - include: start
  - fault: {robot: cut}
  - expect: {sim.power.contactors: false, sim.robot.move: false}
    within: 150ms
  - repair: robot
  - expect: {sim.panel.acknowledge_lamp: true}
    within: 2s
  - press: panel.acknowledge
  - expect: {sim.power.contactors: false}
    during: 1s
  - press: panel.reset
  - press: panel.start
  - expect: {sim.power.contactors: true}
