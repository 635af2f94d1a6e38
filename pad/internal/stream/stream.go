// Package stream gives a connection the shape that a state machine needs:
// reads that hold no buffer and no goroutine while the peer is quiet, writes
// that never block, and a close that loses nothing.
package stream

import (
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// stallLimit is how long Close waits on a peer that takes no output.
	stallLimit = 30 * time.Second
	// linger is how long Close waits for the peer's own close.
	linger = 2 * time.Second
)

// Conn is a buffered connection. One goroutine may call Next or Serve; every
// other method is safe for concurrent use.
type Conn struct {
	rwc    io.ReadWriteCloser
	socket *socket // nil unless rwc is a plain TCP connection

	lent   *buffer // what Next last returned from the pool
	small  []byte  // read buffer of a quiet connection that has no socket
	busy   bool    // the last read filled the small buffer
	reader reader

	ended atomic.Bool // the peer has closed, and all that it sent has been read

	mu       sync.Mutex
	queue    []*buffer
	backlog  int
	flushed  chan struct{} // non-nil while a flusher runs, which closes it
	onDrain  func()
	dozing   bool // Serve has returned, and wake is to go on with it
	shut     bool // output is dropped: closed, or a write failed
	closing  bool // Close has been called
	watchdog *time.Timer
	unsent   int // in the kernel when the watchdog last looked
}

// New takes ownership of rwc.
func New(rwc io.ReadWriteCloser) *Conn {
	return &Conn{rwc: rwc, socket: newSocket(rwc)}
}

// Close delivers queued output and closes the connection. It blocks for as
// long as the peer keeps taking that output, and a bounded time more.
func (c *Conn) Close() {
	c.mu.Lock()
	if c.closing {
		c.mu.Unlock()
		return
	}
	c.shut, c.closing = true, true
	flushed := c.flushed
	if flushed != nil {
		c.unsent = unsent(c.bottom())
		c.watchdog = time.AfterFunc(stallLimit, c.abortIfStalled)
	}
	c.mu.Unlock()

	if flushed != nil {
		<-flushed
		c.watchdog.Stop()
	}
	// Closing with input unread sends a reset, which destroys output in flight.
	if half, ok := c.rwc.(interface{ CloseWrite() error }); ok && !c.ended.Load() {
		_ = half.CloseWrite() // TLS gives up on this while output is still in flight
		c.awaitPeerClose()
	}
	c.Abort()
}

// abortIfStalled asks the kernel, because one write to a slow line can take minutes.
func (c *Conn) abortIfStalled() {
	c.mu.Lock()
	before := c.unsent
	c.unsent = unsent(c.bottom())
	stalled := c.unsent == before
	if !stalled && c.flushed != nil {
		c.watchdog.Reset(stallLimit)
	}
	c.mu.Unlock()
	if stalled {
		c.Abort()
	}
}

// awaitPeerClose discards input until the peer closes, or until it has had
// all our output and time to react.
func (c *Conn) awaitPeerClose() {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		c.discard()
	}()
	tick := time.NewTicker(linger)
	defer tick.Stop()
	for last, moved := 0, time.Now(); ; {
		select {
		case <-closed:
			return
		case now := <-tick.C:
			left := unsent(c.bottom())
			if left != last {
				last, moved = left, now
			}
			if left == 0 || now.Sub(moved) >= stallLimit {
				return
			}
		}
	}
}

// discard reads to the end, which a deadline left by Serve is not.
func (c *Conn) discard() {
	for {
		_, err := io.Copy(io.Discard, struct{ io.Reader }{c.rwc})
		if c.socket == nil || !errors.Is(err, os.ErrDeadlineExceeded) {
			return
		}
		c.socket.setReadDeadline(time.Time{})
	}
}

// Abort closes the connection at once and drops queued output.
func (c *Conn) Abort() {
	c.mu.Lock()
	c.shut = true
	c.mu.Unlock()
	// TLS would first try to send an alert, and wait on a peer that is not reading.
	_ = c.bottom().Close()
	c.wake()
}

// bottom returns the connection under any TLS.
func (c *Conn) bottom() io.ReadWriteCloser {
	if secure, ok := c.rwc.(interface{ NetConn() net.Conn }); ok {
		return secure.NetConn()
	}
	return c.rwc
}
