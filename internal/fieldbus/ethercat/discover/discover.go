// Package discover is the work of 'fplc discover' for EtherCAT: it lists the
// terminals on a network interface, and writes their stations.
package discover

import (
	"context"
	"fmt"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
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
}

// Scan lists the terminals on an interface, and changes the state of none.
func Scan(ctx context.Context, name string) ([]Terminal, error) {
	socket, err := port.Open(port.EtherCAT, name, false)
	if err != nil {
		return nil, err
	}
	defer socket.Close()
	var found []ethercat.Found
	master := ethercat.NewMaster(socket.MAC, socket.Send)
	scan := master.Converse(func(c *ethercat.Conversation) { found, err = c.Scan() })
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
	terminals := make([]Terminal, len(found))
	for position, f := range found {
		terminals[position] = Terminal{
			Position: position, Alias: f.Alias, Type: diag.Printable(f.Type), Name: diag.Printable(f.Name),
			VendorID: f.Vendor, Product: f.Product, Revision: f.Revision, Serial: f.Serial, State: f.Status.String(),
		}
		if f.Problem != nil {
			terminals[position].Problem = f.Problem.Error()
		}
	}
	return terminals, nil
}
