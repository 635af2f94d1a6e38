package worker_test

import (
	"context"
	"flag"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/dns/dnsmessage"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/route"
)

func TestCallOut(t *testing.T) {
	t.Parallel()
	host := newServer(t)
	p := start(t, snapshot(door(), uplink("core", host.address())))
	term := p.terminal()

	term.Send("1234DSECRET\r")
	peer := host.peer()
	peer.expect(callPacket + text("SECRET"))
	peer.send(acceptPacket)
	term.Expect("COM")
	p.expectMetric(1, "padpool_calls_active", "out")

	term.Send("hello\r")
	peer.expect("10 01 00" + text("hello\r"))
	peer.send("10 01 20" + text("world"))
	term.Expect("world")
	p.expectMetric(6, "padpool_bytes_total", "door", "out")

	term.Send("\x10CLR\r")
	peer.expectClear("00 00")
	term.Expect("CLR CONF")
	peer.expectClosed()
	p.expectMetric(1, "padpool_calls_total", "out", "connected")
	p.expectLog(`"direction":"out","called":"1234","calling":"5678","port":"door","uplink":"core","endpoint":"` + host.address())
	if log := p.logged(); strings.Contains(log, "SECRET") || strings.Contains(log, "hello") {
		t.Errorf("call data reached the log:\n%s", log)
	}
}

func TestHowCallsOutEnd(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		peer func(*peer)
		want []string
		log  string
	}{
		"refused":                {func(p *peer) { p.send("10 01 13 0D 40"); p.expect(clearConfirm) }, []string{"CLR NP C:13 D:64"}, `"clearedBy":"remote"`},
		"all in one write":       {func(p *peer) { p.send(acceptPacket, "10 01 00"+text("BYE"), clearPacket) }, []string{"COM", "BYE", "CLR DTE C:0 D:0"}, ""},
		"closed when accepted":   {func(p *peer) { p.send(acceptPacket); _ = p.Close() }, []string{"COM", "CLR DER C:9"}, "the peer closed"},
		"impossible length":      {func(p *peer) { p.send(acceptPacket); _, _ = p.Write(unhex("00 00 FF FF 10 01 00")) }, []string{"CLR DER C:9"}, "bad XOT header"},
		"invitation to clear":    {func(p *peer) { p.send(acceptPacket, "90 01 00 01"); p.expectClear("00 00") }, []string{"CLR PAD"}, ""},
		"silent for T21":         {func(p *peer) { p.expectClear("00 31") }, []string{"CLR DER C:9 D:49"}, ""},
		"reset before an answer": {func(p *peer) { _ = p.Conn.(*net.TCPConn).SetLinger(0); _ = p.Close() }, []string{"CLR DER C:9"}, "connection reset"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host := newServer(t)
			u := uplink("core", host.address())
			if name == "silent for T21" {
				u.Timers.T21 = 3 * time.Second
			}
			p := start(t, snapshot(door(), u))
			term := p.terminal()
			term.Send("1234\r")
			peer := host.peer()
			peer.expect(callPacket)
			c.peer(peer)
			for _, want := range c.want {
				term.Expect(want)
			}
			p.expectLog(c.log)
		})
	}
}

func TestSilentPeerDelaysNoOtherCall(t *testing.T) {
	t.Parallel()
	host := newServer(t)
	p := start(t, snapshot(door(), uplink("core", host.address())))
	first, second := p.terminal(), p.terminal()
	first.Send("1234\r")
	silent := host.peer()
	silent.expect(callPacket)

	second.Send("1234\r")
	host.answer() // on a connection of its own
	second.Expect("COM")

	first.Send("\x10CLR\r")
	silent.expectClear("00 00")
	first.Expect("CLR CONF")
	p.expectMetric(1, "padpool_calls_total", "abandoned")
}

func TestEndpointsArePassedOverWithinACall(t *testing.T) {
	t.Parallel()
	rude, good := newServer(t), newServer(t)
	p := start(t, snapshot(door(), uplink("core", deadAddress(t), rude.address(), good.address())))
	term := p.terminal()
	term.Send("1234\r")
	_ = rude.accept().Close()
	peer := good.peer()
	peer.expect(callPacket)
	peer.send(acceptPacket)
	term.Expect("COM")

	for i, e := range p.Report().Uplinks[0].Endpoints {
		if e.Health == nil || e.Health.Up != (i == 2) {
			t.Errorf("endpoint %d: %+v", i, e.Health)
		}
	}
	// The failed ones now come last.
	p.terminal().Send("1234\r")
	good.answer()
}

