package worker_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/route"
)

// Field case 27.
func TestLineThatDiesBehindUnreadInputIsFound(t *testing.T) {
	for name, death := range map[string]struct {
		cause func(*simnet.Conn)
		found time.Duration
	}{
		"reset":    {(*simnet.Conn).Reset, time.Second},
		"vanished": {(*simnet.Conn).Vanish, simnet.Silence + time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			everyWay(t, allAttachments, func(t *testing.T, tr transport, a attachment) {
				u := steadyPrinter(tr, a)
				u.hop = a == connectLine
				s := newSite(t, u)
				d, h := s.connect()
				h.stall(true)
				d.send(job(150_000)...)
				time.Sleep(time.Second)
				death.cause(d.tcp)
				d.switchOff()
				time.Sleep(death.found)

				h.send(job(1000))
				s.until(max(30*time.Second-death.found, time.Second), "the clear", h.isOver)
				s.until(time.Second, "the close", func() bool { return d.released() && s.records() == 1 })
				if _, acked := h.counts(); acked > 0 {
					t.Errorf("%d bytes were acknowledged for a dead line", acked)
				}
				if l := s.lost(); l.Out < 90_000 || !strings.Contains(l.Reasons, "stalled") {
					t.Errorf("reported %+v", l)
				}
				if a == connectLine {
					s.device()
					s.call()
				}
			})
		})
	}
}

// Nothing may be acknowledged for a line that has gone, and a host that echoes
// takes no more until it is.
func TestHalfClosedLineIsAnsweredUntilItsInputHasGone(t *testing.T) {
	everyWay(t, allAttachments, func(t *testing.T, tr transport, a attachment) {
		s := newSite(t, steadyPrinter(tr, a))
		d, h := s.connect()
		h.with(func() { h.echoes = true })
		want := job(30_000)
		d.send(want...)
		d.hangUp()
		s.until(2*time.Minute, "the clear", h.isOver)
		if !bytes.Equal(h.got(), want) {
			t.Errorf("%d bytes of %d arrived", len(h.got()), len(want))
		}
	})
}

// Field case 28.
func TestClearedCallLetsGoOfAReaderThatTakesNothing(t *testing.T) {
	everyWay(t, allAttachments, func(t *testing.T, tr transport, a attachment) {
		u := steadyPrinter(tr, a)
		u.packetSize, u.window = 4096, 7
		u.editSnapshot = func(s *config.Snapshot) { s.MaxCalls = 1 }
		s := newSite(t, u)
		d, h := s.connect()
		d.jam(true)
		h.send(job(3 << 20))
		time.Sleep(10 * time.Minute)
		if d.released() || h.isOver() {
			t.Fatal("a call that is only stalled was ended")
		}
		h.clear()
		if time.Sleep(5 * time.Second); a == application {
			second := s.dialHost(callRequest)
			s.until(time.Second, "a refusal at maxCalls", func() bool { return second.isOver() && !second.isConnected() })
		}
		s.until(26*time.Second, "the close", func() bool { return d.released() && s.Report().Calls == 0 })

		d.jam(false)
		if tr.protocol == line.SSH {
			return // the rest would take half an hour
		}
		s.until(time.Minute, "the end", d.finished)
		sent, _ := h.counts()
		// At most one write is in doubt.
		if l := s.lost(); l.Reasons != "stalled" || l.In < sent-len(d.paper())-100 || l.In > sent-len(d.paper())+2048 {
			t.Errorf("sent %d, printed %d and reported %+v", sent, len(d.paper()), l)
		}
	})
}

func TestEndOfADrainCountsWhatItDrops(t *testing.T) {
	everyTransport(t, func(t *testing.T, tr transport) {
		u := ser2net(tr, 300)
		u.packetSize, u.window = 1024, 7
		s := newSite(t, u)
		d, h := s.connect()
		h.send(job(20_000))
		began := time.Now()
		s.Stop()
		if took := time.Since(began); took > 26*time.Second {
			t.Errorf("stopping took %v", took)
		}
		sent, _ := h.counts()
		if l := s.lost(); l.Reasons != "drain" || l.In < sent-len(d.paper())-2 || l.In > sent-len(d.paper())+20 {
			t.Errorf("sent %d, printed %d and reported %+v", sent, len(d.paper()), l)
		}
	})
}

