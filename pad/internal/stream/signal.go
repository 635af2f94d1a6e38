package stream

import "time"

// signalWeight is what a waiting signal adds to the backlog, so that a host
// that sends breaks without end is held back like one that sends data.
const signalWeight = 256

// Signal is something for a serial port to do, such as a break. A server acts
// on it at once, whatever it still holds, so it waits until the line is idle.
type Signal struct {
	// Start and End are commands, sent Length apart. Later output waits for both.
	Start, End []byte
	Length     time.Duration
	// Request, if set, gives the signal in place of commands. It may block.
	Request func()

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

// give gives up mu while it waits.
func (c *Conn) give(s *Signal) {
	if s.Request != nil {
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
