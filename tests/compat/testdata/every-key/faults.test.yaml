description: Each fault of a connection passivates it.
steps:
  - include: start
  - fault: {io: failed}
  - expect: {io.permit.Status: bad}
    within: 500ms
  - repair: all
  - run: 1s
  - acknowledge: all
  - run: 100ms
  - acknowledge: all
  - expect: {io.permit.Status: good}
    within: 100ms
  - fault: {io: cut}
  - expect: {io.permit.Status: bad}
    within: 500ms
  - repair: all
  - run: 1s
  - acknowledge: all
  - run: 100ms
  - acknowledge: all
  - expect: {io.permit.Status: good}
    within: 100ms
  - fault: {io: corrupt}
  - expect: {io.permit.Status: bad}
    within: 500ms
  - repair: all
  - run: 1s
  - acknowledge: all
  - run: 100ms
  - acknowledge: all
  - expect: {io.permit.Status: good}
    within: 100ms
  - fault: {io: frozen}
  - expect: {io.permit.Status: bad}
    within: 500ms
  - repair: all
  - run: 1s
  - acknowledge: all
  - run: 100ms
  - acknowledge: all
  - expect: {io.permit.Status: good}
    within: 100ms
  - fault: {io: loop-back}
  - expect: {io.permit.Status: bad}
    within: 500ms
  - repair: all
  - run: 1s
  - acknowledge: all
  - run: 100ms
  - acknowledge: all
  - expect: {io.permit.Status: good}
    within: 100ms
  - fault: {io: power-off}
  - expect: {io.permit.Status: bad}
    within: 500ms
  - repair: all
  - run: 1s
  - acknowledge: all
  - run: 100ms
  - acknowledge: all
  - expect: {io.permit.Status: good}
    within: 100ms
  - fault: {io: replaced}
  - expect: {io.permit.Status: bad}
    within: 500ms