func TestLostLineIsNotKeptOpenToFinish(t *testing.T) {
	simulate(t, "Raw", func(t *testing.T) {
		u := ser2net(transports[0], 9600)
		u.hop, u.stated, u.editPort = true, false, func(p *config.Port) { p.HangUpOnClear = true }
		s := newSite(t, u)
		d, h := s.connect()
		h.sendAndClear(job(60_000))
		time.Sleep(5 * time.Second)
		s.Grant(config.Grants{Epoch: 2})
		s.until(time.Second, "the close", d.released)
	})
}

func onPVC(u setup, framing config.Framing) setup {
	pvc := &config.PVC{Uplink: "core", Remote: pvcEnds[0], Local: pvcEnds[1]}
	u.editPort = func(p *config.Port) { p.PVC, p.Framing = pvc, framing }
	u.editService = func(sv *config.Service) { sv.PVC, sv.Framing = pvc, framing }
	return u
}

// stalledPVC returns a device whose PVC is up, and whose host acknowledges nothing.
func (s *site) stalledPVC() (d *device, h *host) {
	if s.attachment == connectLine {
		d = s.device()
	}
	if h = s.dialHost(pvcSetup); d == nil {
		d = s.device()
	}
	s.until(time.Second, "the PVC", h.isConnected)
	h.stall(true)
	return d, h
}

// Field case 30.
func TestPVCSendsWhatWaitedWhenItIsBack(t *testing.T) {
	lines := []attachment{connectLine, application}
	// A message of 300 is cut off in its third packet, and cannot be finished.
	for size, first := range map[int]int{20: 2, 300: 1} {
		t.Run(fmt.Sprint("messages of ", size), func(t *testing.T) {
			everyWay(t, lines, func(t *testing.T, tr transport, a attachment) {
				u := onPVC(steadyPrinter(tr, a), config.LengthPrefix)
				u.hop = true
				s := newSite(t, u)
				d, h := s.stalledPVC()
				want := job(100 * size)
				for i := range 100 {
					d.send(append(binary.BigEndian.AppendUint16(nil, uint16(size)), want[i*size:][:size]...)...)
				}
				time.Sleep(time.Second)
				h.tcp.Reset()
				time.Sleep(time.Minute)

				h = s.dialHost(pvcSetup)
				s.until(time.Second, "the rest", func() bool { return bytes.Equal(h.got(), want[first*size:]) })
				if h.with(func() {}); len(h.messages) != 100-first {
					t.Errorf("got %d messages", len(h.messages))
				}
				if l := s.lost(); l != (loss{Out: first * size, Reasons: "link_lost"}) {
					t.Errorf("reported %+v", l)
				}
			})
		})
	}
	for _, size := range []int{1000, 100_000} {
		t.Run(fmt.Sprint("a stream of ", size), func(t *testing.T) {
			everyWay(t, lines, func(t *testing.T, tr transport, a attachment) {
				s := newSite(t, onPVC(steadyPrinter(tr, a), ""))
				d, h := s.stalledPVC()
				want := job(size)
				d.send(want...)
				time.Sleep(time.Second)
				h.tcp.Reset()
				time.Sleep(time.Millisecond)

				h = s.dialHost(pvcSetup)
				s.until(time.Second, "the rest", func() bool { return bytes.Equal(h.got(), want[256:]) })
			})
		})
	}
	simulate(t, "or counts it if the line goes first", func(t *testing.T) {
		s := newSite(t, onPVC(steadyPrinter(transports[0], connectLine), ""))
		d, h := s.stalledPVC()
		d.send(job(50_000)...)
		time.Sleep(time.Second)
		h.tcp.Reset()
		time.Sleep(time.Minute)
		d.tcp.Reset()
		s.device()
		if l := s.lost(); l != (loss{Out: 50_000, Reasons: "link_lost,line_lost"}) {
			t.Errorf("reported %+v", l)
		}
	})
}

