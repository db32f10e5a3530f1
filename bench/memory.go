//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
)

// site is fplc run, with fplc simulate at the far end of its channels and an OPC UA client.
type site struct {
	devices, controller *process
	client              *opcua.Client
}

// startSite returns once the variable energised is TRUE. The site is to be stopped even after an error.
func (b *bench) startSite(dir, energised string, flags ...string) (s *site, err error) {
	s = &site{}
	if s.devices, err = start(b.fplc, "simulate", dir); err != nil {
		return s, err
	}
	if _, err = s.devices.await("Type a command"); err != nil {
		return s, err
	}
	if s.controller, err = start(b.fplc, append([]string{"run", dir, "--opcua", "127.0.0.1:0", "--http", "127.0.0.1:0"}, flags...)...); err != nil {
		return s, err
	}
	url, err := s.controller.await(`OPC UA +(\S+)`)
	if err != nil {
		return s, err
	}
	if s.client, err = opcua.NewClient(url, opcua.RequestTimeout(patience)); err != nil {
		return s, err
	}
	if err := s.client.Connect(context.Background()); err != nil {
		return s, err
	}
	return s, s.awaitTrue(energised)
}

func node(path string) *ua.NodeID { return ua.NewStringNodeID(2, path) }

func (s *site) awaitTrue(path string) error {
	for giveUp := time.Now().Add(patience / 4); time.Now().Before(giveUp); time.Sleep(100 * time.Millisecond) {
		if value, err := s.client.Node(node(path)).Value(context.Background()); err == nil && value.Bool() {
			return nil
		}
	}
	return fmt.Errorf("%s is not TRUE", path)
}

func (s *site) stop() {
	if s.client != nil {
		_ = s.client.Close(context.Background()) // the figures have been taken
	}
	for _, p := range []*process{s.controller, s.devices} {
		if p != nil {
			p.stop()
		}
	}
}

func (b *bench) memory() error {
	dir, err := b.writePlant(plantCells)
	if err != nil {
		return err
	}
	s, err := b.startSite(dir, fmt.Sprintf("io%d.valve", plantCells), "--timing", "3s")
	defer s.stop()
	if err != nil {
		return err
	}
	// The first interval has the start in it.
	s.controller.skip()
	_, errFirst := s.controller.timing()
	timing, errSecond := s.controller.timing()
	scanning, errScanning := megabytes(s.controller.cmd.Process.Pid, "VmRSS")
	peak, errPeak := megabytes(s.controller.cmd.Process.Pid, "VmHWM")
	supervising, errSupervising := megabytes(s.controller.child(), "VmRSS")
	if err := errors.Join(errFirst, errSecond, errScanning, errPeak, errSupervising); err != nil {
		return err
	}
	b.target("scanning process, resident", scanning, "MB", 100)
	b.figure("scanning process, at its peak while loading", peak, "MB")
	b.figure("supervisor process, resident", supervising, "MB")
	b.figure("scan at a 10 ms cycle, p50", float64(timing.ScanNs.P50)/1e3, "µs")
	b.figure(fmt.Sprintf("allocations of the scanning process in %d scans", timing.Scans), float64(timing.Allocations), "")
	b.target("its garbage collections", float64(timing.Collections), "", 0)
	return nil
}
