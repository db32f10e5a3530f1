description: After the drive was lost, acknowledging it gives no torque. A reset does.
steps:
  - include: start
  - fault: {drive: cut}
  - expect: {sim.drive.torque: false}
    within: 30ms
  - run: 30ms
  - repair: drive
  - expect: {drive.State: AWAITING_ACK}
    within: 2s
  - acknowledge: drive
  - expect: {sim.drive.torque: false}
    during: 2s
  - expect: {drive.State: RUNNING}
  - press: drive.reset
  - expect: {sim.drive.torque: true}
    within: 200ms
