package x25_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/padpool/padpool/pad/x25"
)

// end is a circuit, its user, and the packets on their way to it.
type end struct {
	*x25.Circuit
	peer   *end
	flight [][]byte
	// uncopied ends use WriteData and Lend.
	uncopied bool
	lent     [][]byte

	sent       []x25.Data
	next       int // index of the peer's message that is due
	partial    []byte
	mayLose    bool // a reset has been told since the last message
	interrupts int
	heard      int // number of the last interrupt received
}

func (e *end) send(size int, q bool) {
	payload := binary.BigEndian.AppendUint16(nil, uint16(len(e.sent)))
	for i := range size {
		payload = append(payload, byte(i+len(e.sent)))
	}
	e.sent = append(e.sent, x25.Data{Payload: payload, Q: q})
	e.Send(e.sent[len(e.sent)-1])
}

func (e *end) interrupt() {
	e.interrupts++
	e.Interrupt(binary.BigEndian.AppendUint16(nil, uint16(e.interrupts)))
}

func (e *end) transmit() bool {
	before := len(e.peer.flight)
	if e.uncopied {
		e.WriteData(func(p []byte) {
			for len(p) > 0 {
				size := 4 + binary.BigEndian.Uint32(p)
				e.peer.flight, p = append(e.peer.flight, bytes.Clone(p[4:size])), p[size:]
			}
		})
	}
	packet, ok := e.AppendPacket(start, nil)
	if ok {
		e.peer.flight = append(e.peer.flight, packet)
	}
	return len(e.peer.flight) > before
}

func (e *end) arrive() bool {
	if len(e.flight) == 0 {
		return false
	}
	if packet := e.flight[0]; e.uncopied {
		e.Lend(start, packet)
		e.lent = append(e.lent, packet)
	} else {
		e.Receive(start, packet)
		clear(packet)
	}
	e.flight = e.flight[1:]
	return true
}

func (e *end) reclaim() {
	e.Reclaim()
	for _, packet := range e.lent {
		clear(packet)
	}
	e.lent = nil
}

// take has the user take one event or packet.
func (e *end) take(t *rapid.T) bool {
	switch event := e.Poll(); event.Kind {
	case x25.Reset:
		e.partial, e.mayLose = nil, true
		return true
	case x25.Interrupted:
		n := int(binary.BigEndian.Uint16(event.Data))
		if n <= e.heard {
			t.Fatalf("interrupt %d came after %d", n, e.heard)
		}
		e.heard = n
		return true
	case x25.Connected, x25.Cleared:
		t.Fatalf("unexpected event %+v, end %+v", event, e.End())
	case x25.NoEvent:
	}
	d, ok := e.Peek()
	if !ok {
		return false
	}
	if e.partial = append(e.partial, d.Payload...); !d.M {
		n := int(binary.BigEndian.Uint16(e.partial))
		if n < e.next || n > e.next && !e.mayLose || n >= len(e.peer.sent) {
			t.Fatalf("message %d came when %d was due", n, e.next)
		}
		if want := e.peer.sent[n]; !bytes.Equal(e.partial, want.Payload) || d.Q != want.Q {
			t.Fatalf("message %d was altered", n)
		}
		e.next, e.partial, e.mayLose = n+1, nil, false
	}
	e.Consume()
	return true
}

func (e *end) step(t *rapid.T) bool { return e.transmit() || e.arrive() || e.take(t) }

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1613")
	m.Run()
}

// No timer runs here, so a stall that a timer would end counts as a deadlock.
func TestTwoCircuitsNeitherStallNorLoseOutsideAReset(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		modulo := rapid.SampledFrom([]x25.Modulo{x25.Modulo8, x25.Modulo128}).Draw(t, "modulo")
		size, window := rapid.IntRange(4, 12), rapid.IntRange(1, int(modulo)-1)
		caller, called := connect(modulo, x25.Facilities{
			PacketSize: x25.Pair{FromCalled: 1 << size.Draw(t, "size"), FromCalling: 1 << size.Draw(t, "size")},
			WindowSize: x25.Pair{FromCalled: window.Draw(t, "window"), FromCalling: window.Draw(t, "window")},
		}, x25.Timers{})
		a, b := &end{Circuit: caller, uncopied: true}, &end{Circuit: called}
		a.peer, b.peer = b, a
		ends := []*end{a, b}
		settle := func() {
			for a.step(t) || b.step(t) {
				continue
			}
		}

		actions := []string{"transmit", "arrive", "take", "send", "interrupt", "reclaim"}
		if rapid.Bool().Draw(t, "resets") {
			actions = append(actions, "reset")
		}
		for range rapid.IntRange(50, 400).Draw(t, "steps") {
			e, n := ends[rapid.IntRange(0, 1).Draw(t, "end")], rapid.IntRange(1, 5000).Draw(t, "n")
			action := rapid.SampledFrom(actions).Draw(t, "action")
			for range 1 + n%7 {
				switch action {
				case "transmit":
					e.transmit()
				case "arrive":
					e.arrive()
				case "reclaim":
					e.reclaim()
				case "take":
					e.take(t)
				case "interrupt":
					e.interrupt()
				case "reset":
					e.Reset(start, x25.DiagNone)
				case "send":
					if !e.Full() {
						e.send(n, n%3 == 0)
					}
				}
			}
		}
		settle()

		// Whatever went before, all that is sent now must arrive.
		for _, e := range ends {
			e.send(300, false)
			e.interrupt()
		}
		settle()
		for _, e := range ends {
			if e.next != len(e.peer.sent) || e.heard != e.peer.interrupts || !e.Acknowledged() || !e.Deadline().IsZero() {
				t.Fatalf("stalled at message %d of %d, interrupt %d of %d", e.next, len(e.peer.sent), e.heard, e.peer.interrupts)
			}
			if n := e.Stats().ProtocolErrors; n > 0 {
				t.Fatalf("%d protocol errors", n)
			}
		}
	})
}

// exchanger returns a function that sends size octets each way and consumes them.
func exchanger(packetSize, window, size int) func() {
	a, b := connect(x25.Modulo128, x25.Facilities{PacketSize: x25.Both(packetSize), WindowSize: x25.Both(window)}, x25.Timers{})
	payload, scratch := make([]byte, size), make([]byte, 4+packetSize)
	return func() {
		a.Stream(payload)
		b.Send(x25.Data{Payload: payload})
		for carry(a, b, scratch) || carry(b, a, scratch) {
			for hasData(a) {
				a.Consume()
			}
			for hasData(b) {
				b.Consume()
			}
		}
	}
}

func BenchmarkTransfer(b *testing.B) {
	const size = 32 << 10
	for _, f := range []x25.Flow{{PacketSize: 128, WindowSize: 2}, {PacketSize: 4096, WindowSize: 127}} {
		b.Run(fmt.Sprintf("%d/%d", f.PacketSize, f.WindowSize), func(b *testing.B) {
			exchange := exchanger(f.PacketSize, f.WindowSize, size)
			b.SetBytes(2 * size)
			b.ReportAllocs()
			for b.Loop() {
				exchange()
			}
		})
	}
}
