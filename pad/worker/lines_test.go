package worker_test

import (
	"errors"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/worker"
)

func TestLineIsRedialled(t *testing.T) {
	t.Parallel()
	ts, host := newServer(t), newServer(t)
	p := start(t, snapshot(connectPort("till", "5678", ts), uplink("core", host.address())))
	for range 2 {
		conn := ts.accept()
		_, _ = conn.Write([]byte("Port already in use\r\n"))
		_ = conn.Close()
	}
	p.expectMetric(2, "padpool_redials_total")

	term := ts.terminal()
	term.Send("1234\r")
	peer := host.answer()
	p.expectLine("till/0", "busy", func(l config.LineReport) bool { return l.Up && l.Busy })

	_ = ts.Close()
	term.Close()
	peer.expectClear("00 00")
	p.expectLine("till/0", "down", func(l config.LineReport) bool { return !l.Up && l.Message != "" })
	p.expectMetric(1, "padpool_lines", "down")
}

func TestRangeHasConsecutivePortsAndAddresses(t *testing.T) {
	t.Parallel()
	// Take the port above a dead one, so that both are this test's own.
	var second *server
	first := dialTo(deadAddress(t))
	for second == nil {
		if l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(first.Remote.Port) + 1}); err == nil {
			second = &server{t, l}
			t.Cleanup(func() { _ = l.Close() })
		} else {
			first = dialTo(deadAddress(t))
		}
	}
	port := connectPort("tills", "0099", second)
	port.Connect = &config.Connect{Dial: *first, Count: 2}
	p := start(t, snapshot(port, door()))
	till, staff := second.terminal(), p.terminal()
	p.expectLine("tills/0", "refused", func(l config.LineReport) bool { return l.Reason == "Refused" })

	staff.Send("0099\r")
	staff.Expect("CLR DER")
	staff.Send("0100\r")
	till.Expect("COM")
}

func TestAutocallOnData(t *testing.T) {
	t.Parallel()
	host, port := newServer(t), door()
	port.Terminal.Profile, port.Autocall = "transparent", &config.Autocall{Selection: "1234DPOS", Trigger: config.OnData}
	p := start(t, snapshot(port, uplink("core", host.address())))
	card := peertest.NewTerminal(t, p.dial(doorPort))
	for _, sale := range []string{"\x02sale 1\x03", "CLR\r"} {
		card.Send(sale)
		peer := host.peer()
		peer.expect(callPacket + text("POS"))
		peer.send(acceptPacket)
		peer.expect("10 01 00" + text(sale))
		peer.send("10 01 20 06", clearPacket)
		card.ExpectNext("\x06")
		peer.expect(clearConfirm)
	}
}

func TestInputThatPlacesACallIsNotCountedAsStalled(t *testing.T) {
	t.Parallel()
	host, port := newServer(t), door()
	port.Autocall = &config.Autocall{Selection: "1234", Trigger: config.OnData}
	p := start(t, snapshot(port, uplink("core", host.address())))
	p.terminal().Send("sale\r")
	host.answer().expect("10 01 00" + text("sale\r"))
	if n := p.metric("padpool_stalled_seconds_total"); n != 0 {
		t.Errorf("stalled for %v s", n)
	}
}

func TestAutocallAlwaysAndOnConnect(t *testing.T) {
	t.Parallel()
	for _, trigger := range []config.Trigger{config.Always, config.OnConnect} {
		t.Run(string(trigger), func(t *testing.T) {
			t.Parallel()
			host, port := newServer(t), door()
			port.Autocall = &config.Autocall{Selection: "1234", Trigger: trigger}
			term := start(t, snapshot(port, uplink("core", host.address()))).terminal()
			host.answer().send(clearPacket)
			term.Expect("CLR DTE")
			if trigger == config.Always {
				host.answer()
				term.Expect("COM")
			} else {
				term.Send("STAT\r")
				term.Expect("FREE")
			}
		})
	}
}

