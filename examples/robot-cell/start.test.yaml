description: In automatic mode, reset clears the guards and start then starts the robot.
steps:
  - expect: {sim.power.contactors: false, sim.robot.move: false}
    during: 500ms
  - press: panel.reset
  - expect: {sim.power.contactors: false, sim.panel.start_lamp: true}
    during: 100ms
  - press: panel.start
  - expect: {sim.power.contactors: true, sim.robot.move: true, sim.robot.full_speed: true}
    within: 100ms
  - run: 300ms   # the contactors' feedback is checked meanwhile
  - expect: {sim.power.contactors: true}
