package stream

import (
	"errors"
	"io"
	"os"
	"time"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

// linger is the least that Close waits for the peer's own close.
const linger = 2 * time.Second

// Close delivers the output and closes the connection. It blocks for as long as
// the peer keeps taking that output, until the line is idle, and a bounded time
// more. Input is read meanwhile, by Serve if that is running: to close with any
// unread, or still to come, is to answer it with a reset.
func (c *Conn) Close() {
	c.mu.Lock()
	if c.closing {
		c.mu.Unlock()
		return
	}
	c.closing = true
	if !c.ended.Load() {
		go c.discard()
	} else if c.line != nil {
		c.line.end(time.Now()) // a server that has closed sends no more of what it held
	}
	c.notify()
	half, canHalfClose := c.rwc.(halfCloser)
	// TCP puts its close behind the output. A layer over it may give up or overtake.
	early := c.socket != nil && (c.line == nil || !c.line.Serial && !c.ended.Load())
	if c.awaitOutput(early) && canHalfClose && (c.socket == nil || !c.ended.Load()) {
		c.awaitPeerClose(half)
	}
	c.mu.Unlock()
	c.Abort()
}

type halfCloser interface{ CloseWrite() error }

// awaitOutput waits until the line is idle or, if early, only for the queue. It
// reports false if there is no point in waiting for anything more.
func (c *Conn) awaitOutput(early bool) bool {
	if early && !c.flushing {
		return !c.aborted
	}
	for began := time.Now(); ; {
		now := time.Now()
		c.look(now)
		wait := Recheck(now.Sub(began))
		switch {
		case c.aborted || c.failed || c.state == tcpwatch.Broken:
			return false
		case early && !c.flushing:
			return true
		case c.owed():
			if c.givesUp(now, began) {
				return false
			}
			wait = min(wait, c.stallsAt(began).Sub(now))
		case c.line == nil || !c.line.Serial || c.ended.Load() || !now.Before(c.line.idleAt()):
			return true
		default:
			wait = c.line.idleAt().Sub(now)
		}
		c.await(wait)
	}
}

func (c *Conn) givesUp(now, since time.Time) bool {
	c.stalled = !now.Before(c.stallsAt(since))
	return c.stalled
}

// awaitPeerClose closes our half, and waits until the peer closes its own or has
// had time to read all and react.
func (c *Conn) awaitPeerClose(half halfCloser) {
	closing := c.socket == nil // a layer's close may block
	if closing {
		go func() {
			_ = half.CloseWrite()
			c.mu.Lock()
			defer c.mu.Unlock()
			closing = false
			c.notify()
		}()
	} else {
		_ = half.CloseWrite()
		c.handed++ // the kernel counts it as a byte
	}

	began := time.Now()
	for taken, heard := began, began; !c.aborted; c.await(time.Second) {
		now := time.Now()
		if c.ended.Load() && !closing && c.line == nil {
			return
		}
		if c.look(now); c.heard.Swap(false) {
			heard = now
		}
		switch {
		case c.state == tcpwatch.Broken:
			return
		case c.owed():
			if taken = now; c.givesUp(now, began) {
				return
			}
		case c.ended.Load() && !closing, !now.Before(c.lingersUntil(taken, heard)):
			return
		}
	}
}

// lingersUntil is how long to stay open for a peer that has taken all output,
// but may not have read it.
func (c *Conn) lingersUntil(taken, heard time.Time) time.Time {
	until, l := taken.Add(linger), c.line
	switch {
	case l == nil:
		return until
	case l.Serial:
		// A server closes when it reaches our close. Until then its device may have
		// stopped it, with any of the run unsent.
		unsent := min(l.timeFor(min(l.run, l.capacity()), longestCharacter), maxWait)
		if l.Window > 0 {
			unsent += StallLimit
		}
		return later(until, taken.Add(unsent))
	case l.Window > 0: // it answers a close once it has passed the output on
		return later(taken, later(l.latest, l.measured)).Add(StallLimit)
	}
	// One that is silent draws no reset, and may just not be reading.
	return later(later(until, l.measured), earlier(l.latest, later(taken, heard).Add(StallLimit)))
}

// discard reads to the end, once nothing else does.
func (c *Conn) discard() {
	c.mu.Lock()
	for (c.serving || c.reading) && !c.aborted {
		c.await(0)
	}
	done := c.aborted
	c.discarding = true
	c.mu.Unlock()
	for !done && !c.ended.Load() {
		_, err := io.Copy(listener{c}, struct{ io.Reader }{c.rwc})
		// A deadline left by Serve is not the end.
		if done = c.socket == nil || !errors.Is(err, os.ErrDeadlineExceeded); done {
			c.endInput()
		} else {
			c.socket.setReadDeadline(time.Time{})
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.discarding = false
	c.notify()
}

// listener notes that there is input, and drops it.
type listener struct{ c *Conn }

func (l listener) Write(p []byte) (int, error) {
	l.c.heard.Store(true)
	return len(p), nil
}

// Abort closes the connection at once and drops queued output. A peer that was
// behind gets a reset, so that it cannot take a part for the whole.
func (c *Conn) Abort() {
	c.mu.Lock()
	if c.line != nil && !c.aborted {
		now := time.Now()
		c.look(now)
		c.line.end(now)
	}
	reset := !c.aborted && (c.stalled || c.full)
	c.aborted, c.failed = true, true
	c.notify()
	c.mu.Unlock()

	// TLS would first try to send an alert, and wait on a peer that is not reading.
	bottom := c.bottom()
	if tcp, ok := bottom.(interface{ SetLinger(seconds int) error }); ok && reset {
		_ = tcp.SetLinger(0)
	}
	_ = bottom.Close()
	c.monitor.Stop()
	c.wake()
}
