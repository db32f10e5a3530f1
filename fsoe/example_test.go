package fsoe_test

import (
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/fsoe"
)

// A master and a slave connect, lose their cable and come back. In a real system
// the PDUs lie in the EtherCAT process image.
func Example() {
	master, err := fsoe.NewMaster(fsoe.MasterConfig{
		ConnectionID: 7, SlaveAddress: 3, Watchdog: 100 * time.Millisecond, OutputSize: 1, InputSize: 2,
	})
	if err != nil {
		log.Fatal(err)
	}
	slave, err := fsoe.NewSlave(fsoe.SlaveConfig{Address: 3, OutputSize: 1, InputSize: 2})
	if err != nil {
		log.Fatal(err)
	}

	var now time.Duration
	var reply []byte
	run := func(title string, plugged bool) {
		var status fsoe.Status
		for range 50 {
			now += 10 * time.Millisecond
			status = master.Receive(now, reply)
			request := master.Send(now, []byte{0x01})
			if !plugged {
				request = nil
			}
			slave.Receive(now, request)
			slave.SetDataCommand(fsoe.ProcessData)
			if reply = slave.Send([]byte{0xAB, 0xCD}); !plugged {
				reply = nil
			}
		}
		fmt.Printf("%s: inputs %x, outputs %x, %v\n", title, master.Inputs(), slave.Outputs(), status.Fault)
	}

	run("connected", true)
	master.SetDataCommand(fsoe.ProcessData)
	run("released", true)
	run("unplugged", false)
	run("plugged in", true)
	master.SetDataCommand(fsoe.ProcessData)
	run("acknowledged", true)

	// Output:
	// connected: inputs abcd, outputs 00, no fault
	// released: inputs abcd, outputs 01, no fault
	// unplugged: inputs 0000, outputs 00, no new PDU came in time (WD_EXPIRED)
	// plugged in: inputs abcd, outputs 00, no fault
	// acknowledged: inputs abcd, outputs 01, no fault
}
