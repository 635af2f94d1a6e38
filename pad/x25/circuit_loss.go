package x25

import "bytes"

// Loss counts the octets of text that a circuit has not got through. PAD
// messages are left out.
type Loss struct {
	// In arrived during a reset or a clear, or was undone by one.
	In uint64
	// Out never left, or was unacknowledged at a reset that the user did not ask for.
	Out uint64
	// Unacknowledged had left when the call ended. The peer may well have it.
	Unacknowledged uint64
}

// ledger is what a circuit keeps to account for its text.
type ledger struct {
	loss Loss
	// sizes has the text in each packet in flight, by P(S).
	sizes []uint16
	// unsent is what a PVC still held at its end, and midway is set if that begins
	// within a packet sequence.
	unsent []Data
	midway bool
}

// Lost returns the counts so far.
func (c *Circuit) Lost() Loss { return c.loss }

// TakeUnsent returns the packets that a PVC had not sent when it ended, for Send
// on the next. They do not count as lost. If midway, the first of them belong to
// a packet sequence whose start has gone.
func (c *Circuit) TakeUnsent() (packets []Data, midway bool) {
	packets, midway = c.unsent, c.midway
	c.unsent, c.midway = nil, false
	return packets, midway
}

func (d Data) text() uint64 {
	if d.Q {
		return 0
	}
	return uint64(len(d.Payload))
}

func (c *Circuit) textInFlight() (n uint64) {
	for ps := c.lowestPS; ps != c.nextPS; ps = c.channel.Modulo.next(ps) {
		n += uint64(c.sizes[ps])
	}
	return n
}

// dropSending drops the oldest packet that waits to be sent.
func (c *Circuit) dropSending() {
	c.loss.Out += c.sending.front().text()
	c.sending.pop()
}

// dropSequence drops the rest of a half-sent sequence, which the peer would take
// for a whole one.
func (c *Circuit) dropSequence() {
	for c.midSend && c.sending.count > 0 && c.sending.front().Q == c.sendingQ {
		c.midSend = c.sending.front().M
		c.dropSending()
	}
}

// endSending empties the queue at the end of a call.
func (c *Circuit) endSending() {
	c.loss.Unacknowledged += c.textInFlight()
	if c.sendingQ {
		c.dropSequence()
	}
	for c.sending.count > 0 {
		if !c.pvc {
			c.dropSending()
			continue
		}
		d := c.sending.front()
		d.Payload, c.midway = bytes.Clone(d.Payload), c.midSend
		c.unsent = append(c.unsent, d)
		c.sending.pop()
	}
}

// ignore counts a packet that is not acted on, if it holds text.
func (c *Circuit) ignore(t Type, packet []byte) {
	if t == TypeData && packet[0]&bitQ == 0 {
		c.loss.In += uint64(max(len(packet)-headerSize-int(c.channel.Modulo/Modulo128), 0))
	}
}

// Withhold stops acknowledging what is consumed, because the user cannot be sure
// of passing it on. The peer's window then closes.
func (c *Circuit) Withhold() {
	if !c.withholding {
		c.withholding, c.allowedPR = true, c.sentPR
	}
}

// Acknowledge makes an exception to Withhold for what has been consumed so far.
func (c *Circuit) Acknowledge() { c.allowedPR = c.consumedPR }

// pr is the P(R) to send.
func (c *Circuit) pr() sequence {
	if c.withholding {
		return c.allowedPR
	}
	return c.consumedPR
}
