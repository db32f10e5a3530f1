description: Each disturbance is accepted, and the loss of PDUs either way passivates.
steps:
  - include: start
  - disturb: {io: loss}
    direction: incoming
  - disturb: {drive: loss}
    direction: outgoing
    seed: 5
  - expect: {io.permit.Status: bad, drive.door.Status: bad}
    within: 500ms
  - disturb: {io: corruption}
  - run: 50ms
  - disturb: {io: repetition}
  - run: 50ms
  - disturb: {io: wrong-sequence}
  - run: 50ms
  - disturb: {io: delay}
  - run: 50ms
  - disturb: {io: insertion}
  - run: 50ms
  - disturb: {io: masquerade}
  - run: 50ms
  - disturb: {io: addressing}
  - run: 50ms
  - disturb: {io: loop-back}
  - run: 50ms
  - disturb: {io: inverted}
  - run: 50ms
  - disturb: {io: all-0}
  - run: 50ms
  - disturb: {io: all-1}
  - run: 50ms
  - disturb: {io: slip}
  - run: 50ms
  - disturb: {io: burst}
  - run: 50ms
  - disturb: {io: growing-latency}
  - run: 50ms
  - disturb: {io: replay}
  - run: 50ms
  - expect: {sim.io.valve: false}
    during: 100ms
