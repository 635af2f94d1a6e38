package stream

import (
	"errors"
	"os"
	"time"
)

const (
	// quietLimit is how long a served connection keeps a goroutine waiting. The
	// stack is most of what a quiet connection would cost, and a burst of calls
	// holds as many stacks as begin in this time.
	quietLimit = 50 * time.Millisecond
	// steadyLimit takes its place once steadyWakes parks in a row were shorter than
	// it. Such input, as to a slow line, costs less to wait for than to park for.
	steadyLimit = time.Second
	steadyWakes = 3
)

// ErrParked is what Next returns under Serve in place of waiting any longer.
var ErrParked = errors.New("the reader is parked")

// reader is the state of Serve. It belongs to whichever goroutine is serving.
type reader struct {
	turn func() error
	done func(error)

	mayPark bool
	renewAt time.Time // when the read deadline is next put back

	parkedAt   time.Time
	shortParks int // in a row
}

// Serve calls turn, which reads by Next, until it fails, and then calls done
// with the error. If that is ErrParked it returns instead, and goes on in a new
// goroutine when there is input or the connection has ended.
func (c *Conn) Serve(turn func() error, done func(error)) {
	c.reader = reader{turn: turn, done: done, mayPark: c.socket != nil}
	c.setServing(true)
	c.serve()
}

// ExpectServe has a Close that comes before Serve leave the input to it.
func (c *Conn) ExpectServe() { c.setServing(true) }

func (c *Conn) setServing(serving bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.serving = serving
	c.notify()
}

func (c *Conn) serve() {
	r := &c.reader
	for {
		switch err := r.turn(); {
		case err == nil:
		case !errors.Is(err, ErrParked):
			c.socket.unwatch(c)
			c.setServing(false)
			r.done(err)
			return
		case c.park():
			return
		default: // nothing would wake it, so it waits from now on
			r.mayPark = false
			c.socket.setReadDeadline(time.Time{})
		}
	}
}

// park reports whether wake will be called.
func (c *Conn) park() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.reader.parkedAt = time.Now(); c.reader.shortParks == steadyWakes {
		c.reader.shortParks = 0 // it has been quiet for steadyLimit
	}
	c.parked = !c.aborted && c.socket.watch(c)
	return c.parked
}

func (c *Conn) wake() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.parked {
		return
	}
	c.parked = false
	if c.reader.shortParks++; time.Since(c.reader.parkedAt) >= steadyLimit {
		c.reader.shortParks = 0
	}
	go c.serve()
}

// readSocket waits for input, but under Serve not for long.
func (c *Conn) readSocket() (*buffer, error) {
	r := &c.reader
	if r.mayPark {
		// Under steady input the deadline is never reached, and seldom moved.
		if now := time.Now(); now.After(r.renewAt) {
			limit := quietLimit
			if r.shortParks == steadyWakes {
				limit = steadyLimit
			}
			r.renewAt = now.Add(limit / 2)
			c.socket.setReadDeadline(now.Add(limit))
		}
	}
	b, err := c.socket.read(&c.readLimit)
	switch {
	case err == nil:
	case !errors.Is(err, os.ErrDeadlineExceeded):
		c.endInput()
	case r.mayPark:
		return nil, ErrParked
	}
	return b, err
}
