package listen

import (
	"context"
	"crypto/tls"
	"net"

	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/worker/internal/plan"
)

// A balancer's health check is no caller, so the rules on sources do not apply
// to it, and it is neither counted nor logged. It may want to see a handshake.

func answerTerminalCheck(ctx context.Context, conn net.Conn, p *plan.Port) {
	if p.Err != nil {
		_ = conn.Close()
	} else if terminal, err := p.Server.Accept(ctx, conn); err == nil {
		terminal.Close()
	}
}

func answerXOTCheck(ctx context.Context, conn net.Conn, access *plan.XOTAccess, secure bool) {
	if secure && access.Err == nil {
		server := tls.Server(conn, access.TLS)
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
