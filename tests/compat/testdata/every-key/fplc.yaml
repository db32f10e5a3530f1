# It uses every key of the first release, and nothing later. No two times or addresses
# of one signed term are equal, so that swapped terms change the signature.
format: 1
name: every-key
cycle: 10ms
max_cycle: 700ms
logic: [main.st]
writable: [main.count]
bind:
  "%IX0.0": panel.start
  "%QX0.0": panel.lamp
  main.permitted: io.permit
stations:
  cabinet:
    channel: udp://192.0.2.1:7400
    role: host
    connections:
      io:
        profile: profisafe
        slot: 3
        subslot: 2
        source: 4
        destination: 9
        watchdog: 150ms
        device_delay: 7ms
        channel_delay: 3ms
        parameters: {F_SIL: SIL2, F_WD_Time_2: 900ms, iParameters: '5a0fc3e1'}
        settings: {Filter: slow, Test_pulses: '6'}
        inputs:
          - {name: permit, qualifier: 1.2}
          - {name: closed, at: 0.5}
          - {name: level, type: INT, at: 2, status: 4}
        outputs:
          - {name: valve, at: 0.3, qualifier: 1.6}
        simulate: {permit: true, closed: NOT valve, level: 12}
  desk:
    channel: modbus://192.0.2.2:502
    connections:
      panel:
        profile: plain
        address: inputs=discrete:0-1 outputs=coils:0-0
        inputs: [start, reset]
        outputs: [lamp]
  vessel:
    channel: udp://192.0.2.3:7400
    connections:
      transmitter:
        profile: ffsis
        source: 5
        destination: 21
        watchdog: 160ms
        device_delay: 11ms
        channel_delay: 2ms
        parameters: {macro_cycle: 20ms, stale_count_limit: 6, sync_drift: 14ms, sync_jitter: 9ms}
        inputs: [{name: pressure, type: REAL, status: 4}]
        simulate: {pressure: 6.0}
      inlet:
        profile: ffsis
        source: 6
        destination: 22
        watchdog: 320ms
        device_delay: 13ms
        channel_delay: 4ms
        parameters: {macro_cycle: 20ms}
        follows: transmitter
        outputs: [open]
  axis:
    channel: udp://192.0.2.4:7400
    esi: drive.xml
    connections:
      drive:
        profile: fsoe
        module: Drive
        source: 7
        destination: 23
        parameters: {Speed_limit: 1200}
        names: {door: Tuer_zu, torque: STO}
  rack:
    channel: udp://192.0.2.5:7400
    gsd: fplc-demo-io.xml
    connections:
      card: {profile: profisafe, module: F-DI8, slot: 1, source: 8, destination: 24, watchdog: 170ms}
  uplink:
    channel: udp://192.0.2.6:7400
    role: device
    connections:
      line: {profile: profisafe, source: 10, destination: 25, watchdog: 180ms, inputs: [ready], outputs: [release]}
functions:
  shut_off:
    description: The valve closes without its permit.
    inputs: [io.permit]
    outputs: [io.valve]
    sil: 2
    process_safety_time: 2s
    sensor_delay: 17ms
    logic_delay: 19ms
    actuator_delay: 23ms
    restart: manual
  overpressure:
    inputs: [transmitter.pressure]
    outputs: [inlet.open]
    demand: {transmitter.pressure: 15.0}
    sil: 1
    process_safety_time: 3s
    restart: automatic
