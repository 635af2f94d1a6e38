package line

import (
	"net"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
	"github.com/padpool/padpool/pad/line/internal/telnet"
)

// rawConn passes bytes and nothing else.
type rawConn struct {
	base
	conn net.Conn

	opening [2]byte
	seen    int // how much of opening has arrived
	greeted atomic.Bool
}

func newRaw(conn net.Conn, l *tcpwatch.Monitor, peer stream.Peer) *rawConn {
	return &rawConn{base: newBase(stream.New(conn, l), peer), conn: conn}
}

func (c *rawConn) Read() (Input, error) {
	data, err := c.stream.Next()
	if c.seen < len(c.opening) {
		c.seen += copy(c.opening[c.seen:], data)
		c.greeted.Store(telnet.Negotiates(c.opening[0], c.opening[1]))
	}
	return Input{Data: data}, err
}

func (c *rawConn) setReadDeadline(t time.Time) { _ = c.conn.SetReadDeadline(t) }

func (*rawConn) Break()           {}
func (c *rawConn) Status() Status { return Status{TelnetGreeting: c.greeted.Load()} }
