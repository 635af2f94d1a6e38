package x25

// Event is news for the user of a circuit.
type Event struct {
	Kind EventKind
	// Data is an interrupt's user data.
	Data []byte
	// Cause and Diagnostic are a reset's. Own is set if the user asked for it.
	Cause      ResetCause
	Diagnostic Diagnostic
	Own        bool
}

// EventKind says what happened.
type EventKind uint8

// The events. Reset and Cleared wait until the data that came before them has
// been consumed; Interrupted overtakes it.
const (
	NoEvent EventKind = iota
	Connected
	Interrupted
	Reset
	Cleared // the last event; see [Circuit.End]
)

// news is what the user has yet to be told.
type news struct {
	connected bool
	interrupt []byte
	reset     *Event
	stale     int // received packets that came before the reset
	toldEnd   bool
	continues bool // the last packet consumed had M set
}

func (c *Circuit) tellReset(cause ResetCause, diagnostic Diagnostic) {
	c.stats.Resets++
	c.reset = &Event{Kind: Reset, Cause: cause, Diagnostic: diagnostic}
}

// Poll returns the next event, of kind NoEvent if there is none.
func (c *Circuit) Poll() (e Event) {
	switch {
	case c.connected:
		c.connected, e.Kind = false, Connected
	case c.interrupt != nil:
		c.interrupt, e = nil, Event{Kind: Interrupted, Data: c.interrupt}
	case c.reset != nil && c.stale == 0:
		c.reset, c.continues, e = nil, false, *c.reset
	case c.end == nil || c.toldEnd || c.received.count() > 0:
	case c.state == stateCleared || c.end.By != ByUser: // only the user's own clear awaits confirmation
		c.toldEnd, e.Kind = true, Cleared
	}
	return e
}

// Peek returns the oldest data not yet consumed, unless an event must come
// first. The payload is valid until the next Consume, Receive or Reclaim.
func (c *Circuit) Peek() (Data, bool) {
	if c.received.count() == 0 || c.connected || c.reset != nil && c.stale == 0 {
		return Data{}, false
	}
	return c.received.front(), true
}

// Continues reports whether the packet that Peek returns continues a qualified one.
func (c *Circuit) Continues() bool { return c.continues }

// Consume drops the packet that Peek returned and lets it be acknowledged.
// Not consuming is how a slow user closes the window.
func (c *Circuit) Consume() {
	d := c.received.front()
	c.continues = d.Q && d.M
	c.received.pop()
	if c.stale > 0 {
		c.stale--
	} else {
		c.consumedPR = c.channel.Modulo.next(c.consumedPR)
	}
}
