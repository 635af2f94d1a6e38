// Package stream gives a connection the shape that a state machine needs:
// reads that hold no buffer and no goroutine while the peer is quiet, writes
// that never block, and a close that loses nothing.
//
// It is also the one place that knows how far output has got. A byte is
//
//	written    when Send is given it;
//	handed     to the connection, when the kernel has room for it;
//	taken      when the peer's TCP acknowledges it;
//	delivered  when the peer's serial port, if it has one, has had time to send it.
//
// [Conn.Room] keeps these close together, and [Conn.IdleAt] says when they meet.
package stream

import (
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

// Conn is a buffered connection. One goroutine may call Next or Serve; every
// other method is safe for concurrent use, and of them only Close blocks.
type Conn struct {
	rwc     io.ReadWriteCloser
	socket  *socket // nil unless rwc is a plain TCP connection
	monitor *tcpwatch.Monitor

	input
	reader reader

	mu sync.Mutex
	output
	progress
	line    *line         // nil unless Describe has been called
	changed chan struct{} // closed at the next change; nil if no one waits
	serving bool          // Serve has not called done yet
	parked  bool          // Serve has returned, and wake is to go on with it
	closing bool          // Close has been called
	stalled bool          // Close gave up on the peer
	aborted bool
	// Next and Close's discard take turns, or each would get a part of the input.
	reading, discarding bool

	ended atomic.Bool // all input has been read
}

// New takes ownership of rwc, and of the monitor of the TCP connection under it,
// which may be nil.
func New(rwc io.ReadWriteCloser, monitor *tcpwatch.Monitor) *Conn {
	c := &Conn{rwc: rwc, socket: newSocket(rwc), monitor: monitor}
	c.readLimit.Store(MaxBatch)
	return c
}

// bottom returns the connection under any TLS or SSH.
func (c *Conn) bottom() io.ReadWriteCloser {
	if layered, ok := c.rwc.(interface{ NetConn() net.Conn }); ok {
		return layered.NetConn()
	}
	return c.rwc
}

// await gives up mu until something changes or, if d is positive, d has passed.
func (c *Conn) await(d time.Duration) {
	if c.changed == nil {
		c.changed = make(chan struct{})
	}
	changed := c.changed
	c.mu.Unlock()
	defer c.mu.Lock()

	var limit <-chan time.Time
	if d > 0 {
		limit = time.After(d)
	}
	select {
	case <-changed:
	case <-limit:
	}
}

// notify ends every await.
func (c *Conn) notify() {
	if c.changed != nil {
		close(c.changed)
		c.changed = nil
	}
}

// Recheck is how long to wait before asking again about output that has been on
// its way for so long. The kernel tells of an acknowledgement only when asked.
func Recheck(waited time.Duration) time.Duration {
	return min(max(waited/2, 2*time.Millisecond), time.Second)
}
