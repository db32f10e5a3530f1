package main

import (
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/state"
	"github.com/fplc-runtime/fplc/supervise"
)

// storyCommand scans in virtual time, so that every run is the same. For real time,
// call Runtime.Run, or pass Scan the time of a monotonic clock.
func storyCommand(args []string) {
	log.SetFlags(0)
	if len(args) == 0 {
		log.Fatal("usage: embed-go story PROJECT [STATE-FOLDER]")
	}
	var store runtime.Store
	if len(args) > 1 {
		store = state.In(args[1])
	}
	if err := run(args[0], store); err != nil {
		log.Fatal(err)
	}
}

func run(project string, store runtime.Store) (err error) {
	var bus backplane
	rt, err := runtime.Load(runtime.Config{
		Dir:      project,
		Blocks:   []*fblocks.Type{standstillType},
		Channels: []channel.Driver{bus.driver()},
		State:    store,
	})
	if err != nil {
		return err
	}
	var events []supervise.Event
	rt.Supervise().Subscribe(func(u *supervise.Update) { events = append(events, u.Events...) })
	defer func() {
		err = errors.Join(err, rt.Close()) // which delivers the last events
		for _, e := range events {
			fmt.Printf("scan %3d  %-13s %-10s %s\n", e.Scan, e.Kind, e.Source, e.Message)
		}
	}()

	server, err := opcua.Listen(rt.Supervise(), opcua.Config{Address: "127.0.0.1:0"})
	if err != nil {
		return err
	}
	defer server.Close()
	fmt.Println("OPC UA is at", server.URL())

	drive, err := plugIn(&bus)
	if err != nil {
		return err
	}
	return tellStory(rt, drive)
}

func tellStory(rt *runtime.Runtime, drive *card) error {
	speed, err := rt.Signal("drive.speed")
	if err != nil {
		return err
	}
	var now time.Duration
	scanFor := func(duration time.Duration, title string) {
		for end := now + duration; now < end; now += rt.Cycle() {
			rt.Scan(now)
			drive.step(now)
		}
		sample := speed.Read()
		fmt.Printf("%s: speed %d (%v), unlocked %t\n", title, sample.Value.Int(), sample.Status, drive.unlocked())
	}

	drive.speed = 1500
	scanFor(time.Second, "turning")
	drive.speed = 0
	scanFor(time.Second, "at rest")
	drive.buttons = 1
	scanFor(time.Second, "button pressed")
	drive.buttons, drive.pulled = 0, true
	scanFor(time.Second, "card pulled")
	drive.pulled = false
	scanFor(time.Second, "card back")
	if err := rt.Apply(supervise.Command{Action: supervise.Acknowledge, Target: "drive", User: "panel"}); err != nil {
		return err
	}
	scanFor(time.Second, "acknowledged")
	drive.buttons = 1
	scanFor(time.Second, "pressed again")
	scanFor(rt.Shutdown(), "shut down")
	return nil
}
