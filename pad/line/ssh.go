package line

import (
	"os"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

const (
	// sshBreakLength is the least that RFC 4335 advises, in milliseconds.
	sshBreakLength = 500
	// breakLag lets data that came before a break go first. The SSH library
	// delivers the two apart, and does not keep their order.
	breakLag = 20 * time.Millisecond
	// maxWaitingBreaks is how many breaks may wait for Read before more are refused.
	maxWaitingBreaks = 16
	// sshWindow is how much OpenSSH takes that it has not passed on.
	sshWindow = 2 << 20
)

var errSSHOverTLS = failf(InvalidSettings, "SSH does not run over TLS")

// sshConn is a line on an SSH session channel, at either end.
type sshConn struct {
	base
	session *sshSession

	// These belong to Read.
	deadline <-chan time.Time
	breakDue <-chan time.Time // set once a break has been taken from the session
	reading  bool             // a goroutine will send to next
	next     chan sshRead
}

type sshRead struct {
	data []byte
	err  error
}

func newSSH(s *sshSession, l *tcpwatch.Monitor, peer stream.Peer) *sshConn {
	peer.Window = sshWindow
	return &sshConn{base: newBase(stream.New(s, l), peer), session: s, next: make(chan sshRead, 1)}
}

func (c *sshConn) Read() (Input, error) {
	if !c.reading {
		c.reading = true
		go func() {
			data, err := c.stream.Next()
			c.next <- sshRead{data, err}
		}()
	}
	for {
		breaks := c.session.breaks
		if c.breakDue != nil {
			breaks = nil
		}
		select {
		case <-breaks:
			c.breakDue = time.After(breakLag)
		case <-c.breakDue:
			c.breakDue = nil
			return Input{Event: Break}, nil
		case <-c.deadline:
			return Input{}, os.ErrDeadlineExceeded
		case r := <-c.next:
			c.reading = false
			if r.err != nil && c.takeBreak() {
				return Input{Event: Break}, nil // the next read repeats the error
			}
			return Input{Data: r.data}, r.err
		}
	}
}

func (c *sshConn) takeBreak() bool {
	if c.breakDue != nil {
		c.breakDue = nil
		return true
	}
	select {
	case <-c.session.breaks:
		return true
	default:
		return false
	}
}

func (c *sshConn) setReadDeadline(t time.Time) {
	c.deadline = nil
	if !t.IsZero() {
		c.deadline = time.After(time.Until(t))
	}
}

func (c *sshConn) Break() {
	c.stream.Signal(stream.Signal{Harmless: true, Request: func() {
		length := struct{ Milliseconds uint32 }{sshBreakLength}
		_, _ = c.session.channel.SendRequest("break", false, ssh.Marshal(length)) // a failure shows in Read
	}})
}

func (*sshConn) Status() Status { return Status{} }
