description: After the outputs' connection was lost, acknowledging it moves nothing. Only a reset does.
steps:
  - include: start
  - fault: {out: cut}
  - expect: {sim.out.ram: false, sim.out.valve: false}
    within: 200ms
  - run: 200ms
  - repair: out
  - expect: {out.State: AWAITING_ACK}
    within: 2s
  - press: panel.acknowledge
  - expect: {sim.out.ram: false, sim.out.valve: false}
    during: 2s
  - expect: {out.State: RUNNING}
  - press: panel.reset
  - expect: {sim.out.ram: true, sim.out.valve: true}
    within: 200ms
