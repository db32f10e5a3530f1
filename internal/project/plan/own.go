package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
)

// WithLibraries returns the libraries' block types and then a vendor's own, or says which of those is unusable.
func WithLibraries(own []*fblocks.Type) ([]*fblocks.Type, error) {
	blocks := librariesBeside(own)
	for i, block := range own {
		// Only Declare gives a type its alignment.
		if block == nil || block.Name == "" || block.Alignment() == 0 {
			return nil, fmt.Errorf("Config.Blocks[%d]: a block type is empty; make it with fblocks.Declare", i)
		}
		if slices.ContainsFunc(blocks, func(t *fblocks.Type) bool { return strings.EqualFold(t.Name, block.Name) }) {
			return nil, fmt.Errorf("Config.Blocks[%d]: there is already a block type named %s", i, block.Name)
		}
		blocks = append(blocks, block)
	}
	return blocks, nil
}

// WithDrivers returns a vendor's own drivers and then the built-in ones of other schemes, or says which is unusable.
func WithDrivers(own []channel.Driver, builtIn ...channel.Driver) (drivers []channel.Driver, err error) {
	for i, driver := range slices.Concat(own, builtIn) {
		if driver.Scheme == "" || driver.Open == nil {
			return nil, fmt.Errorf("Config.Channels[%d] needs a Scheme and an Open function", i)
		}
		if !slices.ContainsFunc(drivers, func(d channel.Driver) bool { return strings.EqualFold(d.Scheme, driver.Scheme) }) {
			drivers = append(drivers, driver)
		} else if i < len(own) {
			return nil, fmt.Errorf("Config.Channels has two drivers for the scheme %s", driver.Scheme)
		}
	}
	return drivers, nil
}
