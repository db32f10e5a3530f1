// Package discover is the work of 'fplc discover' for EtherCAT: it lists the
// terminals on a network interface, and writes their stations.
package discover

import (
	"context"
	"fmt"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Terminal is one that answered.
type Terminal struct {
	Position int    `json:"position"`
	Alias    uint16 `json:"alias"`
	Type     string `json:"type"`
	Name     string `json:"name"`
	VendorID uint32 `json:"vendor_id"`
	Product  uint32 `json:"product_code"`
	Revision uint32 `json:"revision"`
	Serial   uint32 `json:"serial_number"`
	State    string `json:"state"`
	Problem  string `json:"problem,omitempty"`
	// Modules are the idents in its slots, with 0 for an empty one. They are nil unless they were read.
	Modules []uint32 `json:"modules,omitempty"`
}

// Scan lists the terminals on an interface. It asks those for their modules that have slots
// according to the files, and changes the state of no other.
func Scan(ctx context.Context, name string, files []*devicefile.File) ([]Terminal, error) {
	socket, err := port.Open(port.EtherCAT, name, false)
	if err != nil {
		return nil, err
	}
	defer socket.Close()
	var terminals []Terminal
	master := ethercat.NewMaster(socket.MAC, socket.Send)
	scan := master.Converse(func(c *ethercat.Conversation) { terminals, err = list(c, files) })
	for next := master.Tick(port.Now()); !scan.Over(); next = master.Tick(port.Now()) {
		if frame := socket.Next(next); frame != nil {
			master.Receive(port.Now(), frame)
		}
		if ctx.Err() != nil {
			master.Stop(port.Now())
		}
	}
	if err != nil {
		return nil, fmt.Errorf("EtherCAT on %s: %w", name, err)
	}
	return terminals, nil
}

func list(c *ethercat.Conversation, files []*devicefile.File) ([]Terminal, error) {
	found, err := c.Scan()
	if err != nil {
		return nil, err
	}
	terminals := make([]Terminal, len(found))
	for position, f := range found {
		terminals[position] = Terminal{
			Position: position, Alias: f.Alias, Type: diag.Printable(f.Type), Name: diag.Printable(f.Name),
			VendorID: f.Vendor, Product: f.Product, Revision: f.Revision, Serial: f.Serial, State: f.Status.String(),
		}
		t := &terminals[position]
		if f.Problem != nil {
			t.Problem = f.Problem.Error()
		} else if _, device := describe(*t, files); device != nil && len(device.Slots) > 0 {
			if t.Modules, err = c.ReadModules(position, f); err != nil {
				t.Problem = "its modules cannot be read: " + diag.Printable(err.Error())
			}
		}
	}
	return terminals, nil
}
