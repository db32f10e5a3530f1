package profisafe_test

import (
	"errors"
	"fmt"

	"github.com/fplc-runtime/fplc/profisafe"
)

func Example() {
	p := profisafe.Parameters{Source: 1, Destination: 100, WatchdogMillis: 150, SIL: profisafe.SIL3}
	record := p.Record()
	fmt.Printf("% x\n", record)

	record[5]++
	_, err := profisafe.ParseRecord(record)
	fmt.Println(errors.Is(err, profisafe.DiagParameterCRC))
	// Output:
	// 08 40 00 01 00 64 00 96 00 22
	// true
}
