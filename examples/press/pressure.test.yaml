description: Two of three transmitters shut the valve, which stays shut until it is reset.
steps:
  - include: start
  - set: {pressure.p1: 20000}
  - expect: {sim.out.valve: true}
    during: 500ms
  - set: {pressure.p3: 20000}
  - expect: {sim.out.valve: false, main.valve.LATCHED: true}
    within: 50ms
  - press: panel.reset
  - set: {pressure.p1: 12000, pressure.p3: 12000}
  - expect: {sim.out.valve: false, sim.out.ram: true}
    during: 1s
  - press: panel.reset
  - expect: {sim.out.valve: true}

  # A broken transmitter votes to trip, so one more is enough.
  - fault: {pressure.p2: broken}
  - expect: {sim.out.valve: true}
    during: 500ms
  - set: {pressure.p1: 20000}
  - expect: {sim.out.valve: false}
    within: 50ms
