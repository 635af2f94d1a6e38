package stream

import (
	"time"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

const (
	// signalWeight is what a waiting signal adds to the backlog, so that a host
	// that sends breaks without end is held back like one that sends data.
	signalWeight = 256

	// A harmless signal waits only so long past what a stated speed accounts for,
	// or with none stated, since all later output waits with it.
	harmlessMargin = 2 * time.Second
	harmlessWait   = 10 * time.Second
)

// Signal is something for a serial port to do, such as a break. A server acts
// on it at once, whatever it still holds, so it waits until the line is idle.
type Signal struct {
	// Start and End are commands, sent Length apart. Later output waits for both.
	Start, End []byte
	Length     time.Duration
	// Request, if set, gives the signal in place of commands. It may block.
	Request func()
	// Harmless marks a signal that loses no output by coming early.
	Harmless bool

	queued time.Time
}

// Signal queues s behind what has been written.
func (c *Conn) Signal(s Signal) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.failed || c.closing {
		return
	}
	s.queued = time.Now()
	ch := chunk{kind: command, signal: &s}
	c.written += uint64(ch.size())
	c.backlog += ch.size() + signalWeight
	c.enqueue(len(c.queue), ch)
}

// untilDue returns zero or less if s, which is next in the queue, can be given.
func (c *Conn) untilDue(now time.Time, s *Signal) time.Duration {
	l := c.line
	switch c.look(now); {
	case c.state == tcpwatch.Broken || !l.endedAt.IsZero():
		return 0
	case c.taken < c.handed:
		return Recheck(now.Sub(s.queued))
	case !s.Harmless:
		return l.idleAt().Sub(now)
	case l.Speed != 0:
		return earlier(l.idleAt(), later(l.nominal, c.movedAt).Add(harmlessMargin)).Sub(now)
	}
	return earlier(l.idleAt(), later(l.nominal, c.movedAt).Add(harmlessWait)).Sub(now)
}

// give gives up mu while it waits.
func (c *Conn) give(s *Signal) {
	if c.begin(0); s.Request != nil {
		c.mu.Unlock()
		s.Request()
		c.mu.Lock()
	}
	c.write(s.Start)
	for end := time.Now().Add(s.Length); !c.failed && time.Now().Before(end); {
		c.await(max(time.Until(end), 1))
	}
	c.write(s.End)
	c.backlog -= signalWeight
	c.movedAt = time.Now()
}
