# The line's controller. It is the F-Host of the robot cell's controller.
format: 1
name: line
cycle: 20ms
max_cycle: 5s # generous, like the watchdogs, for a trial on a busy laptop
logic: [line.st]
stations:
  cabinet:
    channel: udp://127.0.0.1:7411
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 101
        watchdog: 1s
        inputs: [estop]
        outputs: [conveyor]
        simulate: {estop: true}
      panel: {profile: plain, inputs: [reset]}
  link:
    channel: udp://127.0.0.1:7410 # where the cell listens
    connections:
      cell: # the same as the connection "line" in ../cell/fplc.yaml
        profile: profisafe
        source: 1
        destination: 2
        watchdog: 1s
        inputs: [guard_closed]
        outputs: [estop_released]
        simulate: {guard_closed: true}
functions: # each ends at the link; the cell's project declares the rest of the way
  emergency_stop:
    inputs: [io.estop]
    outputs: [io.conveyor]
    reset: [panel.reset]
    sil: 1
    process_safety_time: 5s
  emergency_stop_to_cell:
    inputs: [io.estop]
    outputs: [cell.estop_released]
    restart: automatic # the cell has the restart interlock
    sil: 1
    process_safety_time: 5s
  guard_from_cell:
    inputs: [cell.guard_closed]
    outputs: [io.conveyor]
    reset: [panel.reset]
    sil: 1
    process_safety_time: 5s
