description: Bound variables follow their signals, and a broken channel needs an acknowledgement.
steps:
  - include: start
  - set: {panel.start: true}
  - expect: {sim.panel.lamp: true, io.level: 10..20, transmitter.pressure: "> 5"}
    within: 100ms
  - fault: {io.permit: broken}
  - expect: {sim.io.valve: false, io.permit.Status: channel-failure}
    within: 100ms
  - repair: io.permit
  - run: 100ms
  - expect: {io.permit.Status: unacknowledged}
    during: 100ms
  - acknowledge: io.permit
  - expect: {io.permit.Good: true, io.permit.Value: true, sim.io.valve: false}
    within: 100ms
  - clear: main.valve
  - expect: {sim.io.valve: true}
    within: 100ms
