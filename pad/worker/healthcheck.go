package worker

import (
	"context"
	"crypto/tls"
	"net"

	"github.com/padpool/padpool/pad/line"
)

// A balancer's health check is no caller, so the rules on sources do not apply
// to it, and it is neither counted nor logged. It may want to see a handshake.

func (p *port) answerCheck(ctx context.Context, conn net.Conn) {
	if p.err != nil {
		_ = conn.Close()
	} else if terminal, err := p.server.Accept(ctx, conn); err == nil {
		terminal.Close()
	}
}

func (g *xotGate) answerCheck(ctx context.Context, conn net.Conn, secure bool) {
	if secure && g.err == nil {
		server := tls.Server(conn, g.tls)
		_ = server.HandshakeContext(ctx)
		conn = server
	}
	_ = conn.Close()
}

// closeIfProbe waits for a TLS client to speak. If the connection ends first it
// was only a probe, and is closed.
func closeIfProbe(conn net.Conn) bool {
	probe := endsBeforeInput(conn)
	if probe {
		_ = conn.Close()
	}
	return probe
}

// wasSSHProbe reports whether a client left before it came to log in. An SSH
// server speaks first, so there is no waiting to see, as there is with TLS.
func wasSSHProbe(handshake error) bool { return line.ReasonOf(handshake) == line.Closed }
