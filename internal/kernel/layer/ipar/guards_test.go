package ipar

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/profisafe"
)

type fullStore struct{ memory }

func (*fullStore) Save([]byte) bool { return false }

var long = bytes.Repeat([]byte("long"), segmentSize/2+1) // three segments

func clientOf(right, held []byte, records bool) *Client {
	c := NewClient(ClientConfig{Expected: profisafe.IParCRC(right), Commissioned: right, Store: &memory{held}})
	c.Exchanged(0, false, records)
	c.Exchanged(0, false, records)
	return c
}

// asks returns the N_Count of the client's request, or 0 if it has none.
func (c *Client) asks(now time.Duration) byte {
	r, _ := c.Next(now)
	parsed, _ := parseRequest(r.Data)
	return parsed.count
}

func (c *Client) takes(data []byte) bool {
	return c.Serve(0, channel.Record{Kind: channel.RecordWrite, Data: data}).Status == 0
}

func pushed(block []byte, number uint32) []byte {
	return cut(block, functionPush, number, segmentSize).append(nil)
}

func TestRequestIsRepeatedWhenTheServerHasGoneQuiet(t *testing.T) {
	const retry = 4 * shortestRetry
	c := clientOf(long, long, true)
	assert.Equal(t, []byte{1, 0, 1}, []byte{c.asks(0), c.asks(retry - 1), c.asks(retry)})
	c.Serve(2*retry, channel.Record{Kind: channel.RecordRead})
	assert.Zero(t, c.asks(2*retry))
	c.Exchanged(2*retry, true, true)
	assert.EqualValues(t, 2, c.asks(2*retry), "a new request does not wait")
}

func TestSegmentsAreReadInTurnWithoutAHeader(t *testing.T) {
	c := clientOf(long, long, true)
	for range 2 {
		for number := uint32(1); number <= 3; number++ {
			require.True(t, c.Unsaved())
			answer := c.Serve(0, channel.Record{Kind: channel.RecordRead})
			require.Equal(t, cut(long, functionPull, number, segmentSize).append(nil), answer.Data)
		}
		require.False(t, c.Unsaved())
		require.Zero(t, c.asks(time.Minute))
		c.Exchanged(0, true, true)
	}
}

func TestOverdueSaveEndsWithAReadOrNewParameters(t *testing.T) {
	for _, end := range []func(*Client){
		func(c *Client) { c.Serve(0, channel.Record{Kind: channel.RecordRead}) },
		func(c *Client) { c.Exchanged(0, true, false) },
	} {
		c := started(commissioned)
		c.Next(serviceTime)
		require.Equal(t, profisafe.DiagSaveTimeout, c.Overdue())
		require.Equal(t, settled, c.state)
		end(c)
		assert.False(t, c.Unsaved())
		assert.Zero(t, c.Overdue())
	}
}

func TestOverdueRestoreIsAskedForOnceMore(t *testing.T) {
	c := started([]byte("another device's"))
	assert.False(t, c.Unsaved())
	c.Next(serviceTime)
	assert.EqualValues(t, 2, c.asks(serviceTime))
	require.True(t, c.takes(nil))
	assert.Zero(t, c.Overdue(), "the server has answered")
	assert.Equal(t, profisafe.IParCRC([]byte("another device's")), c.CRC(), "only a blank device commissions itself")
}

func TestWithoutRecordsOnlyABlankDeviceCommissionsItself(t *testing.T) {
	assert.True(t, clientOf(long, standIn(5), false).matches())
	c := clientOf(long, commissioned, false)
	assert.False(t, c.matches() || c.Restoring())
}

func TestDeviceAtPowerOn(t *testing.T) {
	assert.NotZero(t, NewClient(ClientConfig{Store: new(memory)}).CRC(), "test mode asks for nothing")

	c := NewClient(ClientConfig{Expected: 5, Store: &memory{standIn(5)}})
	assert.False(t, c.Restoring())
	c.Serve(0, channel.Record{Kind: channel.RecordRead})
	require.True(t, c.takes(nil))
	c.Exchanged(0, false, true)
	assert.False(t, c.Unsaved())
	c.Exchanged(0, false, true)
	assert.True(t, c.Unsaved(), "records that came unasked change nothing")
}

func TestNewParametersAreSavedOnlyIfRightAndKept(t *testing.T) {
	var notes string
	note := func(_ time.Duration, message string) { notes += message }
	for _, config := range []ClientConfig{{Expected: 5}, {Expected: 5, Commissioned: long, Store: new(fullStore), Note: note}} {
		c := NewClient(config)
		c.Exchanged(0, true, true)
		assert.False(t, c.Unsaved())
	}
	assert.Contains(t, notes, "could not store")
}

