package x25

import (
	"bytes"
	"cmp"
	"time"
)

// defaultSendLimit is how much may wait for the window before Full says so.
const defaultSendLimit = 32 << 10

// flow is the state of data transfer.
type flow struct {
	in, out   Flow
	sending   queue
	received  inbox
	tail      tail
	sendLimit int
	// reflecting is set once Reflect has been used.
	reflecting  bool
	withholding bool
	// lastAck is an RR that was still waiting when the call began to clear.
	lastAck []byte
	window
}

// tail says whether the newest packet waiting to be sent may still grow.
type tail uint8

const (
	tailClosed  tail = iota
	tailStream       // Stream may fill it, but it need not wait for that
	tailWaiting      // it has M set, so it cannot leave until Reflect has filled it
)

// window is what a reset returns to zero.
type window struct {
	nextPS   sequence // to send
	lowestPS sequence // sent and not acknowledged
	peerBusy bool     // RNR
	midSend  bool     // the last packet sent had M set
	sendingQ bool

	expectedPS sequence
	consumedPR sequence // acknowledges what the user has taken
	allowedPR  sequence // takes its place while withholding
	sentPR     sequence
	ackAt      time.Time // until then an RR waits for data to ride on
	midReceive bool
	receivingQ bool

	nextInterrupt       []byte
	interruptDeadline   time.Time // T26; set while one is unconfirmed
	oweInterruptConfirm bool
	oweResetConfirm     bool
}

// Send queues data, cut into full packets with M set and a last one with d.M.
// X.25 allows M only on full packets, so on a short one it is dropped. Send
// always takes the data; the caller bounds the queue by heeding Full.
func (c *Circuit) Send(d Data) {
	if c.open() {
		c.enqueue(d, false)
	} else {
		c.loss.Out += d.text()
	}
}

func (c *Circuit) open() bool { return c.state == stateData || c.state == stateResetting }

// enqueue cuts d into packets. With wait, a short last one keeps its M bit.
func (c *Circuit) enqueue(d Data, wait bool) {
	size := c.out.PacketSize
	if c.tail == tailWaiting {
		c.sending.topUp(nil, size, false)
	}
	for len(d.Payload) > size {
		c.sending.push(Data{d.Payload[:size], d.Q, true})
		d.Payload = d.Payload[size:]
	}
	c.tail = tailClosed
	if d.M && len(d.Payload) < size {
		if d.M = wait; wait {
			c.tail = tailWaiting
		}
	}
	c.sending.push(d)
}

// Stream is Send for text that has no message boundaries. It first fills the
// packet of an earlier Stream that is still waiting, so that small writes do
// not each cost a turn of the window.
func (c *Circuit) Stream(p []byte) {
	if c.tail == tailStream && c.sending.count > 0 {
		p = c.sending.topUp(p, c.out.PacketSize, false)
	}
	if len(p) > 0 {
		c.Send(Data{Payload: p})
		c.tail = tailStream
	}
}

// Reflect consumes the text that Peek returned and sends it back in the same
// packet sequences, whatever the packet size of each direction. A reset drops
// all that has not yet gone back.
func (c *Circuit) Reflect() {
	defer c.Consume()
	if c.stale > 0 || !c.open() {
		c.loss.Out += c.received.front().text()
		return
	}
	c.reflecting = true
	d, size := c.received.front(), c.out.PacketSize
	if c.tail == tailWaiting {
		room := size - len(c.sending.at(c.sending.tail).Payload)
		if !d.M || len(d.Payload) >= room {
			c.tail = tailClosed
		}
		if d.Payload = c.sending.topUp(d.Payload, size, d.M || len(d.Payload) > room); len(d.Payload) == 0 {
			return
		}
	}
	c.enqueue(d, true)
}

// Full reports whether the user should stop sending for now: enough is queued
// to fill the window, with some to spare.
func (c *Circuit) Full() bool {
	return c.sending.size() >= cmp.Or(c.sendLimit, defaultSendLimit)+(c.out.WindowSize-c.outstanding())*c.out.PacketSize
}

// SetSendLimit sets how many octets Full allows to spare. Zero means 32 KiB.
func (c *Circuit) SetSendLimit(n int) { c.sendLimit = n }

func (c *Circuit) outstanding() int { return c.channel.Modulo.distance(c.lowestPS, c.nextPS) }

// Unacknowledged counts the packets that are queued or in flight.
func (c *Circuit) Unacknowledged() int { return c.sending.count + c.outstanding() }

// Sent reports whether everything given to Send has left.
func (c *Circuit) Sent() bool { return c.sending.count == 0 }

// Acknowledged reports whether the peer has acknowledged everything given to Send.
func (c *Circuit) Acknowledged() bool { return c.Unacknowledged() == 0 }

// Interrupt sends 1 to 32 octets ahead of any data. While one is unconfirmed,
// the latest other waits.
func (c *Circuit) Interrupt(data []byte) {
	if c.end == nil && len(data) > 0 {
		c.nextInterrupt = bytes.Clone(data[:min(len(data), maxInterruptData)])
	}
}

// Reset resets the circuit. Packets in flight may be lost.
func (c *Circuit) Reset(now time.Time, diagnostic Diagnostic) {
	if c.state == stateData {
		c.lowestPS = c.nextPS // over XOT they arrive ahead of it
		c.requestReset(now, ResetDTE, diagnostic)
		c.tellReset(ResetDTE, diagnostic)
		c.reset.Own = true
	}
}

func (c *Circuit) requestReset(now time.Time, cause ResetCause, diagnostic Diagnostic) {
	// Sent in place of a confirmation, the request would be taken for a
	// collision, and never be confirmed.
	owed := c.oweResetConfirm
	c.restart()
	c.oweResetConfirm = owed
	c.announced = c.announced && c.state == stateResetting
	c.control = append(c.channel.appendHeader(nil, 0, TypeReset), byte(cause), byte(diagnostic))
	c.state, c.deadline, c.repeated = stateResetting, now.Add(c.timers.T22), false
}

// restart does what every reset does. Whole sequences of unsent data stay queued.
func (c *Circuit) restart() {
	c.loss.Out += c.textInFlight()
	for c.reflecting && c.sending.count > 0 {
		c.dropSending()
	}
	c.dropSequence()
	c.window, c.tail = window{}, tailClosed
	// Received data is still delivered, but none from between two resets that
	// the user will be told of as one. Its sequences would be spliced, and a
	// peer could fill memory by resetting.
	if c.reset != nil {
		c.loss.In += c.received.truncate(c.stale)
	}
	c.stale = c.received.count()
}