func TestIdleCallIsClearedAndTheLineHungUp(t *testing.T) {
	t.Parallel()
	ts := newServer(t)
	port := connectPort("modem", "1", ts)
	port.ClearAfterIdle, port.HangUpOnClear = 100*time.Millisecond, true
	start(t, snapshot(port, echoService("9999")))
	term := ts.terminal()
	term.Send("9999\r")
	term.Expect("COM")
	if rest := term.ExpectEnd(); !strings.Contains(rest, "CLR") {
		t.Errorf("hung up with %q, before the clear signal", rest)
	}
	term.Close()
	ts.terminal()
}

func TestLockedPortHasNoCommandMode(t *testing.T) {
	t.Parallel()
	host, port := newServer(t), door()
	port.Terminal.Locked, port.Autocall = true, &config.Autocall{Selection: "1234", Trigger: config.OnConnect}
	term := start(t, snapshot(port, uplink("core", host.address()))).terminal()
	peer := host.answer()
	term.Expect("COM")
	term.Send("\x10")
	peer.expect("10 01 00 10")
}

func TestSessionLimitAndIdleTimeout(t *testing.T) {
	t.Parallel()
	port := door()
	port.Listen.MaxSessions = 1
	p := start(t, snapshot(port))
	first := p.terminal()
	second := peertest.NewTerminal(t, p.dial(doorPort))
	if said := second.ExpectEnd(); !strings.Contains(said, "in use") {
		t.Errorf("the second terminal was told %q", said)
	}
	second.Close()

	port = door()
	port.Listen.IdleTimeout = 50 * time.Millisecond
	p.Apply(snapshot(port))
	first.ExpectEnd()
	first.Close()
	p.expectMetric(0, "padpool_sessions")
}

func TestTerminalThatNeverReadsClosesTheWindow(t *testing.T) {
	t.Parallel()
	p := start(t, snapshot(door(), echoService("9999")))
	conn := p.dial(doorPort)
	_, _ = conn.Write([]byte("9999\r"))
	// Far more than the kernel's buffers can hold.
	chunk, total := []byte(strings.Repeat("x", 1<<20)), 0
	for ; total < 256; total++ {
		_ = conn.SetWriteDeadline(time.Now().Add(2 * time.Second))
		if _, err := conn.Write(chunk); err != nil {
			break
		}
	}
	if total == 256 {
		t.Error("the worker took 256 MiB that had nowhere to go")
	}
	other := p.terminal()
	other.Send("STAT\r")
	other.Expect("FREE")
}

func TestRawPortHintsAtTelnet(t *testing.T) {
	t.Parallel()
	ts := newServer(t)
	p := start(t, snapshot(connectPort("till", "1", ts)))
	ts.stream().Send("\xff\xfb\x03\xff\xfd\x03")
	p.expectLog("should its protocol be Telnet?")
}

func TestFailedListenerShowsOnItsOwnPortAndRecovers(t *testing.T) {
	t.Parallel()
	other := door()
	other.Name, other.Address, other.Listen = "other", "", &config.Listen{Protocol: line.Raw, Port: 24}
	var free atomic.Bool
	p := start(t, snapshot(door(), other), func(o *worker.Options) {
		listen := o.Listen
		o.Listen = func(port uint16) (net.Listener, error) {
			if port == 24 && !free.Load() {
				return nil, errors.New("address already in use")
			}
			return listen(port)
		}
	})
	if l := p.Report().Listeners; !p.Ready() || !l[0].Up || l[1].Up || l[1].Message != "address already in use" {
		t.Errorf("ready %v with listeners %+v", p.Ready(), l)
	}
	free.Store(true)
	p.expectMetric(2, "padpool_listener_up")
}

func TestWithdrawnSecretClosesTheDoor(t *testing.T) {
	t.Parallel()
	port := door()
	port.Listen.TLS = &config.ServerTLS{Secret: "gone"}
	p := start(t, snapshot(port))
	(&peer{t, p.dial(doorPort)}).expectClosed()
	if l := p.Report().Listeners[0]; l.Up || !strings.Contains(l.Message, `"gone" has been withdrawn`) {
		t.Errorf("report: %+v", l)
	}
}

