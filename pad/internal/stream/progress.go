package stream

import (
	"time"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

const (
	// StallLimit is how long a peer may take none of the output that waits for it
	// before it counts as not reading, unless it is known to be slower than that.
	StallLimit = 30 * time.Second

	// maxUnsent is about the most of a line's output that waits in the kernel.
	maxUnsent = 8 << 10
	// maxRecords is how many writes may await their acknowledgement unexamined.
	maxRecords = 32
)

// progress counts output, from the start of the connection.
type progress struct {
	written, handed, taken uint64
	// records has an entry for each of a line's writes through TLS or SSH that may
	// not have been taken. There the kernel counts other bytes than we do.
	records []record

	// These are as of the last look.
	state              tcpwatch.State
	full               bool // output was waiting for the peer to make room
	lookedAt, filledAt time.Time
	movedAt            time.Time // when the peer was last seen to take output, or to be owed none
}

type record struct{ handed, onWire uint64 }

// begin is called as a write, with so many characters of data, starts on its way.
func (c *Conn) begin(characters int) {
	if c.line != nil {
		c.line.add(time.Now(), characters)
	}
}

// handOver counts what the connection has been given.
func (c *Conn) handOver(n int) {
	before := c.handed
	c.handed += uint64(n)
	c.monitor.ExpectAck()
	if c.line == nil {
		return
	}
	if before < maxUnsent && c.handed >= maxUnsent { // a short call never pays for it
		c.monitor.LimitUnsent(maxUnsent)
	}
	if c.layered() {
		if s, ok := c.monitor.Sample(); ok {
			c.records = append(c.records, record{c.handed, s.Acknowledged + uint64(s.Outstanding)})
			if len(c.records) >= maxRecords {
				c.look(time.Now())
			}
		}
	}
}

func (c *Conn) layered() bool { return c.socket == nil && c.bottom() != c.rwc }

// owed reports whether there is output that the peer has not been seen to take.
func (c *Conn) owed() bool { return c.flushing || c.taken < c.handed }

// look brings progress up to date. Nothing else asks the kernel about output.
func (c *Conn) look(now time.Time) {
	if c.aborted || !c.owed() {
		c.movedAt = now
		return
	}
	before, wasFull := c.taken, c.full
	s := c.sample()
	// A write can also wait on SSH's own window, which TCP knows nothing of.
	blocked := c.paused && c.flushing || !c.writingSince.IsZero() && now.Sub(c.writingSince) >= lookEvery
	c.full, c.lookedAt = s.Full || blocked, now

	took := int(c.taken - before)
	if c.line != nil {
		c.line.observe(now, observation{took: took, waited: now.Sub(later(c.movedAt, c.filledAt)), wasFull: wasFull, full: c.full, owed: int(c.handed - c.taken)})
	}
	if took > 0 || !c.owed() {
		c.movedAt = now
	}
	if c.full && !wasFull {
		c.filledAt = now
	}
}

// sample updates taken and state.
func (c *Conn) sample() tcpwatch.Sample {
	if c.monitor.Settled() && !c.failed {
		c.taken, c.records = c.handed, nil
		return tcpwatch.Sample{}
	}
	s, ok := c.monitor.Sample()
	if c.state = max(c.state, s.State); !ok || c.failed {
		c.state = tcpwatch.Broken
	}
	switch {
	case !ok:
	case s.Outstanding == 0:
		c.taken, c.records = c.handed, nil
	case c.line != nil && c.layered():
		for len(c.records) > 0 && c.records[0].onWire <= s.Acknowledged {
			c.taken, c.records = c.records[0].handed, c.records[1:]
		}
	default:
		c.taken = max(c.taken, c.handed-min(uint64(s.Outstanding), c.handed))
	}
	return s
}

// Written returns the number of bytes written so far, as a mark for Delivered.
func (c *Conn) Written() uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.written
}

// Delivered returns how many of the bytes written have reached the device, as
// far as can be told. Once it is final, the rest never will.
func (c *Conn) Delivered(now time.Time) (n uint64, final bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.look(now)
	if final = c.aborted || c.state == tcpwatch.Broken; c.line == nil {
		return c.taken, final
	}
	if final {
		c.line.end(now)
	}
	// When a port stopped taking output it had yet to send what it was ahead by.
	short := c.handed - c.taken
	if short > 0 {
		short += uint64(max(min(c.line.nominalCount(lead), c.line.busy-int(short)), 0))
	}
	return c.handed - min(max(uint64(c.line.unsent(now)), short), c.handed), final
}

// IdleAt answers "has the line finished?" with the time when it did or will. If
// the peer has yet to take some output, it returns a time to ask again.
func (c *Conn) IdleAt(now time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.look(now); c.owed() && c.state != tcpwatch.Broken {
		return now.Add(Recheck(now.Sub(c.movedAt)))
	}
	return c.line.idleAt()
}

// InDoubt returns how much of what Delivered counts may still be in a serial port
// whose speed is not stated. It matters if the line is cut or purged.
func (c *Conn) InDoubt(now time.Time) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	l := c.line
	if c.look(now); !l.Serial || l.Speed != 0 || c.aborted || c.state == tcpwatch.Broken {
		return 0
	}
	owed := int(c.handed - c.taken)
	return max(min(int(l.emptyAt(owed).Sub(now)/l.timeFor(1, longestCharacter)), l.run-owed), 0)
}

// Stalled reports whether the peer has taken none of the output that waits for
// it for too long, counting from no earlier than since. It stays true if that is
// why Close gave up.
func (c *Conn) Stalled(now, since time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.look(now)
	return c.stalled || !c.aborted && c.owed() && !now.Before(c.stallsAt(since))
}

// Full reports whether the peer, when last looked at, had no room for more output.
func (c *Conn) Full() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.full
}

func (c *Conn) stallsAt(since time.Time) time.Time {
	from, limit := later(since, c.movedAt), StallLimit
	if l := c.line; l != nil {
		// A server takes no more until its port has sent much of what it holds.
		from = later(from, l.emptyAt(int(c.handed-c.taken)))
		limit = max(limit, min(2*l.longestWait, maxWait), l.patience()-from.Sub(c.movedAt))
	}
	return from.Add(limit)
}

// State says how much of the connection is left, even behind unread input.
func (c *Conn) State() tcpwatch.State {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, ok := c.monitor.Sample()
	if !ok || c.failed {
		s.State = tcpwatch.Broken
	}
	if channel, ok := c.rwc.(interface{ Ended() bool }); ok && channel.Ended() {
		s.State = tcpwatch.Broken
	}
	c.state = max(c.state, s.State)
	return c.state
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
