# The robot cell's controller. It is an F-Device of the line's controller, and the F-Host of its own I/O.
format: 1
name: cell
cycle: 20ms
max_cycle: 5s # generous, like the watchdogs, for a trial on a busy laptop
logic: [cell.st]
stations:
  cabinet:
    channel: udp://127.0.0.1:7412
    connections:
      io:
        profile: profisafe
        source: 2
        destination: 102
        watchdog: 1s
        inputs: [guard]
        outputs: [robot]
        simulate: {guard: true}
      panel: {profile: plain, inputs: [reset]}
  link:
    role: device
    channel: udp://127.0.0.1:7410 # listens here
    connections:
      line: # inputs are the host's, so this end sends them
        profile: profisafe
        source: 1
        destination: 2
        watchdog: 1s
        inputs: [guard_closed]
        outputs: [estop_released]
        simulate: {estop_released: true}
functions: # each ends at the link; the line's project declares the rest of the way
  guard:
    inputs: [io.guard]
    outputs: [io.robot]
    reset: [panel.reset]
    sil: 1
    process_safety_time: 5s
  guard_to_line:
    inputs: [io.guard]
    outputs: [line.guard_closed]
    restart: automatic # the line has the restart interlock
    sil: 1
    process_safety_time: 5s
  emergency_stop_from_line:
    inputs: [line.estop_released]
    outputs: [io.robot]
    reset: [panel.reset]
    sil: 1
    process_safety_time: 5s
