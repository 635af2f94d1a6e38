package bridge_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/bridge"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
)

var (
	start    = time.Unix(0, 0)
	framings = []config.Framing{"", config.LengthPrefix, config.RFC1006, config.RBP}
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1006")
	m.Run()
}

// connect has the bridge place a call, which is accepted as it asks.
func connect(b *bridge.Bridge, f x25.Facilities) *x25.Circuit {
	b.Call(start, x25.Call{Facilities: f})
	call, _ := b.Request()
	c := x25.Dial(start, call, x25.Modulo8, x25.Timers{})
	b.Attach(start, c)
	c.AppendPacket(start, nil)
	c.Receive(start, hex("10 01 0F"))
	b.Advance(start)
	return c
}

// loop is a bridge in a call with the echo service.
type loop struct {
	*bridge.Bridge
	near, far      *x25.Circuit
	packet, output []byte
}

func newLoop(framing config.Framing, f x25.Facilities) *loop {
	l := &loop{Bridge: bridge.New(bridge.Config{Framing: framing})}
	l.near = connect(l.Bridge, f)
	l.far = x25.Offer(*l.near.Call(), x25.Channel{}, x25.Timers{})
	bridge.Echo(start, l.far)
	l.far.AppendPacket(start, nil)
	return l
}

func (l *loop) carry(from, to *x25.Circuit) (moved bool) {
	for ok := true; ok; moved = moved || ok {
		if l.packet, ok = from.AppendPacket(start, l.packet[:0]); ok {
			to.Receive(start, l.packet)
		}
	}
	return moved
}

// settle moves packets, and output if asked to, until nothing moves.
func (l *loop) settle(read bool) {
	for moved := true; moved; {
		before := len(l.output)
		if l.Advance(start); read {
			l.output = l.AppendOutputUpTo(start, l.output, 32<<10)
		}
		moved = l.carry(l.near, l.far) || len(l.output) > before
		bridge.Echo(start, l.far)
		moved = l.carry(l.far, l.near) || moved
	}
}

// write returns what the bridge would not take, however much moved meanwhile.
func (l *loop) write(p []byte, read bool) []byte {
	for {
		l.settle(read)
		n := l.Input(start, p)
		if p = p[n:]; n == 0 {
			return p
		}
	}
}

func frame(framing config.Framing, message []byte) []byte {
	length := binary.BigEndian.AppendUint16(nil, uint16(len(message)))
	switch framing {
	case config.LengthPrefix:
		return slices.Concat(length, message)
	case config.RFC1006:
		return slices.Concat(binary.BigEndian.AppendUint16(hex("03 00"), uint16(len(message)+4)), message)
	case config.RBP:
		return slices.Concat(hex("D7 4A"), length, hex("00 00"), message)
	}
	return message
}

func TestMessagesComeBackWholeWhereverTheStreamIsCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		framing := rapid.SampledFrom(framings).Draw(t, "framing")
		size, window := rapid.IntRange(4, 12), rapid.IntRange(1, 7)
		l := newLoop(framing, x25.Facilities{
			PacketSize: x25.Pair{FromCalled: 1 << size.Draw(t, "size"), FromCalling: 1 << size.Draw(t, "size")},
			WindowSize: x25.Pair{FromCalled: window.Draw(t, "window"), FromCalling: window.Draw(t, "window")},
		})
		var stream []byte
		length := rapid.OneOf(rapid.IntRange(0, 65531), rapid.SampledFrom([]int{0, 16, 32, 48, 128, 256, 4096, 65531}))
		for _, n := range rapid.SliceOfN(length, 1, 8).Draw(t, "lengths") {
			message := make([]byte, n)
			for i := range message {
				message[i] = byte((len(stream) + i) % 251)
			}
			stream = append(stream, frame(framing, message)...)
		}
		rest := stream
		for _, n := range rapid.SliceOf(rapid.IntRange(1, 70000)).Draw(t, "cuts") {
			n = min(n, len(rest))
			rest = rest[n-len(l.write(rest[:n], n%2 == 0)):]
		}
		if l.write(rest, true); !bytes.Equal(l.output, stream) {
			t.Fatalf("%d of %d bytes came back, or were altered", len(l.output), len(stream))
		}
	})
}