func TestAutocallRefusedAtOnceDropsItsData(t *testing.T) {
	t.Parallel()
	for _, trigger := range []config.Trigger{config.OnData, config.Always} {
		t.Run(string(trigger), func(t *testing.T) {
			t.Parallel()
			port := door()
			port.Autocall = &config.Autocall{Selection: "1234", Trigger: trigger}
			p := start(t, snapshot(port))
			term := p.terminal()
			term.Send("sale")
			term.Expect("CLR NP")
			term.Close() // which is seen only if the data is not still held
			p.expectMetric(0, "padpool_sessions")
			if n := p.metric("padpool_calls_total"); trigger == config.OnData && n != 1 {
				t.Errorf("one write made %v calls", n)
			}
		})
	}
}

func TestUnattendedLineResumesAfterItsCallEnds(t *testing.T) {
	t.Parallel()
	for name, next := range map[string]string{"X-ON": "\x11two\r", "data": "two\r"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host, port := newServer(t), door()
			port.Autocall = &config.Autocall{Selection: "1234", Trigger: config.OnData}
			term := start(t, snapshot(port, uplink("core", host.address()))).terminal()
			term.Send("one\r")
			peer := host.answer()
			peer.read()
			term.Send("\x13\r")
			peer.read()
			peer.send("10 01 40"+text("held back"), clearPacket)
			peer.expect(clearConfirm)

			term.Send(next)
			term.Expect("held back")
			host.answer().expect("10 01 00" + text("two\r"))
		})
	}
}

func TestBackloggedLineIsNotIdle(t *testing.T) {
	t.Parallel()
	const size = 32 << 20 // more than the kernel's buffers
	app, port := newServer(t), door()
	port.Terminal.Profile, port.Autocall = "transparent", &config.Autocall{Selection: "1234", Trigger: config.OnConnect}
	port.ClearAfterIdle, port.Listen.IdleTimeout = 3*time.Second, 3*time.Second
	u := uplink("far", start(t, snapshot(uplink("near"), config.Service{Meta: config.Meta{Name: "app"}, Address: "1234", Connect: app.dial()})).address(xotPort))
	u.PacketSize, u.WindowSize = 4096, 7
	printer := start(t, snapshot(port, u)).dial(doorPort)
	job := app.accept()
	go func() { _, _ = job.Write(make([]byte, size)) }()

	time.Sleep(6 * time.Second)
	_ = printer.SetDeadline(time.Now().Add(patience))
	if n, err := io.CopyN(io.Discard, printer, size); err != nil {
		t.Errorf("%d bytes of %d arrived: %v", n, size, err)
	}
}

func TestPinnedFollowsEdits(t *testing.T) {
	t.Parallel()
	ts := newServer(t)
	port := connectPort("till", "1", ts)
	p := start(t, snapshot(port, echoService("9999")))
	term := ts.terminal()
	p.expectLine("till/0", "up", lineUp)
	port.Autocall = &config.Autocall{Selection: "9999", Trigger: config.Always}
	p.Apply(snapshot(port, echoService("9999")))
	term.Expect("COM")
	p.expectLine("till/0", "pinned", func(l config.LineReport) bool { return l.Pinned })
}

func TestNUIEndsWithTheCarrier(t *testing.T) {
	t.Parallel()
	ts, host := newServer(t), newServer(t)
	port := connectPort("modem", "5678", ts)
	port.Connect.Remote.Protocol = line.RFC2217
	start(t, snapshot(port, uplink("core", host.address())))
	modem := ts.stream()
	modem.Send("\xff\xfd\x2c" + carrierOn)
	modem.Expect("PAD")
	modem.Send("ID ANN\r1234\r")
	first := host.peer()
	first.expect("10 01 0B 44 12 34 56 78 0B 42 07 07 43 02 02 C6 03" + text("ANN") + "01 00 00 00")
	first.send(acceptPacket)
	modem.Expect("COM")

	modem.Send(carrierOff)
	first.expectClear("00 00")
	modem.Expect("PAD\r")
	modem.Send(carrierOn + "1234\r")
	host.peer().expect(callPacket)
}
