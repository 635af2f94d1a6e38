package worker_test

import (
	"context"
	"crypto/tls"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/worker"
	"github.com/padpool/padpool/pad/x3"
)

// inCall calls the echo service at 9999.
func inCall(term *peertest.Terminal) *peertest.Terminal {
	term.Send("9999\r")
	term.Expect("COM")
	return term
}

// stillInCall sees its text twice: echoed by the PAD, and by the service.
func stillInCall(t *testing.T, term *peertest.Terminal) {
	t.Helper()
	term.Send("are you there\r")
	term.Expect("are you there")
	term.Expect("are you there")
}

func TestEditsLeaveCallsAlone(t *testing.T) {
	t.Parallel()
	ts, moved := newServer(t), newServer(t)
	p := start(t, snapshot(connectPort("till", "1", ts), door(), echoService("9999")))
	till, staff := inCall(ts.terminal()), inCall(p.terminal())

	quiet := x3.Simple()
	quiet.Values[x3.Echo] = 0
	edited, renumbered := connectPort("till", "1", moved), door()
	renumbered.Terminal.Profile, renumbered.Listen.Port = "quiet", 24
	p.Apply(snapshot(edited, renumbered, echoService("9999"), uplink("new"), config.Profile{Meta: config.Meta{Name: "quiet"}, Profile: quiet}))
	p.expectLine("till/0", "pending", func(l config.LineReport) bool { return l.Up && l.Pending })
	stillInCall(t, till)
	stillInCall(t, staff)

	staff.Send("\x10CLR\r")
	staff.Expect("CLR CONF")
	staff.Send("PAR?2\r")
	staff.Expect("2:0")

	till.Send("\x10CLR\r")
	till.Expect("CLR CONF")
	till.ExpectEnd()
	till.Close()
	moved.terminal()
}

func TestRemovingAPortClearsItsCallsProperly(t *testing.T) {
	t.Parallel()
	suspended := door()
	suspended.Suspended = true
	for name, after := range map[string]*config.Snapshot{"deleted": snapshot(), "suspended": snapshot(suspended)} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host := newServer(t)
			p := start(t, snapshot(door(), uplink("core", host.address())))
			term := p.terminal()
			term.Send("1234\rnot yet forwarded")
			peer := host.answer()
			term.Expect("COM")
			term.Send("!")
			term.Expect("!")

			p.Apply(after)
			peer.expect("10 01 00" + text("not yet forwarded!"))
			peer.send("10 01 21")
			peer.expectClear("00 00")
			if rest := term.ExpectEnd(); !strings.Contains(rest, "CLR") {
				t.Errorf("the terminal was left with %q", rest)
			}
		})
	}
}

func drain(ctx context.Context, p *pool) <-chan struct{} {
	done := make(chan struct{})
	go func() {
		defer close(done)
		p.Drain(ctx)
	}()
	p.expectMetric(1, "padpool_draining")
	return done
}

func TestDrain(t *testing.T) {
	t.Parallel()
	idleServer, busyServer := newServer(t), newServer(t)
	p := start(t, snapshot(connectPort("busy", "1", busyServer), connectPort("idle", "2", idleServer), echoService("9999"), uplink("core")))
	idle, busy := idleServer.terminal(), inCall(busyServer.terminal())

	done := drain(t.Context(), p)
	idle.ExpectEnd()
	idle.Close()
	peertest.Eventually(t, "only the busy line held", func() bool { return len(p.Report().Lines) == 1 })
	if p.Ready() {
		t.Error("a draining worker is ready")
	}
	for _, called := range []string{"04 99 99", "01 20"} {
		caller := p.caller()
		caller.send("10 01 0B" + called + "00")
		caller.expectClear("01 00")
		_ = caller.Close()
	}

	stillInCall(t, busy)
	busy.Send("\x10CLR\r")
	busy.ExpectEnd()
	busy.Close()
	<-done
}

func TestDrainTimeoutClearsProperly(t *testing.T) {
	t.Parallel()
	host := newServer(t)
	s := snapshot(door(), uplink("core", host.address()))
	s.DrainTimeout = 100 * time.Millisecond
	p := start(t, s)
	term := p.terminal()
	term.Send("1234\r")
	peer := host.answer()
	term.Expect("COM")

	done := drain(t.Context(), p)
	peer.expectClear("00 00")
	_ = peer.Close()
	term.Expect("CLR")
	term.Close()
	<-done
}

