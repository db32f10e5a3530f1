package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

var (
	pcapngMagic = []byte{0x0A, 0x0D, 0x0D, 0x0A}
	// pcapMagics are for microseconds and nanoseconds, in both octet orders.
	pcapMagics = [][]byte{{0xA1, 0xB2, 0xC3, 0xD4}, {0xD4, 0xC3, 0xB2, 0xA1}, {0xA1, 0xB2, 0x3C, 0x4D}, {0x4D, 0x3C, 0xB2, 0xA1}}
)

// Recognises says whether a file that starts with head is a pcap or pcapng file.
func Recognises(head []byte) bool {
	return bytes.HasPrefix(head, pcapngMagic) || slices.ContainsFunc(pcapMagics, func(m []byte) bool { return bytes.HasPrefix(head, m) })
}

// frame is one captured frame. Its time counts from the first.
type frame struct {
	number int
	time   time.Duration
	data   []byte
}

type packetReader interface {
	ZeroCopyReadPacketData() ([]byte, gopacket.CaptureInfo, error)
	LinkType() layers.LinkType
}

func openFile(r io.Reader) (packetReader, error) {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(len(pcapngMagic)) // a short file is not recognised
	switch {
	case !Recognises(head):
		return nil, errors.New("it is neither pcap nor pcapng")
	case bytes.Equal(head, pcapngMagic):
		return pcapgo.NewNgReader(buffered, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	}
	return pcapgo.NewReader(buffered)
}

// eachFrame hands over the Ethernet frames of a file, numbered as Wireshark does, and returns how many frames there are.
func eachFrame(r io.Reader, take func(frame) error) (count int, err error) {
	file, err := openFile(r)
	if err != nil {
		return 0, fmt.Errorf("the capture's header cannot be read: %w", err)
	}
	var start time.Time
	for ethernet := false; ; {
		data, info, err := file.ZeroCopyReadPacketData()
		switch {
		case errors.Is(err, io.EOF) && count > 0 && !ethernet:
			return count, errors.New("the capture has no Ethernet frames; capture on the interface itself, not on \"any\"")
		case errors.Is(err, io.EOF):
			return count, nil
		case err != nil:
			return count, fmt.Errorf("the capture is cut short or damaged after frame %d: %w", count, err)
		case count == 0:
			start = info.Timestamp
		}
		count++
		link := file.LinkType()
		if len(info.AncillaryData) > 0 {
			link, _ = info.AncillaryData[0].(layers.LinkType)
		}
		if link != layers.LinkTypeEthernet {
			continue
		}
		ethernet = true
		if err := take(frame{count, info.Timestamp.Sub(start), data}); err != nil {
			return count, err
		}
	}
}
