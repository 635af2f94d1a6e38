//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
)

// The X.25 host echoes, except at these addresses, which it knows by their lengths.
const (
	// sinkAddress checks text, for a PAD that does the echoing itself.
	sinkAddress = "29"
	// stallAddress floods at once, and acknowledges nothing.
	stallAddress = "188"
	// printAddress waits for a key, and then floods from that key's place in the text.
	printAddress = "1777"
)

// host is the far end: a TCP echo for HAProxy, and an X.25 echo for padd that
// shares no code with it.
type host struct {
	echo, xot net.Listener
	wrong     atomic.Bool
}

func newHost() (h *host, err error) {
	h = &host{}
	if h.echo, err = serve(echo); err == nil {
		h.xot, err = serve(h.answer)
	}
	return h, err
}

func (h *host) fault() error {
	if h.wrong.Load() {
		return errors.New("the X.25 host was sent wrong bytes or packets out of order")
	}
	return nil
}

var buffers = sync.Pool{New: func() any { return new([2 * chunk]byte) }}

func serve(handle func(conn net.Conn, buf []byte)) (net.Listener, error) {
	// Whatever the far end spends is lost to the relay, which shares its cores.
	config := net.ListenConfig{KeepAlive: -1}
	config.SetMultipathTCP(false)
	l, err := config.Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			go func() {
				buf, _ := buffers.Get().(*[2 * chunk]byte)
				handle(conn, buf[:])
				buffers.Put(buf)
				_ = conn.Close()
			}()
		}
	}()
	return l, nil
}

func echo(conn net.Conn, buf []byte) {
	for n, err := conn.Read(buf); err == nil; n, err = conn.Read(buf) {
		_, _ = conn.Write(buf[:n])
	}
}

// circuit returns each data packet under the number it came with, and so
// acknowledges a packet by returning it.
type circuit struct {
	gfi, mask, window    byte
	sink, prints, floods bool
	checked, floodFrom   int

	expected, next, acknowledged byte
	// ready points into the read buffer where it can, so that this host, like
	// the TCP echo, copies nothing while the window is open.
	ready   net.Buffers
	waiting []byte
}

func (h *host) answer(conn net.Conn, buf []byte) {
	var c circuit
	for held := 0; ; {
		n, err := conn.Read(buf[held:])
		if err != nil {
			return
		}
		in := buf[:held+n]
		for len(in) >= 4 && len(in) >= frameSize(in) {
			frame := in[:frameSize(in)]
			if in = in[len(frame):]; frame[6] == 0x13 {
				_, _ = conn.Write([]byte{0, 0, 0, 3, c.gfi, 1, 0x17})
				return
			}
			if !c.receive(frame) {
				h.wrong.Store(true)
				return
			}
		}
		rest := c.waiting
		for len(rest) > 0 && c.send(rest[:frameSize(rest)]) {
			rest = rest[frameSize(rest):]
		}
		if out := c.ready; len(out) > 0 {
			_, _ = out.WriteTo(conn)
		}
		if c.floods {
			flood(conn, c.floodFrom, c.expected)
			return
		}
		c.ready, c.waiting, held = c.ready[:0], append(c.waiting[:0], rest...), copy(buf, in)
	}
}

func frameSize(p []byte) int { return 4 + int(p[2])<<8 + int(p[3]) }

func (c *circuit) receive(frame []byte) (ok bool) {
	p := frame[4:]
	if c.gfi == 0 { // the call, which has no calling address and its sizes first
		digits := int(p[3] & 0x0F)
		facilities := p[4+(digits+1)/2+1:]
		c.gfi, c.mask, c.window = p[0], 7, facilities[4]
		c.sink, c.prints, c.floods = digits == len(sinkAddress), digits == len(printAddress), digits == len(stallAddress)
		if c.gfi == 0x20 {
			c.mask = 127
		}
		c.ready = append(c.ready, []byte{0, 0, 0, 3, c.gfi, 1, 0x0F})
		return p[2] == 0x0B
	}
	header := 3
	if c.acknowledged = p[2] >> 5; c.mask == 127 {
		header, c.acknowledged = 4, p[3]>>1
	}
	if p[2]&1 != 0 {
		return true
	}
	ok, c.expected = p[2]>>1&c.mask == c.expected, (c.expected+1)&c.mask
	if c.prints {
		c.floods, c.floodFrom = true, placeOf(p[header])
		return ok
	}
	if !c.sink {
		if len(c.waiting) > 0 || !c.send(frame) {
			c.waiting = append(c.waiting, frame...)
		}
		return ok
	}
	c.ready = append(c.ready[:0], []byte{0, 0, 0, 4, c.gfi, 1, 0x01, c.expected << 1})
	data := p[header:]
	c.checked += len(data)
	return ok && bytes.Equal(data, text.at(c.checked-len(data), len(data)))
}

// send returns a frame if the window lets it.
func (c *circuit) send(frame []byte) bool {
	if (c.next-c.acknowledged)&c.mask >= c.window {
		return false
	}
	p := frame[4:]
	if c.next = (c.next + 1) & c.mask; c.mask == 127 {
		p[3] = c.next<<1 | p[3]&1
	} else {
		p[2] = c.next<<5 | p[2]&0x1F
	}
	if n := len(c.ready); n > 0 && adjoins(c.ready[n-1], frame) {
		c.ready[n-1] = c.ready[n-1][:len(c.ready[n-1])+len(frame)]
	} else {
		c.ready = append(c.ready, frame)
	}
	return true
}

// adjoins reports whether b follows a in memory.
func adjoins(a, b []byte) bool {
	return cap(a) > len(a) && &a[:len(a)+1][len(a)] == &b[0]
}
