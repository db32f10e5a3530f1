package udp_test

import (
	"fmt"
	"net/url"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/udp"
)

// An embedder passes the driver to the runtime, which checks each station's address with it.
func ExampleDriver() {
	fmt.Println(udp.Driver().Check(channel.Config{URL: &url.URL{Scheme: "udp", Host: "192.0.2.7"}}))
	// Output: the address names no port; write it as udp://192.0.2.7:7400
}
