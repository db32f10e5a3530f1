//go:build linux

package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
)

const connectionsPerStation = 100

// A cell is one connection and ten library blocks, all with their outputs on.
const (
	cellConnection = `      io%[1]d: {profile: profisafe, source: 1, destination: %[1]d, watchdog: 2s, ` +
		`inputs: [a, b, guard, level, {name: pressure, type: INT}], outputs: [motor, valve], ` +
		`simulate: {a: true, b: true, guard: true, level: true, pressure: 12000}}
`
	cellVariables = `  button%[1]d : SF_Equivalent := (Activate := TRUE, DiscrepancyTime := T#100ms);
  estop%[1]d : SF_EmergencyStop := (Activate := TRUE, S_StartReset := TRUE, S_AutoReset := TRUE);
  guard%[1]d, level%[1]d : SR_DI;
  bar%[1]d : SR_AI := (RAW_LO := 0, RAW_HI := 27648, EU_LO := 0, EU_HI := 400, VALID_LO := -500, VALID_HI := 28500);
  limit%[1]d : SR_CMP := (HI_LIM := 250, HYSTERESIS := 10);
  vote%[1]d : SR_LOGIC := (OPERATION := M_OUT_OF_N, M := 2, N := 3);
  motor%[1]d, valve%[1]d : SR_DO;
  settled%[1]d : TON := (PT := T#200ms);
`
	cellLogic = `button%[1]d(S_ChannelA := io%[1]d.a, S_ChannelB := io%[1]d.b);
estop%[1]d(S_EStopIn := button%[1]d.S_EquivalentOut);
motor%[1]d(CAS_IN := estop%[1]d.S_EStopOut, CHANNEL := io%[1]d.motor);
guard%[1]d(CHANNEL := io%[1]d.guard);
level%[1]d(CHANNEL := io%[1]d.level);
bar%[1]d(CHANNEL := io%[1]d.pressure);
limit%[1]d(IN := bar%[1]d.OUT);
vote%[1]d(IN1 := guard%[1]d.OUT, IN2 := level%[1]d.OUT, IN3 := limit%[1]d.OUT);
valve%[1]d(CAS_IN := vote%[1]d.OUT, CHANNEL := io%[1]d.valve);
settled%[1]d(IN := estop%[1]d.S_EStopOut);
`
)

// writePlant writes a project of so many cells, with its stations on loopback, and returns its folder.
func (b *bench) writePlant(cells int) (string, error) {
	var project, variables, logic strings.Builder
	project.WriteString("format: 1\nname: plant\ncycle: 10ms\nmax_cycle: 10s\nlogic: [main.st]\nstations:\n")
	addresses, err := freeAddresses((cells + connectionsPerStation - 1) / connectionsPerStation)
	if err != nil {
		return "", err
	}
	for i := range cells {
		if station := i / connectionsPerStation; i%connectionsPerStation == 0 {
			fmt.Fprintf(&project, "  station%d:\n    channel: udp://%s\n    connections:\n", station, addresses[station])
		}
		fmt.Fprintf(&project, cellConnection, i+2)
		fmt.Fprintf(&variables, cellVariables, i+2)
		fmt.Fprintf(&logic, cellLogic, i+2)
	}
	return b.writeProject(fmt.Sprintf("plant%d", cells), project.String(),
		"PROGRAM main\nVAR\n"+variables.String()+"END_VAR\n"+logic.String()+"END_PROGRAM\n")
}

func (b *bench) writeProject(name, project, logic string) (string, error) {
	dir := filepath.Join(b.dir, name)
	return dir, errors.Join(os.RemoveAll(dir), os.MkdirAll(dir, 0o750),
		os.WriteFile(filepath.Join(dir, "fplc.yaml"), []byte(project), 0o600),
		os.WriteFile(filepath.Join(dir, "main.st"), []byte(logic), 0o600))
}

// freeAddresses returns loopback addresses that were free for UDP a moment ago.
func freeAddresses(count int) (addresses []string, err error) {
	for range count {
		socket, err := net.ListenPacket("udp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer socket.Close()
		addresses = append(addresses, socket.LocalAddr().String())
	}
	return addresses, nil
}
