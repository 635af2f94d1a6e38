package bridge

import (
	"time"

	"github.com/padpool/padpool/pad/x25"
)

// AppendOutputUpTo appends what the peer has sent, up to any signal, and stops
// at the end of the packet or message that makes n octets. The owner calls it and
// TakeSignal until neither gives anything, or stops calling it to close the window.
func (b *Bridge) AppendOutputUpTo(now time.Time, dst []byte, n int) []byte {
	start := len(dst)
	for {
		d, ok := b.receive(now)
		if !ok || b.sendBreak || len(dst)-start >= n {
			b.sendOwed()
			b.proceedToClear(now)
			b.poll()
			return dst
		}
		dst = b.appendText(now, dst, d)
		b.circuit.Consume()
	}
}

// receive handles all that needs no room on the stream, and returns the text
// that is next.
func (b *Bridge) receive(now time.Time) (x25.Data, bool) {
	for b.poll(); b.circuit != nil; b.poll() {
		d, ok := b.circuit.Peek()
		switch {
		case !ok:
			return d, false
		case d.Q:
			b.obey(now, requestIn(b.circuit, d))
		case !b.gone && !b.discard:
			return d, true
		default:
			b.tally.DroppedOutput += uint64(len(d.Payload))
		}
		b.circuit.Consume()
	}
	return x25.Data{}, false
}

func (b *Bridge) appendText(now time.Time, dst []byte, d x25.Data) []byte {
	f := b.decoder.format
	if f == nil {
		b.tally.Output += uint64(len(d.Payload))
		return append(dst, d.Payload...)
	}
	switch length := b.message.len() + len(d.Payload); {
	case length > f.maxMessage():
		b.discard = true
		b.tally.DroppedOutput += uint64(length)
		b.circuit.Clear(now, x25.CauseDTE, x25.DiagTooLong, nil)
	case d.M:
		b.message.add(d.Payload)
		return dst
	default:
		b.tally.Output += uint64(length)
		dst = append(append(f.appendHeader(dst, length), b.message.bytes()...), d.Payload...)
	}
	b.message.release()
	return dst
}
