description: A limit can be changed only while the key is turned.
steps:
  - include: start
  - write: {main.p1.limit.HI_LIM: 100}
    refused: true
  - set: {io.key: true}
  - run: 50ms
  - write: {main.p1.limit.HI_LIM: 100, main.p2.limit.HI_LIM: 100}
  - expect: {sim.out.valve: false}
    within: 50ms
  - set: {io.key: false}
  - run: 50ms
  - write: {main.p1.limit.HI_LIM: 390}
    refused: true
