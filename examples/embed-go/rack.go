package main

import (
	"context"
	"errors"
	"time"

	"github.com/fplc-runtime/fplc/channel"
)

// rack is a backplane whose card runs by itself, on the real clock, as hardware would.
type rack struct {
	backplane
	powerOff context.CancelFunc
}

func rackDriver() channel.Driver {
	return channel.Driver{Scheme: backplaneScheme, Check: checkBackplane, Open: openRack}
}

func openRack(config channel.Config) (channel.Channel, error) {
	if config.Role != channel.Host {
		return nil, errors.New("the backplane's far end is the card in this process; use run --sim to simulate it")
	}
	var r rack
	r.open(config)
	drive, err := plugIn(&r.backplane)
	if err != nil {
		return nil, err
	}
	powered, powerOff := context.WithCancel(context.Background())
	r.powerOff = powerOff
	go func() {
		for start := time.Now(); powered.Err() == nil; time.Sleep(config.Cycle) {
			drive.step(time.Since(start))
		}
	}()
	return &r, nil
}

func (r *rack) Close() error {
	r.powerOff()
	return nil
}
