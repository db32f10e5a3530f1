# It has one of each thing that a state folder keeps. Use only what the first release has.
format: 1
name: plant
cycle: 10ms
max_cycle: 20s
logic: [main.st]
writable: [main.count, main.total, main.armed, main.offset, main.mask, main.hours, 'main.gains[2]', main.batch.size,
  main.released, main.left, main.step, main.marker, main.inflow.litres, locked_out, 'shifts[1][2]']
stations:
  cabinet:
    channel: udp://192.0.2.1:7400
    connections:
      Io:   # the capital shows a change in how names become the store's keys
        profile: profisafe
        source: 1
        destination: 9
        watchdog: 1s
        inputs: [permit]
        outputs: [valve]
        simulate: {permit: true}
        parameters: {iParameters: '5a0fc3e1'}
      # Its device has no iParameters at power-on, and needs the stored ones.
      blank: {profile: profisafe, source: 3, destination: 11, watchdog: 1s, inputs: [ready], parameters: {F_iPar_CRC: 0x8CF784B6}}
      spare: {profile: fsoe, source: 2, destination: 10, watchdog: 1s, inputs: [closed], simulate: {closed: true}}
      panel: {profile: plain, inputs: [reset]}
