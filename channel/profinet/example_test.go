package profinet_test

import (
	"fmt"
	"net/url"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/profinet"
)

// An embedder lists the driver in runtime.Config.Channels. Loading a project then
// checks each station as here, before any socket is opened.
func ExampleDriver() {
	err := profinet.Driver().Check(channel.Config{
		URL: &url.URL{Scheme: "profinet", Host: "cabinet-1", RawQuery: "interface=eth1&ip=192.0.2.7"},
	})
	fmt.Println(err)
	// Output: option ip is "192.0.2.7"; it must be the device's IPv4 address with its subnet, such as 192.0.2.7/24
}