func TestSegmentsAreTakenInOrder(t *testing.T) {
	c, other := clientOf(long, nil, true), bytes.ToUpper(long)
	for i, step := range []struct {
		data  []byte
		taken bool
	}{
		{pushed(long, 0), false}, {cut(long, functionPull, 1, segmentSize).append(nil), false}, {pushed(long, 2), false},
		{pushed(other, 1), true}, {pushed(long, 1), true}, {pushed(long, 2), true}, {pushed(long, 2), true},
		{segment{functionPush, false, 3, make([]byte, MaxSize)}.append(nil), false}, {pushed(long, 3), true}, {pushed(long, 3), true},
	} {
		require.Equal(t, step.taken, c.takes(step.data), i)
	}
	assert.True(t, c.matches())
	assert.False(t, c.Unsaved())
}

func (b *bench) take(kind channel.RecordKind, index uint16, data string) {
	b.server.Take(b.now, channel.Record{Kind: kind, Index: index, Data: b.octets(data)})
}

func (b *bench) request(data string) { b.take(channel.RecordRequest, 0, data) }

func TestServerIgnoresStrayRecordsAndRepeats(t *testing.T) {
	b := asked(t, saveSegmented)
	b.exchange(channel.RecordRead, "0200 00000001", 0, "0201 00000001 0102")
	b.request(saveSegmented)
	b.take(channel.RecordWritten, 0xFA, "")
	b.take(channel.RecordData, 0xFB, "")
	b.exchange(channel.RecordRead, "0200 00000002", 0, "0200 00000002 03")
	b.server.Take(0, channel.Record{Kind: channel.RecordData, Index: 0xFA, Status: 1})
	b.ended("saved 3 octets", "010203")
	assert.NotContains(t, b.notes, "failed")

	b.request(restoreSegmented)
	b.take(channel.RecordWritten, 0xFA, "")
	b.exchange(channel.RecordWrite, "0101 00000001 0102", 0, "0100 00000002")
	b.now += time.Second
	b.exchange(channel.RecordWrite, "0101 00000001 0102", 1, "")
	b.ended("restoring the iParameters failed", "010203")
}

func TestAnotherRequestStartsAfresh(t *testing.T) {
	b := asked(t, restoreSingle)
	b.server.Next(0)
	b.request(saveSegmented)
	b.exchange(channel.RecordRead, "0200 00000001", 0, "0200 00000001 010203")
	b.ended("saved 3 octets", "010203")
}

func TestMalformedSegmentEndsTheSave(t *testing.T) {
	for _, answer := range []string{"0100 00000001 01", "0200 00000001"} {
		b := asked(t, saveSegmented)
		b.exchange(channel.RecordRead, "0200 00000001", 0, answer)
		b.ended("saving the iParameters failed: a segment is malformed", "0a0b0c")
	}
}

func TestRestoreGivesWhatIsAskedForAndStored(t *testing.T) {
	asked(t, "01000103 00000000 000000fa 00000002").exchange(channel.RecordWrite, "0a0b", 0, "")
	asked(t, "01000103 00000000 000000fa 00100000").exchange(channel.RecordWrite, "0a0b0c", 0, "")
	b := asked(t, "01000101 00000000 000000fa 00000000")
	b.ended("it has 0 octets", "0a0b0c")

	b.store.block = make([]byte, channel.MaxRecordSize+1)
	b.request("01000103 00000000 000000fa 00000000")
	assert.Contains(t, b.notes, "must be segmented")

	b.server = NewServer(nil, 0, b.server.note)
	b.request(restoreSegmented)
	b.exchange(channel.RecordWrite, "", 0, "")
	assert.Contains(t, b.notes, "none are stored")
}

func TestJournalHasEachRestoreButNoRepeatedComplaint(t *testing.T) {
	b := asked(t, saveSingle)
	b.exchange(channel.RecordRead, "", 0, "0a0b0c")
	b.ended("", "0a0b0c")
	assert.Empty(t, b.notes, "nothing has changed")
	for range 2 {
		b.request(restoreSingle)
		b.exchange(channel.RecordWrite, "0a0b0c", 0, "")
	}
	b.server.store = new(fullStore)
	for range 2 {
		b.request(saveSingle)
		b.exchange(channel.RecordRead, "", 0, "010203")
	}
	assert.Equal(t, []int{2, 1}, []int{strings.Count(b.notes, "restored"), strings.Count(b.notes, "could not be stored")})
}
