description: The conveyor starts when reset is pressed.
steps:
  - run: 500ms
  - press: panel.reset
  - expect: {sim.io.conveyor: true, sim.cell.estop_released: true}
    within: 200ms
