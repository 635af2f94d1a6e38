package stream

import (
	"slices"
	"time"
)

const (
	// queueBuffer is the least buffer for queued output, so that small writes join.
	queueBuffer = 2 << 10
	// maxRecord is the most that one TLS record holds.
	maxRecord = 16 << 10
)

// output is what has been written and not yet handed to the connection.
type output struct {
	queue    []chunk
	backlog  int
	flushing bool // a goroutine is working through the queue
	paused   bool
	failed   bool // output is dropped: a write failed, or the connection was aborted
	onDrain  func()
	// writingSince is set during a write whose progress cannot be seen.
	writingSince time.Time
}

// chunk is data, commands or a signal. It is never cut within an escape.
type chunk struct {
	buf        *buffer
	characters int // of data in buf, which a serial port will take time to send
	kind       kind
	signal     *Signal
}

func (ch chunk) size() int {
	if ch.signal != nil {
		return len(ch.signal.Start) + len(ch.signal.End)
	}
	return len(ch.buf.data)
}

type kind uint8

const (
	data    kind = iota
	command      // Purge keeps it
	urgent       // and Pause does not hold it
)

// Send writes p, or queues a copy of what the peer cannot take yet. The caller
// bounds the queue by heeding Room or Backlog. After a failed write Send drops
// its input; the failure shows in Next, after what the peer had already sent.
func (c *Conn) Send(p []byte) { c.send(p, len(p), data) }

// SendEncoded is Send for the encoding of so many characters.
func (c *Conn) SendEncoded(p []byte, characters int) { c.send(p, characters, data) }

// Command is Send for what the peer acts on itself, and does not pass on.
func (c *Conn) Command(p []byte) { c.send(p, 0, command) }

func (c *Conn) send(p []byte, characters int, k kind) {
	if len(p) == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.written += uint64(len(p)); c.failed || c.closing {
		return
	}
	if !c.flushing && !c.paused && c.socket != nil {
		c.begin(characters)
		n, failed := c.socket.tryWrite(p)
		c.handOver(n)
		if c.failed = failed; failed || n == len(p) {
			return
		}
		p, characters, k = p[n:], 0, urgent // the rest may begin within an escape
	}
	c.backlog += len(p)
	if n := len(c.queue); n > 0 {
		if last := &c.queue[n-1]; last.buf != nil && last.kind == k && len(p) <= cap(last.buf.data)-len(last.buf.data) {
			last.buf.data = append(last.buf.data, p...)
			last.characters += characters
			return
		}
	}
	c.enqueue(len(c.queue), newChunk(p, characters, k))
}

func newChunk(p []byte, characters int, k kind) chunk {
	b := getBuffer(max(len(p), queueBuffer))
	b.data = append(b.data, p...)
	return chunk{buf: b, characters: characters, kind: k}
}

func (c *Conn) enqueue(at int, ch chunk) {
	if c.queue = slices.Insert(c.queue, at, ch); !c.flushing {
		c.flushing = true
		go c.flush()
	}
}

// Backlog returns the number of bytes queued.
func (c *Conn) Backlog() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.failed {
		return 0
	}
	return c.backlog
}

// OnDrain has f called, with no lock held, whenever Backlog returns to zero.
func (c *Conn) OnDrain(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.onDrain = f
}

// Pause holds output back, or lets it go on, because the peer has asked.
func (c *Conn) Pause(paused bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.paused = paused
	c.notify()
}

// flush runs only while there is a backlog.
func (c *Conn) flush() {
	c.mu.Lock()
	for len(c.queue) > 0 && !c.failed {
		ch := c.queue[0]
		if c.paused && ch.kind != urgent {
			c.await(0)
			continue
		}
		if ch.signal != nil {
			if wait := c.untilDue(time.Now(), ch.signal); wait > 0 {
				c.await(wait)
				continue
			}
		}
		if c.queue = slices.Delete(c.queue, 0, 1); ch.signal != nil {
			c.give(ch.signal)
		} else {
			c.begin(ch.characters)
			c.write(ch.buf.data)
			ch.buf.release()
		}
	}
	c.queue, c.backlog, c.flushing = nil, 0, false
	c.notify()
	drained := c.onDrain
	c.mu.Unlock()
	if drained != nil {
		drained()
	}
}

// write gives up mu while it waits.
func (c *Conn) write(p []byte) {
	took := func(n int) {
		c.backlog -= n
		c.handOver(n)
	}
	for len(p) > 0 && !c.failed {
		var err error
		part := p
		if c.socket != nil {
			c.mu.Unlock()
			err = c.socket.write(part, &c.mu, took)
			c.mu.Lock()
		} else {
			// Progress shows only as a write returns, so a slow line gets short ones.
			part = p[:min(len(p), max(min(c.step()/4, maxRecord), minStep))]
			c.writingSince = time.Now()
			c.mu.Unlock()
			_, err = c.rwc.Write(part)
			c.mu.Lock()
			if c.writingSince = (time.Time{}); err == nil {
				took(len(part))
			}
		}
		c.failed, p = c.failed || err != nil, p[len(part):]
	}
}
