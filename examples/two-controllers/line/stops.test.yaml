description: The button stops the conveyor and reaches the cell; the cell's guard stops the conveyor too.
steps:
  - include: start

  - set: {io.estop: false}
  - expect: {sim.io.conveyor: false, sim.cell.estop_released: false}
    within: 100ms
  - set: {io.estop: true}
  - run: 200ms
  - press: panel.reset
  - expect: {sim.io.conveyor: true}
    within: 200ms

  - set: {cell.guard_closed: false}
  - expect: {sim.io.conveyor: false}
    within: 100ms
  - set: {cell.guard_closed: true}
  - expect: {sim.io.conveyor: false}
    during: 2s
