# The channel "backplane" and the block STANDSTILL are the vendor's own, so only its command loads this project.
format: 1
name: embed-go
cycle: 10ms
logic: [main.st]

stations:
  rack:
    channel: backplane://1
    connections:
      drive:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 150ms
        inputs: [{name: speed, type: INT}, {name: open, at: 2.0}]
        outputs: [unlock]

functions:
  door_lock:
    inputs: [drive.speed]
    outputs: [drive.unlock]
    demand: {drive.speed: 1}
    reset: [drive.open]
    sil: 1
    process_safety_time: 1s