func TestUnreadOutputStopsInputAndLosesNothing(t *testing.T) {
	for _, framing := range framings {
		l, stream := newLoop(framing, x25.Facilities{}), bytes.Repeat(frame(framing, []byte("0123456789")), 30000)
		rest := l.write(stream, false)
		if taken := len(stream) - len(rest); taken > 128<<10 {
			t.Errorf("%q: took %d bytes", framing, taken)
		}
		if l.write(rest, true); !bytes.Equal(l.output, stream) {
			t.Errorf("%q: %d of %d bytes came back", framing, len(l.output), len(stream))
		}
	}
}

func TestEmptyMessagesFillAClosedWindow(t *testing.T) {
	for _, framing := range framings[1:] {
		b, empty := bridge.New(bridge.Config{Framing: framing}), frame(framing, nil)
		connect(b, x25.Facilities{})
		if taken := b.Input(start, bytes.Repeat(empty, 1<<20)) / len(empty); taken > 32<<10 {
			t.Errorf("%s: took %d messages", framing, taken)
		}
	}
}

func TestInputWaitsForACallWithinABound(t *testing.T) {
	// Zeros are also empty messages, which must count towards the bound.
	for _, framing := range framings[:2] {
		b := bridge.New(bridge.Config{Framing: framing})
		if n := b.Input(start, make([]byte, 1<<20)); n != 16<<10 {
			t.Errorf("%q: took %d bytes", framing, n)
		}
	}
}

func TestLongestMessageFromThePeer(t *testing.T) {
	for framing, longest := range map[config.Framing]int{config.LengthPrefix: 65535, config.RFC1006: 65531, config.RBP: 65535} {
		l, message := newLoop(framing, x25.Facilities{}), make([]byte, longest+1)
		for _, p := range [][]byte{message[:longest], message, []byte("after")} {
			l.far.Send(x25.Data{Payload: p})
		}
		if l.settle(true); !bytes.Equal(l.output, frame(framing, message[:longest])) {
			t.Errorf("%s: delivered %d bytes", framing, len(l.output))
		}
		if end := l.far.End(); end == nil || end.Diagnostic != x25.DiagTooLong || !l.Idle() {
			t.Errorf("%s: the call ended with %+v", framing, end)
		}
	}
}

// FuzzInput checks that how a stream is cut changes nothing.
func FuzzInput(f *testing.F) {
	f.Add(hex("0002 4142 0000 0001"), uint8(0), uint8(0))
	f.Add(hex("0300 0005 41 0300 0003"), uint8(1), uint8(2))
	f.Add(hex("D74A 0001 0100 41 D74A 0001 0000 42 D74A 0000 0200"), uint8(2), uint8(0))
	f.Fuzz(func(t *testing.T, stream []byte, kind, size uint8) {
		run := func(size int) (x25.Stats, x28.Signal, []byte) {
			l := newLoop(framings[1+kind%3], x25.Facilities{})
			for piece := range slices.Chunk(stream, size) {
				if rest := l.write(piece, true); len(rest) > 0 {
					t.Fatalf("stalled with %d bytes left", len(rest))
				}
			}
			return l.near.Stats(), l.TakeSignal(), l.output
		}
		want, wantSignal, wantOutput := run(len(stream) + 1)
		got, signal, output := run(int(size) + 1)
		if got.BytesOut != want.BytesOut || got.PacketsOut != want.PacketsOut || signal != wantSignal || signal == 0 && !bytes.Equal(output, wantOutput) {
			t.Errorf("in pieces: %+v, signal %d; whole: %+v, signal %d", got, signal, want, wantSignal)
		}
	})
}
