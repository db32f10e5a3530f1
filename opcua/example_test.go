package opcua_test

import (
	"context"
	"fmt"
	"log"

	gopcua "github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func ExampleListen() {
	var controller supervise.Source = plant.New(0) // A runtime's source goes here.
	server, err := opcua.Listen(controller, opcua.Config{Address: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()

	ctx := context.Background()
	client, err := gopcua.NewClient(server.URL())
	if err != nil {
		log.Fatal(err)
	}
	if err := client.Connect(ctx); err != nil {
		log.Fatal(err)
	}
	defer client.Close(ctx)
	name, err := client.Node(ua.NewStringNodeID(2, "runtime.Name")).Value(ctx)
	fmt.Println(name, err)
	// Output: press <nil>
}
