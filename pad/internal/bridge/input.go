package bridge

import (
	"encoding/binary"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

const (
	// holdLimit is how much may wait for a call before input stops.
	holdLimit = 16 << 10
	// streamChunk is the longest packet sequence cut from a plain stream.
	streamChunk = 16 << 10
)

// Input takes bytes from the stream and returns how many. The owner offers
// the rest again after the next Advance.
func (b *Bridge) Input(now time.Time, p []byte) int {
	b.poll()
	b.sendOwed()
	rest := p
	for len(rest) > 0 && !b.gone && !b.full() {
		if b.decoder.format == nil {
			n := min(len(rest), streamChunk)
			b.forward(rest[:n])
			rest = rest[n:]
			continue
		}
		message, after, outcome := b.decoder.next(rest)
		if outcome != malformed {
			rest = after
		}
		switch outcome {
		case needMore:
		case complete:
			b.forward(message)
			b.decoder.partial.release()
		case malformed: // there is no finding the next frame
			b.disconnect = true
			b.HangUp(now)
		}
	}
	if b.gone {
		b.tally.DroppedInput += uint64(len(rest))
		return len(p)
	}
	return len(p) - len(rest)
}

func (b *Bridge) full() bool {
	if b.open() {
		return b.circuit.Full()
	}
	return b.held.len() >= holdLimit && !b.late()
}

// late reports whether the call is over but the stream cannot know it yet.
// Its input was meant for that call, and to refuse it could block an
// application that must write before it reads on.
func (b *Bridge) late() bool {
	if b.circuit == nil || b.circuit.End() == nil || b.circuit.Permanent() {
		return false
	}
	_, undelivered := b.circuit.Peek()
	return undelivered
}

// forward sends a message or a piece of a plain stream, or holds it.
func (b *Bridge) forward(p []byte) {
	framed := b.decoder.format != nil
	switch open := b.open(); {
	case open && framed:
		b.circuit.Send(x25.Data{Payload: p})
	case open:
		b.circuit.Stream(p)
	case b.late():
		b.tally.DroppedInput += uint64(len(p))
	case framed:
		b.held.add([]byte{byte(len(p) >> 8), byte(len(p))})
		fallthrough
	default:
		b.held.add(p)
	}
}

func (b *Bridge) sendHeld() {
	p := b.held.bytes()
	if b.decoder.format == nil {
		b.circuit.Stream(p)
	} else {
		for len(p) > 0 {
			end := 2 + int(binary.BigEndian.Uint16(p))
			b.circuit.Send(x25.Data{Payload: p[2:end]})
			p = p[end:]
		}
	}
	b.held.release()
}
