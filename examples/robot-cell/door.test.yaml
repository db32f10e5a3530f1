description: The door unlocks only at a standstill, and the robot starts again only once it is locked.
steps:
  - include: start
  - set: {panel.access: true}
  - expect: {sim.robot.move: false}
    within: 60ms
  - set: {robot.standstill: false}   # the robot is still coasting
  - expect: {sim.door.unlock: false}
    during: 1s
  - set: {robot.standstill: true}
  - expect: {sim.door.unlock: true}
    within: 100ms

  - set: {door.closed: false}
  - press: panel.reset
  - press: panel.start
  - expect: {sim.power.contactors: false}
    during: 1s

  - set: {door.closed: true, panel.access: false}
  - run: 200ms
  - expect: {door.locked: true}
  - press: panel.reset
  - press: panel.start
  - expect: {sim.power.contactors: true}

  # A door that is forced stops the robot.
  - set: {door.locked: false}
  - expect: {sim.power.contactors: false, main.lock.Error: true}
    within: 60ms
