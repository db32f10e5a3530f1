package image_test

import (
	"bytes"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

type slot = channeltest.Slot

func open(t testing.TB, slots ...slot) (*channeltest.End, *image.Image) {
	scan := channeltest.Open(t, image.Driver(), channeltest.Config(t, "image:", channel.Host, slots...))
	img, ok := image.Of(scan.Channel)
	require.True(t, ok)
	return scan, img
}

func TestAddressesPlacePDUsAndLeaveTheRestAlone(t *testing.T) {
	scan, img := open(t, slot{Inputs: 2, Outputs: 1, Address: "inputs=4 outputs=0x3"}, slot{Inputs: 1, Outputs: 2, Address: "0"})
	require.Equal(t, []int{6, 4}, []int{img.InputSize(), img.OutputSize()})

	require.NoError(t, img.SetInputs([]byte{10, 11, 12, 13, 14, 15, 16}))
	scan.Out = []byte{1, 2, 3}
	scan.Scan()
	require.True(t, scan.Got([]byte{14, 15, 10}))

	out := []byte{9, 9, 9, 9, 9}
	_, err := img.Outputs(out)
	require.NoError(t, err)
	require.Equal(t, []byte{2, 3, 9, 1, 9}, out)
}

func TestNeitherSideTakesOldBytesForNew(t *testing.T) {
	scan, img := open(t, slot{Inputs: 1, Outputs: 1})
	outputsAreFresh := func() bool {
		fresh, err := img.Outputs([]byte{0})
		require.NoError(t, err)
		return fresh
	}
	require.False(t, outputsAreFresh())
	require.NoError(t, img.SetInputs([]byte{1}))
	scan.Scan()
	require.True(t, scan.Fresh && scan.Stats().Connected)
	require.True(t, outputsAreFresh())
	require.False(t, outputsAreFresh())

	for range 1000 {
		scan.Scan()
		require.False(t, scan.Fresh)
	}
	require.False(t, scan.Stats().Connected)
	require.Contains(t, scan.Stats().Problem, "stopped handing over")

	require.NoError(t, img.SetInputs([]byte{1}))
	scan.Scan()
	require.Equal(t, channel.Stats{Connected: true, Sent: 1, Received: 2, Reconnects: 1}, scan.Stats())
}

func TestAnInvalidSlotLeavesItsNeighbourValid(t *testing.T) {
	scan, img := open(t, slot{Inputs: 1}, slot{Inputs: 1})
	require.True(t, img.SetValid(0, false))
	require.False(t, img.SetValid(2, false))
	require.NoError(t, img.SetInputs([]byte{1, 2}))
	scan.Scan()
	require.Equal(t, []bool{false, true}, scan.In.Valid)
}

func TestAShortImageIsRefusedAndCounted(t *testing.T) {
	scan, img := open(t, slot{Inputs: 2, Outputs: 2})
	require.ErrorIs(t, img.SetInputs([]byte{1}), image.ErrTooShort)
	_, err := img.Outputs(nil)
	require.ErrorIs(t, err, image.ErrTooShort)
	scan.Scan()
	require.False(t, scan.Fresh)
	require.EqualValues(t, 2, scan.Stats().Errors)
}

func TestRecordsPassBothWays(t *testing.T) {
	scan, img := open(t, slot{Inputs: 1})
	carrier := scan.Channel.(channel.RecordCarrier)
	write := channel.Record{Kind: channel.RecordWrite, Index: 7, Data: []byte{1, 2}}
	require.True(t, carrier.SendRecord(write))
	got, _ := img.NextRecord()
	require.Equal(t, write, got)

	diagnosis := channel.Record{Kind: channel.RecordDiagnosis, Index: 64, Data: []byte("address")}
	require.True(t, img.PutRecord(diagnosis))
	got, _ = carrier.ReceiveRecord()
	require.Equal(t, diagnosis, got)

	require.False(t, img.PutRecord(channel.Record{Kind: channel.RecordData, Slot: 1}))
	require.False(t, img.PutRecord(channel.Record{Kind: channel.RecordData, Data: make([]byte, channel.MaxRecordSize+1)}))
}

func TestMistakesAreNamed(t *testing.T) {
	for want, slots := range map[string][]slot{
		"a and b overlap at octet 1 of the input": {{Inputs: 2, Address: "0"}, {Inputs: 2, Address: "1"}},
		"only one has an address":                 {{Inputs: 2, Address: "0"}, {Inputs: 2}},
		"add outputs=OFFSET":                      {{Inputs: 2, Outputs: 1, Address: "inputs=0"}},
		`"-1" is not an offset`:                   {{Inputs: 2, Address: "-1"}},
	} {
		require.ErrorContains(t, image.Driver().Check(channeltest.Config(t, "image:", channel.Host, slots...)), want)
	}
	require.ErrorContains(t, image.Driver().Check(channeltest.Config(t, "image://eth0", channel.Host)), "takes no address")
}

func TestAStackOnAnotherThreadTearsNoFrame(t *testing.T) {
	const size = 512
	scan, img := open(t, slot{Inputs: size})
	var done atomic.Bool
	var stack sync.WaitGroup
	stack.Go(func() {
		for i := 0; !done.Load(); i++ {
			_ = img.SetInputs(bytes.Repeat([]byte{byte(i)}, size))
		}
	})
	defer stack.Wait()
	defer done.Store(true)
	for frames := 0; frames < 30; {
		if scan.Scan(); scan.Fresh {
			require.Equal(t, size, bytes.Count(scan.In.Image, scan.In.Image[:1]))
			frames++
		}
	}
}

func TestACycleAllocatesNothing(t *testing.T) {
	scan, img := open(t, slot{Inputs: 12, Outputs: 12})
	process := make([]byte, 12)
	require.Zero(t, testing.AllocsPerRun(100, func() {
		_ = img.SetInputs(process)
		scan.Scan()
		_, _ = img.Outputs(process)
		scan.Stats()
	}))
}

func FuzzAddresses(f *testing.F) {
	f.Add("inputs=16 outputs=8", "0x20")
	f.Fuzz(func(t *testing.T, first, second string) {
		slots := []slot{{Inputs: 3, Outputs: 2, Address: first}, {Inputs: 2, Address: second}}
		if image.Driver().Check(channeltest.Config(t, "image:", channel.Host, slots...)) != nil {
			return
		}
		scan, img := open(t, slots...)
		process := make([]byte, img.InputSize())
		copy(img.Slots()[0].Input.Of(process), "abc")
		copy(img.Slots()[1].Input.Of(process), "de")
		require.NoError(t, img.SetInputs(process))
		scan.Scan()
		require.True(t, scan.Got([]byte("abcde")))
	})
}