func TestProbeFindsHealthBeforeAnyCall(t *testing.T) {
	t.Parallel()
	good, dead := newServer(t), deadAddress(t)
	u := uplink("core", good.address(), dead)
	u.ProbeInterval = time.Hour
	p := start(t, snapshot(u))
	p.expectMetric(1, "padpool_endpoint_up", good.address())
	peertest.Eventually(t, "the dead endpoint refused", func() bool {
		h := p.Report().Uplinks[0].Endpoints[1].Health
		return h != nil && h.Reason == "Refused"
	})
}

func TestRoutes(t *testing.T) {
	t.Parallel()
	host := newServer(t)
	core, dead := uplink("core", host.address()), uplink("dead", deadAddress(t))
	core.Routes = []route.Route{
		{Prefix: "99", RewriteCalled: &route.Rewrite{Match: "^99(.*)", Replace: `\1`}, RewriteCalling: &route.Rewrite{Match: "^.*$", Replace: "67"}},
		{Prefix: "990", Bar: true},
		{Prefix: "4", UserData: "^POS", Priority: 1},
	}
	dead.Routes = []route.Route{{Prefix: "44"}}
	port := door()
	port.Called = route.Rules{{Prefix: "7", Deny: true}, {}}
	term := start(t, snapshot(port, core, dead)).terminal()

	for _, c := range [][2]string{{"1", "CLR NP"}, {"9901", "CLR NA"}, {"441", "CLR DER"}, {"7", "CLR NA"}} {
		term.Send(c[0] + "\r")
		term.Expect(c[1])
	}
	for _, c := range [][2]string{
		{"9912345", "10 01 0B 25 12 34 56 70 06 42 07 07 43 02 02 01 00 00 00"},
		{"44DPOS", "10 01 0B 42 44 56 78 06 42 07 07 43 02 02 01 00 00 00" + text("POS")},
	} {
		term.Send(c[0] + "\r")
		peer := host.peer()
		peer.expect(c[1])
		peer.send("10 01 13 01 00")
		term.Expect("CLR OCC")
	}
}

// Not parallel: it stands in for the process's resolver.
func TestEndpointFromDNS(t *testing.T) {
	asked := make(chan string, 16)
	was := net.DefaultResolver
	t.Cleanup(func() { net.DefaultResolver = was })
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		near, far := net.Pipe()
		go answerWithLoopback(far, asked)
		return near, nil
	}}

	host := newServer(t)
	u := uplink("core")
	u.Routes, u.DNS = []route.Route{{}}, &config.DNS{Template: "{1-2}.x25.test.", Port: netip.MustParseAddrPort(host.address()).Port()}
	term := start(t, snapshot(door(), u)).terminal()
	term.Send("1234\r")
	host.answer()
	term.Expect("COM")
	if name := <-asked; name != "12.x25.test." {
		t.Errorf("looked up %q", name)
	}
}

func answerWithLoopback(conn net.Conn, asked chan<- string) {
	defer conn.Close()
	query := make([]byte, 1024)
	n, _ := conn.Read(query)
	var m dnsmessage.Message
	if n < 2 || m.Unpack(query[2:n]) != nil {
		return
	}
	q := m.Questions[0]
	asked <- q.Name.String()
	m.Response, m.Authoritative, m.Additionals = true, true, nil
	if q.Type == dnsmessage.TypeA {
		m.Answers = []dnsmessage.Resource{{
			Header: dnsmessage.ResourceHeader{Name: q.Name, Class: q.Class},
			Body:   &dnsmessage.AResource{A: [4]byte{127, 0, 0, 1}},
		}}
	}
	reply, _ := m.Pack()
	_, _ = conn.Write(append([]byte{0, byte(len(reply))}, reply...))
}

func TestCallLimits(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]func(*config.Snapshot){
		"worker": func(s *config.Snapshot) { s.MaxCalls = 1 },
		"uplink": func(s *config.Snapshot) { s.Uplinks[0].MaxCalls = 1 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host := newServer(t)
			s := snapshot(door(), uplink("core", host.address()))
			limit(s)
			p := start(t, s)
			first, second := p.terminal(), p.terminal()
			first.Send("1234\r")
			peer := host.answer()
			second.Send("1234\r")
			second.Expect("CLR NC C:5 D:71")

			peer.send(clearPacket)
			peer.expect(clearConfirm)
			peer.expectClosed()
			p.expectMetric(0, "padpool_calls_active")
			second.Send("1234\r")
			host.answer()
			second.Expect("COM")
		})
	}
}

