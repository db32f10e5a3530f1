description: A lost speed reads as 0, but is no standstill.
steps:
  - include: start
  - fault: {drive: cut}
  - expect: {drive.speed.Status: bad, sim.drive.unlock: false}
    within: 300ms
  - expect: {drive.speed: 0, main.rest.STILL: false}
    during: 1s
  - repair: drive
  - run: 1s
  - acknowledge: drive
  - expect: {sim.drive.unlock: false}
    during: 1s
  - press: drive.open
  - expect: {sim.drive.unlock: true}
    within: 100ms