// workers starts a pool of two, a and b, with the hop between them.
func workers(tb testing.TB, s *config.Snapshot) (a, b *pool, grant func(a, b config.Grant)) {
	tb.Helper()
	secret := certificate(tb, "hop")
	cert, _ := secret.Certificate()
	roots, _ := secret.Authorities()
	hop := &tls.Config{Certificates: []tls.Certificate{cert}, RootCAs: roots, ClientCAs: roots, ClientAuth: tls.RequireAndVerifyClientCert}

	hops := map[config.WorkerID]string{}
	member := func(id config.WorkerID) *pool {
		p := start(tb, s, func(o *worker.Options) { o.ID, o.HopTLS = id, hop })
		l, err := p.listen(8444)
		if err != nil {
			tb.Fatal(err)
		}
		p.ServeHop(l)
		hops[id] = l.Addr().String()
		return p
	}
	a, b = member("a"), member("b")
	var epoch int64
	return a, b, func(ga, gb config.Grant) {
		epoch++
		ga.Worker, ga.Hop, gb.Worker, gb.Hop = "a", hops["a"], "b", hops["b"]
		grants := config.Grants{Epoch: epoch, Workers: []config.Grant{ga, gb}}
		a.Grant(grants)
		b.Grant(grants)
	}
}

var (
	none       = config.Grant{}
	holding    = config.Grant{Lines: []config.LineID{"till/0"}}
	givingBack = config.Grant{Revoked: []config.LineID{"till/0"}}
)

func TestLineMovesOnlyWhenIdle(t *testing.T) {
	t.Parallel()
	ts := newServer(t)
	a, b, grant := workers(t, snapshot(connectPort("till", "1", ts), echoService("9999")))
	if n := len(a.Report().Lines); n != 0 {
		t.Fatalf("%d lines held before any grant", n)
	}
	grant(holding, none)
	till := inCall(ts.terminal())

	// A revocation can be taken back, and old grants are ignored.
	grant(givingBack, none)
	grant(holding, none)
	a.Grant(config.Grants{Epoch: 1})
	till.Send("\x10CLR\r")
	till.Expect("CLR CONF")
	inCall(till)

	grant(givingBack, none)
	stillInCall(t, till)
	till.Send("\x10CLR\r")
	till.ExpectEnd()
	till.Close()
	peertest.Eventually(t, "the line given up", func() bool { return len(a.Report().Lines) == 0 })

	grant(none, holding)
	till = inCall(ts.terminal())
	b.expectLine("till/0", "up", lineUp)

	// Losing a line outright is no drain.
	grant(none, none)
	till.ExpectEnd()
}

func TestAnyWorkerTakesAnyCall(t *testing.T) {
	t.Parallel()
	ts := newServer(t)
	a, b, grant := workers(t, snapshot(connectPort("till", "1234", ts), door(), uplink("core")))
	grant(none, holding)
	till := ts.terminal()
	b.expectLine("till/0", "idle", lineIdle)

	caller := a.caller()
	caller.send(callPacket)
	caller.expect(acceptPacket)
	till.Expect("5678")
	caller.send("90 01 00 04 02 00")
	caller.expect("90 01 20 00 02 01")
	caller.send("10 01 23 01")
	caller.expect("10 01 27")
	caller.send("10 01 1B 07 63")
	caller.expect("10 01 1F")
	till.Expect("RESET NC")

	second := a.caller()
	second.send(callPacket)
	second.expectClear("01 00")

	caller.send("10 01 13 21 F8")
	caller.expect(clearConfirm)
	till.Expect("CLR ID C:33 D:248")
	b.expectLog(`"uplink":"core","endpoint":"` + caller.LocalAddr().String())
	if n := a.metric("padpool_calls_total", "connected") + b.metric("padpool_calls_total", "connected"); n != 1 {
		t.Errorf("one call was counted %v times", n)
	}

	// A terminal on one worker calls a waiting terminal on the other.
	staff := a.terminal()
	till.Send("5678\r")
	staff.Expect("COM")
	till.Send("across\r")
	staff.Expect("across")
}

func TestDrainingWorkerRelaysCalls(t *testing.T) {
	t.Parallel()
	a, b, grant := workers(t, snapshot(door(), echoService("9999"), uplink("core")))
	grant(none, none)
	inCall(a.terminal())
	ctx, giveUp := context.WithCancel(t.Context())
	done := drain(ctx, a)

	caller := a.caller()
	caller.send("10 01 0B 04 99 99 00")
	caller.expect(acceptPacket)
	b.expectMetric(1, "padpool_calls_active", "in")
	giveUp()
	caller.expectClear("09 7A")
	<-done
}

func TestHopRefusesStrangers(t *testing.T) {
	t.Parallel()
	a, _, _ := workers(t, snapshot(echoService("1234")))
	var conn net.Conn = tls.Client(a.dial(8444), &tls.Config{InsecureSkipVerify: true})
	_, _ = conn.Write(append([]byte("\x00\x02{}\x00\x00\x00\x13"), unhex(callPacket)...))
	if n, err := conn.Read(make([]byte, 1)); err == nil {
		t.Errorf("a client with no certificate was sent %d bytes", n)
	}
	a.expectMetric(1, "padpool_rejected_total", "handshake")
}