func TestCallRate(t *testing.T) {
	t.Parallel()
	u := uplink("core")
	u.CallsPerSecond = 1
	p := start(t, snapshot(u, echoService("1234")))
	peertest.Eventually(t, "a call refused for its rate", func() bool {
		caller := p.caller()
		defer caller.Close()
		caller.send(callPacket)
		return string(caller.read()) == string(unhex("10 01 13 05 00"))
	})
}

func TestNUI(t *testing.T) {
	t.Parallel()
	host := newServer(t)
	port := door()
	port.NUI = &config.NUI{Secret: "nuis", Required: true}
	p := start(t, snapshot(port, uplink("core", host.address()), map[config.SecretName]config.Secret{"nuis": {"ann": []byte("OPEN123\n")}}))
	term := p.terminal()

	term.Send("1234\r")
	term.Expect("CLR NA C:11 D:84")
	for _, facility := range []string{"NOPEN123", "XO=OPEN123"} {
		term.Send(facility + "-1234\r")
		peer := host.peer()
		peer.expect(callPacket) // without the NUI
		peer.send(clearPacket)
		term.Expect("CLR DTE")
	}

	// After enough wrong ones the right one is refused too.
	peertest.Eventually(t, "guesses to be limited", func() bool {
		for range 6 {
			term.Send("NGUESS-9\r")
			term.Expect("CLR NA C:11 D:84")
		}
		term.Send("NOPEN123-5678\r")
		term.Expect("CLR ")
		return strings.HasPrefix(term.Expect(" D:"), "NA")
	})
	if log := p.logged(); strings.Contains(log, "OPEN123") || strings.Contains(log, "GUESS") {
		t.Errorf("a NUI reached the log:\n%s", log)
	}
}

func TestWhatATerminalSentBeforeHangingUpArrives(t *testing.T) {
	t.Parallel()
	host := newServer(t)
	p := start(t, snapshot(door(), uplink("core", host.address())))
	conn := p.dial(doorPort)
	_, _ = conn.Write([]byte("1234\rlast words"))
	_ = conn.(*net.TCPConn).CloseWrite()

	peer := host.answer()
	peer.expect("10 01 00" + text("last words"))
	peer.send("10 01 21")
	peer.expectClear("00 00")
}

var bulk = flag.Int64("bulk", 1, "MiB that TestBulkBothWaysAtOnce sends each way")

func TestBulkBothWaysAtOnce(t *testing.T) {
	t.Parallel()
	size := *bulk << 20
	for name, flow := range map[string][3]int{"128-2": {128, 2, 8}, "4096-127": {4096, 127, 128}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := newServer(t)
			far := start(t, snapshot(uplink("near"), config.Service{Meta: config.Meta{Name: "app"}, Address: "1234", Connect: app.dial()}))
			u, port := uplink("far", far.address(xotPort)), door()
			u.PacketSize, u.WindowSize, u.Modulo = flow[0], flow[1], flow[2]
			port.Terminal.Profile, port.Autocall = "transparent", &config.Autocall{Selection: "1234", Trigger: config.OnConnect}
			near := start(t, snapshot(port, u))

			ends := []net.Conn{near.dial(doorPort), app.accept()}
			done := make(chan error, 4)
			for i, conn := range ends {
				_ = conn.SetDeadline(time.Now().Add(9 * patience))
				go func() {
					_, err := io.CopyN(conn, rand.NewChaCha8([32]byte{byte(i)}), size)
					done <- err
				}()
				go func() {
					_, err := io.CopyN(comparer{rand.NewChaCha8([32]byte{byte(1 - i)})}, conn, size)
					done <- err
				}()
			}
			for range cap(done) {
				if err := <-done; err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// comparer fails a write that differs from what its reader gives.
type comparer struct{ want io.Reader }

func (c comparer) Write(got []byte) (int, error) {
	want := make([]byte, len(got))
	if _, _ = io.ReadFull(c.want, want); string(got) != string(want) {
		return 0, io.ErrUnexpectedEOF
	}
	return len(got), nil
}

func TestRulesSeeASubaddressInFull(t *testing.T) {
	t.Parallel()
	port := door()
	port.Called = route.Rules{{Prefix: "311099", Deny: true}, {}}
	s := snapshot(port, echoService("311099"))
	s.Address = "3110"
	term := start(t, s).terminal()
	term.Send("99\r")
	term.Expect("CLR NA")
}
