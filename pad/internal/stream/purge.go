package stream

import (
	"slices"
	"time"
)

// Purge drops the data that is still queued, which then does not count as
// written. It sends any command at once, even during a pause. It returns the
// mark up to which output is beyond recall, the command included.
func (c *Conn) Purge(command []byte) (mark uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.failed || c.closing {
		return c.handed
	}
	c.queue = slices.DeleteFunc(c.queue, func(ch chunk) bool {
		if ch.kind == data {
			c.written -= uint64(ch.size())
			c.backlog -= ch.size()
			ch.buf.release()
		}
		return ch.kind == data
	})
	at, behind := len(c.queue), 0
	for ; at > 0 && c.queue[at-1].kind != urgent; at-- {
		behind += c.queue[at-1].size()
	}
	if len(command) > 0 {
		c.written += uint64(len(command))
		c.backlog += len(command)
		c.enqueue(at, newChunk(command, 0, urgent))
	}
	c.notify()
	return c.written - uint64(behind)
}

// Purged tells a line that its peer has dropped all that it held before mark.
func (c *Conn) Purged(mark uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	l, now, since := c.line, time.Now(), int(c.handed-min(mark, c.handed))
	l.runBegan, l.run, l.holds, l.measured = now, since, 0, time.Time{}
	l.latest = earlier(l.latest, now.Add(l.timeFor(since, longestCharacter)))
	l.nominal = earlier(l.nominal, now.Add(l.nominalTime(since)))
	c.notify()
}

// MayHold reports whether output from before mark may be yet to reach the device.
func (c *Conn) MayHold(mark uint64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	c.look(now)
	return c.taken < mark || c.line.emptyAt(int(c.handed-mark)).After(now)
}
