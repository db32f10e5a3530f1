description: With the drive at rest, the button unlocks the door.
steps:
  - set: {drive.speed: 0}
  - expect: {sim.drive.unlock: false}
    during: 1s
  - press: drive.open
  - expect: {main.rest.STILL: true, sim.drive.unlock: true}
    within: 100ms
