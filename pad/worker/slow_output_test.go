package worker_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/x3"
)

// Field case 21.
func TestJobFromATerminalThatHangsUpIsPrintedWhole(t *testing.T) {
	run := func(t *testing.T, u setup) {
		u.editSnapshot = func(s *config.Snapshot) {
			desk := door()
			desk.Terminal.Profile, desk.Terminal.Banner, desk.Listen.Port = "transparent", "", 24
			s.Ports = append(s.Ports, desk)
		}
		s := newSite(t, u)
		var d *device
		if u.attachment != application {
			d = s.device()
		}
		conn, err := s.net.Dial(s.front.address(24), simnet.Linux)
		s.must(err)
		want := job(220_000)
		go func() {
			_, _ = conn.Write(append([]byte("1234\r"), want...))
			_ = conn.Close()
		}()
		if d == nil {
			d = s.device()
		}
		s.until(4*time.Minute, "the job", func() bool { return len(d.paper()) == len(want) })
		time.Sleep(time.Minute)
		s.expectWhole(d.paper(), want)
		s.front.expectWhole(nil, nil)
	}
	everyWay(t, allAttachments, func(t *testing.T, tr transport, a attachment) { run(t, steadyPrinter(tr, a)) })
	everyTransport(t, func(t *testing.T, tr transport) {
		u := ser2net(tr, 9600)
		u.hop = true
		run(t, u)
	})
	simulate(t, "a server that makes room once a minute, with no speed stated", func(t *testing.T) {
		u := ser2net(transports[0], 9600)
		u.stated, u.tcp.Step = false, 60<<10
		run(t, u)
	})
}

// Field case 22, and each other reason to close a line.
func TestLineIsClosedOnlyWhenItHasFinished(t *testing.T) {
	for name, end := range map[string]func(*site){
		"hangUpOnClear": nil,
		"an edit": func(s *site) {
			s.editPort = func(p *config.Port) { p.Connect.Remote.Login = []line.LoginStep{{}} }
			s.Apply(s.snapshot())
		},
		"a drain": func(s *site) { go s.Drain(s.t.Context()) },
	} {
		for how, stated := range map[string]bool{"paced": true, "no speed stated": false} {
			t.Run(name+", "+how, func(t *testing.T) {
				everyTransport(t, func(t *testing.T, tr transport) {
					u := ser2net(tr, 19200)
					u.stated, u.editPort = stated, func(p *config.Port) { p.HangUpOnClear = end == nil }
					s := newSite(t, u)
					d, h := s.connect()
					want := job(30_000)
					if h.sendAndClear(want); end != nil {
						end(s)
					}
					limit := map[bool]time.Duration{true: 20 * time.Second, false: 40 * time.Second}[stated]
					s.until(limit, "the hang-up", func() bool {
						d.send(xon)
						return d.finished() || len(d.signalled()) > 0
					})
					s.expectWhole(d.paper(), want)
				})
			})
		}
	}
}

func TestIdleLineIsClosedAtOnce(t *testing.T) {
	everyWay(t, allAttachments, func(t *testing.T, tr transport, a attachment) {
		u := ser2net(tr, 300)
		u.attachment = a
		s := newSite(t, u)
		d, h := s.connect()
		h.send(job(300))
		time.Sleep(13 * time.Second)
		h.clear()
		go s.Drain(t.Context())
		s.until(10*time.Millisecond, "the close", d.finished)
	})
}

// An application that talks while it reads would draw a reset from a closed socket.
func TestApplicationIsReadUntilItHasFinished(t *testing.T) {
	everyWay(t, []attachment{application}, func(t *testing.T, tr transport, a attachment) {
		u := steadyPrinter(tr, a)
		u.tcp = simnet.Linux
		s := newSite(t, u)
		d, h := s.connect()
		want := job(60_000)
		h.sendAndClear(want)
		s.until(70*time.Second, "the job", func() bool {
			if d.send('.'); d.released() && len(d.paper()) < len(want)-u.buffer && tr.protocol != line.SSH {
				t.Fatalf("closed with %d bytes read", len(d.paper()))
			}
			return d.finished()
		})
		if !bytes.Equal(d.paper(), want) {
			t.Errorf("%d bytes arrived", len(d.paper()))
		}
	})
}

// Field case 23.
func TestFlowControlActsAtOnce(t *testing.T) {
	everyWay(t, []attachment{connectLine, listenPort}, func(t *testing.T, tr transport, a attachment) {
		u := ser2net(tr, 9600)
		u.attachment, u.packetSize, u.window = a, 4096, 7
		s := newSite(t, u)
		d, h := s.connect()
		want := job(40_000)
		h.send(want)
		time.Sleep(3 * time.Second)
		before := len(d.paper())
		d.send(xoff)
		time.Sleep(time.Minute)
		if more := len(d.paper()) - before; more > 480+48 { // half a second, and one tick of the device
			t.Errorf("%d more bytes came after X-OFF", more)
		}
		d.send(xon)
		s.until(40*time.Second, "the rest", func() bool { return len(d.paper()) == len(want) })
		s.expectWhole(d.paper(), want)
	})
}

