package line

import (
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

// sshSocket remembers how a connection ended. The library reports every end to
// a channel as EOF.
type sshSocket struct {
	net.Conn
	link  *tcpwatch.Monitor
	lost  atomic.Pointer[error] // set unless the peer closed in good order
	ended chan struct{}
	once  sync.Once
}

// newSSHSocket gives the handshake until limit.
func newSSHSocket(conn net.Conn, l *tcpwatch.Monitor, limit time.Duration) *sshSocket {
	_ = conn.SetDeadline(time.Now().Add(limit))
	return &sshSocket{Conn: conn, link: l, ended: make(chan struct{})}
}

func (s *sshSocket) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	if err != nil {
		s.end(err)
	}
	return n, err
}

// Write sees what the library sends of its own accord, or after a wait for the window.
func (s *sshSocket) Write(p []byte) (int, error) {
	s.link.ExpectAck()
	return s.Conn.Write(p)
}

func (s *sshSocket) Close() error {
	s.end(net.ErrClosed)
	s.link.Closing()
	return s.Conn.Close()
}

func (s *sshSocket) end(err error) {
	s.once.Do(func() {
		// The library closes the connection itself when the peer disconnects.
		if !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
			s.lost.Store(&err)
		}
		close(s.ended)
	})
}

// explain sorts the error from a handshake. Where neither the connection nor the
// algorithms are at fault, the reason is the one given.
func (s *sshSocket) explain(err error, reason Reason, stage string) error {
	if mismatch, ok := errors.AsType[*ssh.AlgorithmNegotiationError](err); ok {
		return failf(NoCommonAlgorithm, "no SSH algorithm in common for %s: the peer offers %s",
			mismatch.What, quoteList(mismatch.RequestedAlgorithms))
	}
	if lost := s.lost.Load(); lost != nil {
		err = *lost
	}
	if hungUp(err) {
		return failf(reason, "SSH %s: the peer closed the connection", stage)
	}
	if _, ok := errors.AsType[net.Error](err); ok {
		return failf(ReasonOf(err), "SSH %s: %w", stage, steady(err))
	}
	// The text may repeat the peer's.
	return failf(reason, "SSH %s: %.300q", stage, steady(err))
}
