description: Losing the line stops the robot. One press acknowledges the link, and a second starts the robot.
steps:
  - include: start

  - fault: {line: cut}
  - expect: {sim.io.robot: false, line.Fault: WATCHDOG}
    within: 1100ms
  - repair: line
  - expect: {line.OA_Req_S: true}
    within: 3s

  - press: panel.reset
  - expect: {line.State: RUNNING}
    within: 200ms
  - expect: {sim.io.robot: false}
    during: 2s
  - press: panel.reset
  - expect: {sim.io.robot: true}
    within: 200ms