func TestPacingNeverStarvesTheLine(t *testing.T) {
	for _, speed := range []int{50, 110, 300, 9600, 115200} {
		simulate(t, "Telnet", func(t *testing.T) {
			s := newSite(t, ser2net(transports[1], speed))
			d, h := s.connect()
			want := bytes.Repeat([]byte{0xFF}, speed*3) // which Telnet doubles
			h.send(want)
			s.until(31*time.Second, "the job", func() bool { return len(d.paper()) == len(want) })
			d.with(func() {
				if d.starved > 0 {
					t.Errorf("at %d bit/s the line was idle for %v", speed, d.starved)
				}
			})
		})
	}
}

func TestPacingCanBeTurnedOff(t *testing.T) {
	everyTransport(t, func(t *testing.T, tr transport) {
		u := ser2net(tr, 16_000_000)
		u.buffer, u.editPort = 100_000, func(p *config.Port) { p.Terminal.LineSpeed, p.Terminal.Unpaced = 300, true }
		s := newSite(t, u)
		d, h := s.connect()
		h.send(job(50_000))
		s.until(time.Second, "the job", func() bool { return len(d.paper()) == 50_000 })
	})
}

func TestDiscardActsAtOnce(t *testing.T) {
	const displayInterrupt = 0x0F
	for name, discard := range map[string]func(*device){
		"break":             (*device).sendBreak,
		"display interrupt": func(d *device) { d.send(displayInterrupt) },
	} {
		t.Run(name, func(t *testing.T) {
			everyTransport(t, func(t *testing.T, tr transport) {
				if tr.protocol == line.Raw && name == "break" {
					return
				}
				u := ser2net(tr, 9600)
				u.editSnapshot = func(s *config.Snapshot) { s.Profiles[1].Values[x3.DisplayInterrupt] = displayInterrupt }
				s := newSite(t, u)
				d, h := s.connect()
				h.sendAndClear(job(40_000))
				time.Sleep(3 * time.Second)
				before := len(d.paper())
				discard(d)
				time.Sleep(time.Minute)
				most := 560
				if tr.protocol == line.RFC2217 {
					most = 48 // one tick of the device, for the server is purged
				}
				if more := len(d.paper()) - before; more > most {
					t.Errorf("%d more bytes came", more)
				}
				if l := s.lost(); l.Reasons != "discarded" || l.In+len(d.paper()) < 40_000-48 {
					t.Errorf("printed %d and reported %+v", len(d.paper()), l)
				}
			})
		})
	}
}

func TestBreakWaitsForTheLine(t *testing.T) {
	everyTransport(t, func(t *testing.T, tr transport) {
		if tr.protocol == line.Raw {
			return
		}
		s := newSite(t, ser2net(tr, 1200))
		d, h := s.connect()
		h.send(job(3000))
		h.with(func() { h.queue = append(h.queue, x29Break) })
		h.send(job(100))
		s.until(35*time.Second, "the job", func() bool { return len(d.paper()) == 3100 })
		if got := d.signalled(); !slices.Equal(got, []signal{{"break", 3000}}) {
			t.Errorf("got %v", got)
		}
	})
}

// Field case 24.
func TestPrintingLineIsNotIdle(t *testing.T) {
	for name, edit := range map[string]func(*config.Port){
		"clearAfterIdle": func(p *config.Port) { p.ClearAfterIdle = 3 * time.Second },
		"idleTimeout": func(p *config.Port) {
			if p.ClearAfterIdle = 3 * time.Second; p.Listen != nil {
				p.ClearAfterIdle, p.Listen.IdleTimeout = 0, 3*time.Second
			}
		},
	} {
		for how, stated := range map[string]bool{"paced": true, "no speed stated": false} {
			t.Run(name+", "+how, func(t *testing.T) {
				everyWay(t, []attachment{connectLine, listenPort}, func(t *testing.T, tr transport, a attachment) {
					if !stated && a == listenPort && tr.protocol == line.SSH {
						return // the client takes it all at once, and nothing tells how slow it is
					}
					u := steadyPrinter(tr, a)
					u.stated, u.editPort = stated, edit
					s := newSite(t, u)
					d, h := s.connect()
					want := job(20_000)
					h.send(want)
					s.until(40*time.Second, "the clear", h.isOver)
					s.expectWhole(d.paper(), want)
				})
			})
		}
	}
}

