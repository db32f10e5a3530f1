description: The trip limits can be changed only while the key is turned.
steps:
  - include: start
  - write: {main.limit1.HI_LIM: 5}
    refused: true
  - set: {keyswitch.turned: true}
  - run: 100ms
  - write: {main.limit1.HI_LIM: 5, main.limit2.HI_LIM: 5}
  - expect: {sim.inlet.open: false}
    within: 50ms

  - set: {keyswitch.turned: false}
  - run: 100ms
  - write: {main.limit1.HI_LIM: 10}
    refused: true
