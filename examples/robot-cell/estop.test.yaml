description: The emergency stop drops the contactors. Neither releasing it nor reset restarts the robot.
steps:
  - include: start
  - set: {desk.estop: false}
  - expect: {sim.power.contactors: false, sim.robot.move: false}
    within: 60ms
  - set: {desk.estop: true}
  - press: panel.start
  - press: panel.reset
  - expect: {sim.power.contactors: false}
    during: 1s
  - press: panel.start
  - expect: {sim.power.contactors: true}
