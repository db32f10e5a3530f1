description: In setup mode the robot moves slowly, and only with the enabling switch in its middle position.
steps:
  - include: start
  - set: {desk.automatic: false, desk.setup: true}
  - expect: {sim.robot.move: false, sim.robot.full_speed: false}
    within: 60ms
  - set: {gate.curtain: false}   # the programmer walks in
  - run: 300ms
  - set: {desk.enable_held: true}
  - expect: {sim.robot.move: true, sim.robot.full_speed: false}
    within: 100ms
  - run: 500ms

  # A fright presses the switch through, and easing off again does not enable.
  - set: {desk.enable_held: false, desk.enable_not_crushed: false}
  - expect: {sim.robot.move: false}
    within: 60ms
  - set: {desk.enable_held: true, desk.enable_not_crushed: true}
  - expect: {sim.robot.move: false}
    during: 1s
  - set: {desk.enable_held: false}
  - run: 100ms
  - press: panel.reset
  - set: {desk.enable_held: true}
  - expect: {sim.robot.move: true}
    within: 100ms
  - run: 500ms

  # Too fast.
  - set: {robot.slow: false}
  - expect: {sim.robot.move: false}
    within: 60ms

  # Turning the selector back starts nothing.
  - set: {desk.automatic: true, desk.setup: false, desk.enable_held: false, gate.curtain: true}
  - run: 100ms
  - press: panel.reset
  - expect: {sim.robot.move: false}
    during: 1s
  - press: panel.start
  - expect: {sim.robot.move: true, sim.robot.full_speed: true}
