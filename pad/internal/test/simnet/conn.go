package simnet

import (
	"io"
	"net"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

const (
	// sendBuffer is how much Write takes that the peer has not.
	sendBuffer = 8 << 10
	// Silence is how long it takes to find that a peer has vanished.
	Silence = 30 * time.Second
)

// Conn is one end of a connection, and a [tcpwatch.Sampler].
type Conn struct {
	changed *sync.Cond // shared with the peer, as is its lock
	peer    *Conn
	addr    net.Addr
	buffer  Buffer

	unsent, unread []byte
	window         int // how much more the peer may send
	acknowledged   uint64
	read           int

	finQueued, finReceived bool
	closed, vanished       bool
	resets                 bool  // at Close
	err                    error // the connection is broken

	readBy, writeBy time.Time
}

func pair(from, to net.Addr, near, far Buffer) (a, b *Conn) {
	changed := sync.NewCond(new(sync.Mutex))
	a = &Conn{changed: changed, addr: from, buffer: near, window: near.Size}
	b = &Conn{changed: changed, addr: to, buffer: far, window: far.Size, peer: a}
	a.peer = b
	return a, b
}

// change runs f under the lock, and then moves whatever can move.
func (c *Conn) change(f func()) {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	f()
	c.move()
}

func (c *Conn) move() {
	c.transmit()
	c.peer.transmit()
	c.changed.Broadcast()
}

func (c *Conn) transmit() {
	p := c.peer
	switch {
	case c.err != nil || c.vanished || p.vanished:
	case p.closed && len(c.unsent) > 0:
		c.err, p.err = syscall.ECONNRESET, syscall.ECONNRESET
	default:
		n := min(len(c.unsent), p.window)
		p.unread, p.window = append(p.unread, c.unsent[:n]...), p.window-n
		c.unsent, c.acknowledged = c.unsent[n:], c.acknowledged+uint64(n)
		p.finReceived = c.finQueued && len(c.unsent) == 0
	}
}

func expired(deadline time.Time) bool { return !deadline.IsZero() && !time.Now().Before(deadline) }

// Read returns what came before a reset, as Linux does.
func (c *Conn) Read(p []byte) (int, error) {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	for ; ; c.changed.Wait() {
		switch {
		case c.closed:
			return 0, net.ErrClosed
		case expired(c.readBy):
			return 0, os.ErrDeadlineExceeded
		case len(c.unread) > 0:
			n := copy(p, c.unread)
			c.unread, c.read = c.unread[n:], c.read+n
			if free := c.buffer.Size - len(c.unread); free-c.window >= c.buffer.Step || len(c.unread) == 0 {
				c.window = free
			}
			c.move()
			return n, nil
		case c.finReceived:
			return 0, io.EOF
		case c.err != nil:
			return 0, c.err
		}
	}
}

// Write blocks while the send buffer is full.
func (c *Conn) Write(p []byte) (n int, err error) {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	for {
		room := min(sendBuffer-len(c.unsent), len(p)-n)
		if c.vanished || c.peer.vanished {
			room = len(p) - n // a writer that waited with a mutex held would stop the clock
		}
		switch {
		case c.closed || c.finQueued:
			return n, net.ErrClosed
		case c.err != nil:
			return n, syscall.EPIPE
		case expired(c.writeBy):
			return n, os.ErrDeadlineExceeded
		case room > 0:
			c.unsent, n = append(c.unsent, p[n:n+room]...), n+room
			c.move()
		case n < len(p):
			c.changed.Wait()
		}
		if n == len(p) {
			return n, nil
		}
	}
}

// CloseWrite ends the output, behind what is still to be sent.
func (c *Conn) CloseWrite() error {
	c.change(func() { c.finQueued = true })
	return nil
}

// Close resets the connection if there is input unread.
func (c *Conn) Close() error {
	c.change(func() {
		if !c.closed && !c.vanished && (c.resets || len(c.unread) > 0) {
			c.err, c.peer.err = syscall.ECONNRESET, syscall.ECONNRESET
		}
		c.closed, c.finQueued = true, true
	})
	return nil
}

// SetLinger with zero has Close reset the connection.
func (c *Conn) SetLinger(seconds int) error {
	c.change(func() { c.resets = seconds == 0 })
	return nil
}

// Reset closes with a reset.
func (c *Conn) Reset() {
	_ = c.SetLinger(0)
	_ = c.Close()
}

// Vanish closes without a word, as a machine does that loses power.
func (c *Conn) Vanish() {
	c.change(func() { c.vanished, c.closed = true, true })
	time.AfterFunc(Silence, func() { c.change(func() { c.peer.err = syscall.ETIMEDOUT }) })
}

// Sample implements [tcpwatch.Sampler].
func (c *Conn) Sample() (s tcpwatch.Sample) {
	c.change(func() {
		s = tcpwatch.Sample{Outstanding: len(c.unsent), Acknowledged: c.acknowledged}
		switch {
		case c.err != nil || c.closed:
			s.State = tcpwatch.Broken
			return
		case c.finReceived:
			s.State = tcpwatch.HalfClosed
		}
		s.Full = len(c.unsent) > 0 && c.peer.window == 0
	})
	return s
}

// Peer tells of the other end: how much it has read, and whether it has been closed.
func (c *Conn) Peer() (read int, closed bool) {
	c.change(func() { read, closed = c.peer.read, c.peer.closed })
	return read, closed
}

// LocalAddr implements net.Conn.
func (c *Conn) LocalAddr() net.Addr { return c.addr }

// RemoteAddr implements net.Conn.
func (c *Conn) RemoteAddr() net.Addr { return c.peer.addr }

// SetDeadline implements net.Conn.
func (c *Conn) SetDeadline(t time.Time) error {
	_ = c.SetReadDeadline(t)
	return c.SetWriteDeadline(t)
}

// SetReadDeadline implements net.Conn.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.setDeadline(&c.readBy, t) }

// SetWriteDeadline implements net.Conn.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.setDeadline(&c.writeBy, t) }

func (c *Conn) setDeadline(deadline *time.Time, t time.Time) error {
	if c.change(func() { *deadline = t }); !t.IsZero() {
		time.AfterFunc(time.Until(t), func() { c.change(func() {}) })
	}
	return nil
}
