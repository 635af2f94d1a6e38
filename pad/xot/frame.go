// Package xot carries X.25 over TCP (RFC 1613): the framing, and the choice
// among a peer's endpoints.
package xot

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

const (
	// Port is the well-known TCP port.
	Port = 1998

	headerSize = 4
	minPacket  = 3
	maxPacket  = x25.MaxPacketSize + 4 // with the modulo 128 header
)

// ErrFrame is a header that no XOT peer sends. The connection must be closed
// (RFC 1613 4.1).
var ErrFrame = errors.New("bad XOT header")

// Decoder finds the packets in a byte stream, wherever that is cut. It copies
// only a frame that spans reads. The zero value is ready to use.
type Decoder struct {
	input   []byte
	partial []byte
	whole   []byte // the last frame that partial held
}

// Feed gives the decoder the next bytes, once Next has returned nil. It uses p
// until Next returns nil again, and the packets may lie in it.
func (d *Decoder) Feed(p []byte) { d.input = p }

// Next returns the next packet, valid until the next Feed, or nil if more
// bytes are needed.
func (d *Decoder) Next() ([]byte, error) {
	if len(d.partial) == 0 {
		size, err := frameSize(d.input)
		if err != nil {
			return nil, err
		}
		if len(d.input) >= size {
			packet := d.input[headerSize:size:size]
			d.input = d.input[size:]
			return packet, nil
		}
	}
	for {
		size, err := frameSize(d.partial)
		if err != nil {
			return nil, err
		}
		if len(d.partial) == size {
			d.whole, d.partial = d.partial, d.whole[:0]
			return d.whole[headerSize:], nil
		}
		if len(d.input) == 0 {
			d.input = nil // let go of the caller's buffer
			return nil, nil
		}
		n := min(size-len(d.partial), len(d.input))
		d.partial, d.input = append(d.partial, d.input[:n]...), d.input[n:]
	}
}

// frameSize returns the size of the frame that p starts, or of a header if p
// is too short to tell.
func frameSize(p []byte) (int, error) {
	if len(p) < headerSize {
		return headerSize, nil
	}
	version, length := binary.BigEndian.Uint16(p), int(binary.BigEndian.Uint16(p[2:]))
	if version != 0 || length < minPacket || length > maxPacket {
		return 0, fmt.Errorf("%w: version %d, length %d", ErrFrame, version, length)
	}
	return headerSize + length, nil
}

// AppendFrame appends one packet with its header.
func AppendFrame(dst, packet []byte) []byte {
	return append(binary.BigEndian.AppendUint32(dst, uint32(len(packet))), packet...)
}

// AppendFrames appends every packet that the circuit has ready.
func AppendFrames(dst []byte, now time.Time, c *x25.Circuit) []byte {
	for {
		start := len(dst)
		frame, ok := c.AppendPacket(now, append(dst, 0, 0, 0, 0))
		if !ok {
			return frame[:start]
		}
		binary.BigEndian.PutUint16(frame[start+2:], uint16(len(frame)-start-headerSize))
		dst = frame
	}
}
