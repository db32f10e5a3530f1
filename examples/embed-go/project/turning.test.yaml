description: A turning drive locks the door, until it has been still for half a second and the button is pressed.
steps:
  - include: start
  - set: {drive.speed: 1500}
  - expect: {sim.drive.unlock: false}
    within: 100ms
  - set: {drive.speed: 0}
  - press: drive.open                     # too early
  - expect: {main.rest.STILL: false, sim.drive.unlock: false}
    during: 300ms
  - expect: {sim.drive.unlock: false}
    during: 1s
  - press: drive.open
  - expect: {sim.drive.unlock: true}
    within: 100ms
