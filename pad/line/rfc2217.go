package line

import (
	"net"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/internal/pulse"
	"github.com/padpool/padpool/pad/line/internal/comport"
	"github.com/padpool/padpool/pad/line/internal/telnet"
)

const (
	breakLength = 250 * time.Millisecond
	// hangUpLength is ample for a modem, which by default needs 50 ms.
	hangUpLength = 500 * time.Millisecond
	// confirmLimit is how long a server has to confirm the settings.
	confirmLimit = 3 * time.Second
	// deafLimit is how long output stays suspended while no one reads.
	deafLimit = 10 * time.Second
)

// serialPort is the part of a telnetConn that RFC 2217 adds. The conn's lock
// guards it.
type serialPort struct {
	out    *output
	client comport.Client
	opened time.Time
	transmitter

	suspended atomic.Bool   // the server has asked for no more
	gated     atomic.Bool   // a signal is queued that waits for it to relent
	turn      atomic.Uint64 // rises as Read begins and ends, so is odd within it
}

func newRFC2217(conn net.Conn, l *pulse.Monitor, serial Serial) *telnetConn {
	c := newTelnet(conn, l, telnet.ComPortServer)
	c.port = &serialPort{out: c.output, client: comport.Client{Wanted: serial.settings()}, opened: time.Now()}
	c.port.speed, c.port.limit = serial.Speed, maxSignalWait
	return c
}

func (s Serial) settings() comport.Settings {
	return comport.Settings{
		Speed:    s.Speed,
		DataBits: s.DataBits,
		Parity:   comport.ParityNamed(string(s.Parity)),
		StopBits: comport.StopBits(s.StopBits),
		Flow:     comport.FlowNamed(string(s.FlowControl)),
	}
}

func (p *serialPort) receive(code byte, value []byte) Event {
	switch p.client.Receive(code, value) {
	case comport.None:
	case comport.Break:
		return Break
	case comport.CarrierLost:
		return CarrierLost
	case comport.Suspend:
		p.suspended.Store(true)
		if !p.gated.Swap(true) {
			p.out.signal(p.awaitResume)
		}
	case comport.Resume:
		p.suspended.Store(false)
		p.out.wake()
	case comport.SignatureAsked:
		p.out.send(comport.Signature())
	}
	return NoEvent
}

func (p *serialPort) awaitResume() {
	p.awaitResumeOnce()
	p.gated.Store(false)
	// The server may have asked again while this signal still counted as queued.
	p.awaitResumeOnce()
}

// awaitResumeOnce gives up if Read is no longer being called. The caller may be
// waiting for this very output to leave, so that RESUME would never be seen.
// TCP's own flow control then has to do.
func (p *serialPort) awaitResumeOnce() {
	for {
		turn := p.turn.Load()
		if p.out.await(time.After(deafLimit), func() bool { return !p.suspended.Load() }) {
			return
		}
		if turn%2 == 0 && turn == p.turn.Load() {
			p.suspended.Store(false)
		}
	}
}

func (p *serialPort) sendBreak() { p.pulse(comport.BreakOn, comport.BreakOff, breakLength) }
func (p *serialPort) hangUp()    { p.pulse(comport.DTROff, comport.DTROn, hangUpLength) }

func (p *serialPort) pulse(start, end comport.Control, length time.Duration) {
	idleAt := p.idleAt()
	p.occupy(length)
	p.out.signal(func() {
		p.out.pause(time.Until(idleAt))
		p.out.sendNow(start.Append(nil))
		p.out.pause(length)
		p.out.sendNow(end.Append(nil))
	})
}

func (p *serialPort) status(agreed bool) Status {
	s := Status{Errors: Errors{Framing: p.client.Framing, Parity: p.client.Parity, Overrun: p.client.Overrun}}
	switch {
	case time.Since(p.opened) < confirmLimit:
	case agreed:
		s.Unconfirmed = p.client.Unconfirmed()
	default:
		s.Unconfirmed = "the server has not agreed to RFC 2217, so no setting is applied"
	}
	return s
}
