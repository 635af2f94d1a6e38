package worker_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"net"
	"sync"

	"github.com/padpool/padpool/pad/internal/test/simnet"
)

// host is an X.25 host, modulo 8, that shares no code with the worker.
type host struct {
	conn         net.Conn
	tcp          *simnet.Conn // the same, if it is simulated
	size, window int

	mu                 sync.Mutex
	connected, cleared bool
	ended              bool
	cause              byte

	queue          [][]byte // a packet each; qualified if it is x29Break
	inFlight       []int
	sent, acked    int // octets
	ps, pr, lastPR byte
	clearsWhenDone bool

	received []byte
	messages [][]byte // the same, as complete packet sequences
	partial  []byte
	stalled  bool // it acknowledges nothing
	echoes   bool
}

// x29Break is an indication of break. Jobs are never so short.
var x29Break = []byte{3}

// The two ways to open a circuit to 1234, given the sizes.
func callRequest(size, window int) string {
	return fmt.Sprintf("10 01 0B 44 12 34 56 78 06 42 %02X %02X 43 %02X %02X", size, size, window, window)
}

func pvcSetup(size, window int) string {
	return fmt.Sprintf("10 01 F5 81 00 07 00 01 03 00 02 %02X %02X %02X %02X", window, window, size, size) + text("Serial0pad")
}

func (s *site) dialHost(opening func(size, window int) string) *host {
	s.t.Helper()
	conn, err := s.net.Dial(s.front.address(xotPort), simnet.Linux)
	s.must(err)
	s.t.Cleanup(func() { _ = conn.Close() })
	size, window := s.sizes()
	h := newHost(conn, size, window, opening)
	h.tcp = conn
	return h
}

func newHost(conn net.Conn, size, window int, opening func(size, window int) string) *host {
	h := &host{conn: conn, size: size, window: window}
	h.write(unhex(opening(bits.Len(uint(h.size))-1, h.window))...)
	go h.run()
	return h
}

func (h *host) write(packet ...byte) {
	_, _ = h.conn.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(packet))), packet...))
}

func (h *host) run() {
	defer h.conn.Close()
	defer h.with(func() { h.ended = true })
	for {
		var size uint32
		if binary.Read(h.conn, binary.BigEndian, &size) != nil {
			return
		}
		packet := make([]byte, size)
		if _, err := io.ReadFull(h.conn, packet); err != nil {
			return
		}
		h.with(func() { h.receive(packet) })
	}
}

func (h *host) receive(packet []byte) {
	switch kind := packet[2]; {
	case kind == 0x0F:
		h.connected = true
	case kind == 0x1B: // the reset that opens a PVC
		h.connected = true
		h.write(0x10, 1, 0x1F)
	case kind == 0x13 && !h.cleared:
		h.cleared, h.cause = true, packet[3]
		h.write(0x10, 1, 0x17)
	case kind == 0x23:
		h.write(0x10, 1, 0x27)
	case h.cleared:
	case kind&1 == 0:
		if h.pr = (h.pr + 1) % 8; packet[0]&0x80 == 0 {
			h.takeText(packet[3:], kind&0x10 != 0)
		}
		fallthrough
	case kind&0x1F == 0x01:
		for len(h.inFlight) > int((h.ps-kind>>5)%8) {
			h.acked, h.inFlight = h.acked+h.inFlight[0], h.inFlight[1:]
		}
	}
}

func (h *host) takeText(p []byte, more bool) {
	h.received, h.partial = append(h.received, p...), append(h.partial, p...)
	if !more {
		h.messages, h.partial = append(h.messages, h.partial), nil
	}
	if h.echoes {
		h.queue = append(h.queue, p)
	}
}

// with runs f under the lock, and then sends what it can.
func (h *host) with(f func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if f(); !h.connected || h.cleared || h.ended {
		return
	}
	for len(h.queue) > 0 && len(h.inFlight) < h.window {
		p, gfi, size := h.queue[0], byte(0x10), len(h.queue[0])
		if &p[0] == &x29Break[0] {
			gfi, size = 0x90, 0
		}
		h.write(append([]byte{gfi, 1, h.lastPR<<5 | h.ps<<1}, p...)...)
		h.queue, h.inFlight, h.sent, h.ps = h.queue[1:], append(h.inFlight, size), h.sent+size, (h.ps+1)%8
	}
	// An echo reads no more than it can send back.
	if !h.stalled && (!h.echoes || len(h.queue) == 0) {
		h.acknowledge()
	}
	if h.clearsWhenDone && len(h.queue)+len(h.inFlight) == 0 {
		h.sendClear()
	}
}

func (h *host) acknowledge() {
	if h.lastPR != h.pr && !h.cleared {
		h.lastPR = h.pr
		h.write(0x10, 1, h.pr<<5|1)
	}
}

func (h *host) sendClear() {
	if !h.cleared {
		h.cleared = true
		h.write(unhex(clearPacket)...)
	}
}

func (h *host) send(p []byte) {
	h.with(func() {
		for ; len(p) > 0; p = p[min(len(p), h.size):] {
			h.queue = append(h.queue, p[:min(len(p), h.size)])
		}
	})
}

// sendAndClear clears once all of p has been acknowledged.
func (h *host) sendAndClear(p []byte) {
	h.send(p)
	h.with(func() { h.clearsWhenDone = true })
}

func (h *host) clear()             { h.with(h.sendClear) }
func (h *host) stall(stalled bool) { h.with(func() { h.stalled = stalled }) }

func (h *host) isConnected() (ok bool) {
	h.with(func() { ok = h.connected })
	return ok
}

func (h *host) isOver() (over bool) {
	h.with(func() { over = h.cleared || h.ended })
	return over
}

func (h *host) counts() (sent, acked int) {
	h.with(func() { sent, acked = h.sent, h.acked })
	return sent, acked
}

func (h *host) got() (p []byte) {
	h.with(func() { p = h.received })
	return p
}