// Field case 25.
func TestOutputForOneCallerNeverReachesTheNext(t *testing.T) {
	rfc2217 := transport{protocol: line.RFC2217}
	redial := func(d *device) {
		d.tell(carrierOff)
		time.Sleep(5 * time.Second)
		d.with(func() { d.printed = nil })
		d.tell(carrierOn)
	}
	expectNothing := func(s *site, d *device, h *host) {
		s.t.Helper()
		time.Sleep(time.Minute)
		if got := d.paper(); len(got) > 0 || !h.isOver() {
			s.t.Errorf("the next caller got %d bytes; the call is over: %v", len(got), h.isOver())
		}
		if l := s.lost(); l.In == 0 || l.Reasons != "carrier_lost" {
			s.t.Errorf("reported %+v", l)
		}
	}
	for name, framing := range map[string]config.Framing{"suspended": "", "suspended and framed": config.LengthPrefix} {
		simulate(t, name, func(t *testing.T) {
			u := ser2net(rfc2217, 9600)
			u.editPort = func(p *config.Port) { p.Framing = framing }
			s := newSite(t, u)
			d, h := s.connect()
			d.tell(comPort("\x6c"))
			time.Sleep(time.Second)
			h.send([]byte("BALANCE 12.34"))
			time.Sleep(time.Second)
			redial(d)
			d.tell(comPort("\x6d"))
			expectNothing(s, d, h)
			if got := d.signalled(); len(got) != 1 || got[0].name != "purge" || d.released() {
				t.Errorf("the server got %v; closed: %v", got, d.released())
			}

			s.call().send([]byte("HELLO"))
			s.until(time.Second, "the next call's output", func() bool { return bytes.HasSuffix(d.paper(), []byte("HELLO")) })
		})
	}
	simulate(t, "stopped by X-OFF", func(t *testing.T) {
		s := newSite(t, ser2net(rfc2217, 300))
		d, h := s.connect()
		h.send(job(1000))
		d.send(xoff)
		redial(d)
		d.send(xon)
		expectNothing(s, d, h)
	})
	// Neither of these servers acts on the purge in time.
	for name, size := range map[string]int{"behind more than TCP holds": 300_000, "ignored": 4000} {
		simulate(t, "a purge that is "+name, func(t *testing.T) {
			u := ser2net(rfc2217, 1200)
			u.editPort = func(p *config.Port) { p.Terminal.Unpaced = true }
			s := newSite(t, u)
			d, h := s.connect()
			d.with(func() { d.deaf = true })
			h.send(job(size))
			time.Sleep(3 * time.Second)
			d.tell(carrierOff)
			s.until(3*time.Second, "the line being closed", d.released)
			s.device()
			s.expectLog("the last caller's output")
		})
	}
}

func TestSlowReaderAlwaysShowsProgress(t *testing.T) {
	everyWay(t, allAttachments, func(t *testing.T, tr transport, a attachment) {
		if tr.protocol == line.SSH {
			return // its window takes the whole job
		}
		u := steadyPrinter(tr, a)
		u.packetSize, u.window = 1024, 7
		s := newSite(t, u)
		d, h := s.connect()
		h.send(job(400_000))
		for last := 0; last < 100_000; {
			s.until(8*time.Second, "an acknowledgement", func() bool {
				_, acked := h.counts()
				moved := acked > last
				if last = acked; acked-len(d.paper()) > 20<<10 {
					t.Fatalf("%d bytes are acknowledged and %d printed", acked, len(d.paper()))
				}
				return moved
			})
		}
	})
}

func TestBreakAfterALongJobDoesNotSilenceTheLine(t *testing.T) {
	for name, test := range map[string]struct {
		stated bool
		speed  int
		within time.Duration
	}{"paced": {true, 9600, 66 * time.Second}, "faster than is assumed": {false, 115200, 11 * time.Second}} {
		simulate(t, name, func(t *testing.T) {
			u := ser2net(transports[1], test.speed)
			u.stated = test.stated
			d, h := newSite(t, u).connect()
			h.send(job(60_000))
			h.with(func() { h.queue = append(h.queue, x29Break) })
			time.Sleep(test.within)
			if got := d.signalled(); !slices.Equal(got, []signal{{"break", 60_000}}) {
				t.Errorf("got %v", got)
			}
		})
	}
}

func TestSlowestLineIsNotTakenForAStalledOne(t *testing.T) {
	everyTransport(t, func(t *testing.T, tr transport) {
		u := steadyPrinter(tr, connectLine)
		u.speed, u.tcp.Step = 300, 2920
		s := newSite(t, u)
		d, h := s.connect()
		want := job(10_000)
		h.sendAndClear(want)
		s.until(6*time.Minute, "the job", func() bool { return len(d.paper()) == len(want) })
		s.expectWhole(d.paper(), want)
	})
}

// The pause fits in the server's TCP buffer, so nothing shows it but the server's late close.
func TestServerThatWasStoppedUnseenDrawsNoReset(t *testing.T) {
	simulate(t, "Raw", func(t *testing.T) {
		u := ser2net(transports[0], 19200)
		u.editPort = func(p *config.Port) { p.HangUpOnClear = true }
		s := newSite(t, u)
		d, h := s.connect()
		h.sendAndClear(job(50_000))
		d.jam(true)
		time.Sleep(20 * time.Second)
		d.jam(false)
		s.until(time.Minute, "the close", d.released)
		if !d.finished() {
			t.Errorf("closed with %d bytes printed", len(d.paper()))
		}
	})
}
