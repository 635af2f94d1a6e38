package link_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/worker/internal/link"
	"github.com/padpool/padpool/pad/worker/internal/parttest"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
)

func TestFailoverPassesOverEndpointsThatDoNotAnswer(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		dead, rude, good := p.Network.Listen(simnet.Linux), p.Network.Listen(simnet.Linux), p.Network.Listen(simnet.Linux)
		_ = dead.Close()
		endpoints := p.Dialer.Endpoints(new(parttest.Uplink("core", dead, rude, good)), nil, nil)
		l := endpoints.Link(endpoints.Addresses(nil, ""))
		defer l.Close()
		l.Send([]byte(parttest.CallFrame))
		filled := make(chan error)
		go func() { filled <- l.Fill() }()

		rude.Next().Reset()
		host := peertest.NewTerminal(t, good.Next())
		host.ExpectNext(parttest.CallFrame)
		host.Send(parttest.AcceptFrame)
		if err := <-filled; err != nil {
			t.Fatal(err)
		}
		if packet, _ := l.Next(); parttest.Frame(string(packet)) != parttest.AcceptFrame || l.PeerAddress() != good.Addr().String() {
			t.Errorf("got % X from %s", packet, l.PeerAddress())
		}
		if r := endpoints.Report(); r[0].Health.Up || r[1].Health.Up || !r[2].Health.Up {
			t.Errorf("the report is %+v", r)
		}
		if first := endpoints.Addresses(nil, "")[0]; first != good.Addr().String() {
			t.Errorf("the next call would try %s first", first)
		}
	})
}

func TestFaultInTheSettingsFailsEveryDial(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		endpoints := p.Dialer.Endpoints(new(parttest.Uplink("core", p.Network.Listen(simnet.Linux))), nil, errors.New("no such Secret"))
		l := endpoints.Link(endpoints.Addresses(nil, ""))
		if why := refusal.For(l.Fill()); why.Reason != "every endpoint is down" || p.Logged("no such Secret") != 1 {
			t.Errorf("got %+v", why)
		}
	})
}

func TestProbesGoOnUntilClose(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		host := p.Network.Listen(simnet.Linux)
		spec := parttest.Uplink("core", host)
		spec.ProbeInterval = time.Second
		endpoints := p.Dialer.Endpoints(&spec, nil, nil)
		time.Sleep(1500 * time.Millisecond)
		endpoints.Close()
		_ = host.Close()
		if time.Sleep(time.Minute); !endpoints.Report()[0].Health.Up {
			t.Error("a probe came after Close")
		}
	})
}

func TestHopOpensWithTheOrigin(t *testing.T) {
	const origin = `{"uplink":"core","source":"192.0.2.1:4000"}`
	from, err := link.ReadOrigin(strings.NewReader("\x00\x2B" + origin))
	if err != nil || from != (link.Origin{Uplink: "core", Source: "192.0.2.1:4000"}) {
		t.Errorf("got %+v, %v", from, err)
	}
}