// Field case 31.
func TestFramedLineIsClosedWhenItsCallFails(t *testing.T) {
	everyWay(t, []attachment{connectLine, listenPort}, func(t *testing.T, tr transport, a attachment) {
		u := steadyPrinter(tr, a)
		u.editPort = func(p *config.Port) {
			p.Framing, p.Autocall = config.LengthPrefix, &config.Autocall{Selection: "777", Trigger: config.OnConnect}
		}
		s := newSite(t, u)
		s.until(time.Second, "the close", s.device().finished)
	})
}

func TestInputForACallThatFailsIsCounted(t *testing.T) {
	for _, framing := range []config.Framing{"", config.LengthPrefix} {
		simulate(t, "framing "+string(framing), func(t *testing.T) {
			u := steadyPrinter(transports[0], connectLine)
			u.editPort = func(p *config.Port) {
				p.Framing, p.Autocall = framing, &config.Autocall{Selection: "777", Trigger: config.OnData}
			}
			u.editSnapshot = func(s *config.Snapshot) {
				s.Uplinks[0].Endpoints, s.Uplinks[0].Routes = []config.Endpoint{{Host: "127.0.0.1", Port: 9999}}, []route.Route{{}}
			}
			s := newSite(t, u)
			s.device().send([]byte("\x00\x04sale")...)
			s.until(2*time.Second, "the record", func() bool { return s.records() == 1 })
			if l := s.lost(); l != (loss{Out: 6, Reasons: "call_failed"}) {
				t.Errorf("reported %+v", l)
			}
		})
	}
}

func TestCutLineOfUnknownSpeedCountsWhatIsInDoubt(t *testing.T) {
	for reason, cut := range map[string]func(*site, *device){
		"drain":        func(s *site, _ *device) { s.Stop() },
		"carrier_lost": func(_ *site, d *device) { d.tell(carrierOff) },
	} {
		simulate(t, reason, func(t *testing.T) {
			u := ser2net(transport{protocol: line.RFC2217}, 9600)
			u.stated, u.buffer = false, 64<<10
			s := newSite(t, u)
			d, h := s.connect()
			h.send(job(50_000))
			time.Sleep(time.Second)
			cut(s, d)
			time.Sleep(time.Minute)
			if l, lost := s.lost(), 50_000-len(d.paper()); l.Reasons != reason || lost < 30_000 || l.In < lost || l.In > lost+3000 {
				t.Errorf("%d bytes were lost, and it reported %+v", lost, l)
			}
		})
	}
}

func TestOrdinaryEndingsReportNoLoss(t *testing.T) {
	person := func(u setup) setup {
		u.editPort = func(p *config.Port) { p.Terminal.Profile = "" }
		return u
	}
	everyWay(t, []attachment{connectLine, listenPort}, func(t *testing.T, tr transport, a attachment) {
		u := person(ser2net(tr, 9600))
		u.attachment = a
		s := newSite(t, u)
		d, h := s.connect()
		h.send(bytes.Repeat([]byte("x"), 200))
		time.Sleep(time.Second)
		d.tcp.Vanish() // so what the PAD sends next, which is not the host's text, is never taken
		h.with(func() { h.queue = append(h.queue, x29Break) })
		s.until(time.Minute, "the record", func() bool { return s.records() == 1 })
		s.expectWhole(nil, nil)
	})
	simulate(t, "a last line that ends in CR LF", func(t *testing.T) {
		u := person(steadyPrinter(transports[0], listenPort))
		s := newSite(t, u)
		d, h := s.connect()
		d.send([]byte("\x10SET 3:2\r")...)
		time.Sleep(2 * time.Second)
		d.send([]byte("bye\r\n")...)
		s.until(time.Second, "the line", func() bool { return string(h.got()) == "bye\r" })
		h.clear()
		s.until(5*time.Second, "the record", func() bool { return s.records() == 1 })
		s.expectWhole(nil, nil)
	})
}

func TestIdleTimeoutClosesATerminalThatHasStoppedReading(t *testing.T) {
	simulate(t, "Raw", func(t *testing.T) {
		u := steadyPrinter(transports[0], listenPort)
		u.editPort = func(p *config.Port) { p.Terminal.Profile, p.Listen.IdleTimeout = "", 5*time.Second }
		s := newSite(t, u)
		d := s.device()
		d.jam(true)
		d.send(bytes.Repeat([]byte("PAR?\r"), 100)...)
		s.until(75*time.Second, "the close", d.released)
	})
}
