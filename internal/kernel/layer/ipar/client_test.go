package ipar

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/profisafe"
)

var commissioned = []byte("the right block")

// started returns a device that holds block and has heard its host.
func started(block []byte) *Client {
	c := NewClient(ClientConfig{
		Expected: profisafe.IParCRC(commissioned), Commissioned: commissioned,
		Store: &memory{block}, Note: func(time.Duration, string) {},
	})
	c.Exchanged(0, false, true)
	c.Exchanged(0, false, true)
	return c
}

func TestOnlyTheRightBlockCanBeRead(t *testing.T) {
	read := channel.Record{Kind: channel.RecordRead, Index: Index}
	assert.Equal(t, Answer(read, 0, commissioned), started(commissioned).Serve(0, read))
	assert.Equal(t, Answer(read, StatusRefused, nil), started([]byte("another device's")).Serve(0, read))
}

func TestWriteThatNobodyAskedForChangesNothing(t *testing.T) {
	c := started(commissioned)
	answer := c.Serve(0, channel.Record{Kind: channel.RecordWrite, Index: Index, Data: []byte("\x01\x00\x00\x00\x00\x01something else")})
	assert.EqualValues(t, StatusRefused, answer.Status)
	assert.Equal(t, profisafe.IParCRC(commissioned), c.CRC())
}

func TestWrongRestoreIsAskedForOnceMore(t *testing.T) {
	c := started(nil)
	for _, now := range []time.Duration{0, time.Second} {
		_, asks := c.Next(now)
		require.True(t, asks)
		c.Serve(now, channel.Record{Kind: channel.RecordWrite, Index: Index, Data: []byte("\x01\x00\x00\x00\x00\x01something else")})
	}
	_, asks := c.Next(time.Minute)
	assert.False(t, asks)
	assert.Zero(t, c.CRC())
}
