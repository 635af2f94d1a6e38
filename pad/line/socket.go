package line

import (
	"net"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

// prepare sets up the TCP connection under a line.
func prepare(conn net.Conn, protocol Protocol) *tcpwatch.Monitor {
	if tcp, ok := conn.(*net.TCPConn); ok && (protocol == Telnet || protocol == RFC2217) {
		tcpwatch.Control(tcp, keepUrgentInline)
	}
	return tcpwatch.Watch(conn, tcpwatch.Standard)
}
