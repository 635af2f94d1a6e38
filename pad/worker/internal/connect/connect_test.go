package connect_test

import (
	"testing"
	"testing/synctest"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/worker/internal/connect"
	"github.com/padpool/padpool/pad/worker/internal/exchange"
	"github.com/padpool/padpool/pad/worker/internal/parttest"
	"github.com/padpool/padpool/pad/worker/internal/session"
)

func TestLineIsHeldForAsLongAsItIsWanted(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		sessions, server := session.NewSet(p.State, p.Observer, p.Tasks), p.Network.Listen(simnet.Linux)
		lines := connect.New(p.State, p.Observer, p.Tasks, sessions, exchange.New(p.State, p.Observer, p.Tasks, p.Dialer, sessions))
		expect := func(reason string) {
			t.Helper()
			if synctest.Wait(); len(lines.Report()) != 1 || lines.Report()[0].Reason != reason {
				t.Fatalf("want %s, got %+v", reason, lines.Report())
			}
		}
		port := parttest.ListenPort()
		port.Listen, port.Connect = nil, &config.Connect{Count: 1}
		port.Connect.Remote = line.Remote{Protocol: line.Raw, Host: "127.0.0.1", Port: parttest.PortOf(server)}
		p.Apply(config.Snapshot{Ports: []config.Port{port}})
		lines.Sync()
		expect("Connecting")

		first := peertest.NewTerminal(t, server.Next())
		first.Expect("PAD")
		expect("Connected")
		if _, err := sessions.Lines.Session("desk/0"); err != nil {
			t.Errorf("a call for the line gets %v", err)
		}

		first.Close()
		expect("Closed")
		second := peertest.NewTerminal(t, server.Next())
		second.Expect("PAD")
		if n := p.Metric("padpool_redials_total"); n != 1 {
			t.Errorf("%v redials were counted", n)
		}

		p.Apply(config.Snapshot{})
		lines.Sync()
		sessions.Review(false)
		if second.ExpectEnd(); len(lines.Report()) != 1 {
			t.Error("the line is reported free before it has closed")
		}
		second.Close()
		if synctest.Wait(); len(lines.Report()) != 0 {
			t.Errorf("still held: %+v", lines.Report())
		}
	})
}
