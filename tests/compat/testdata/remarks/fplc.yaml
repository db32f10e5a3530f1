format: 1
name: remarks
cycle: 10ms
logic: [main.st]
stations:
  cabinet:
    channel: udp://192.0.2.1:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 2, watchdog: 60ms, inputs: [hold, unread], outputs: [motor, unwritten], simulate: {hold: true, unread: true}}
      panel: {profile: plain, inputs: [enable], simulate: {enable: true}}
functions:
  jog: {inputs: [io.hold, io.unread], outputs: [io.motor], sil: 2, process_safety_time: 1s, restart: automatic}
