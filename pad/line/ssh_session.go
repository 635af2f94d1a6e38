package line

import (
	"net"
	"time"

	"golang.org/x/crypto/ssh"
)

// sshSession is a session channel as a stream needs it, and answers the
// channel's requests.
type sshSession struct {
	conn    *sshSocket
	channel ssh.Channel
	serving bool // the peer is a client

	shell  chan struct{} // closed when a client has asked for its shell
	closed chan struct{} // closed when the peer has closed the channel
	breaks chan struct{}
	// reader admits one at a time, because the library wakes only one at the end.
	reader chan struct{}
}

func newSSHSession(conn *sshSocket, channel ssh.Channel, requests <-chan *ssh.Request, serving bool) *sshSession {
	s := &sshSession{
		conn: conn, channel: channel, serving: serving, reader: make(chan struct{}, 1),
		shell: make(chan struct{}), closed: make(chan struct{}), breaks: make(chan struct{}, maxWaitingBreaks),
	}
	go s.answer(requests)
	// Unread, the error stream would use up the window that it shares with data.
	go func() {
		for buf := make([]byte, 256); ; {
			if _, err := channel.Stderr().Read(buf); err != nil {
				return
			}
		}
	}()
	return s
}

func (s *sshSession) answer(requests <-chan *ssh.Request) {
	defer close(s.closed)
	started := !s.serving
	for request := range requests {
		switch {
		case request.Type == "break":
			select {
			case s.breaks <- struct{}{}:
				_ = request.Reply(true, nil)
			default:
				_ = request.Reply(false, nil)
			}
		case request.Type == "shell" && !started:
			_ = request.Reply(true, nil)
			started = true
			close(s.shell)
		default:
			_ = request.Reply(request.Type == "pty-req" && !started, nil)
		}
	}
}

func (s *sshSession) Read(p []byte) (int, error) {
	s.reader <- struct{}{}
	defer func() { <-s.reader }()
	n, err := s.channel.Read(p)
	if lost := s.conn.lost.Load(); err != nil && lost != nil {
		err = *lost
	}
	return n, err
}

func (s *sshSession) Write(p []byte) (int, error) { return s.channel.Write(p) }

// NetConn returns the connection under the session.
func (s *sshSession) NetConn() net.Conn { return s.conn.Conn }

// Ended reports whether the peer has closed the channel.
func (s *sshSession) Ended() bool {
	select {
	case <-s.closed:
		return true
	default:
		return false
	}
}

// CloseWrite closes the channel and waits for the peer to do so. OpenSSH does
// that once it has passed on our output, and drops the rest if TCP closes first.
func (s *sshSession) CloseWrite() error {
	if s.serving {
		_, _ = s.channel.SendRequest("exit-status", false, ssh.Marshal(struct{ Status uint32 }{}))
	}
	_ = s.channel.CloseWrite()
	err := s.channel.Close()
	<-s.closed
	if s.serving {
		// OpenSSH's client reports a failure unless it is the one to disconnect.
		select {
		case <-s.conn.ended:
		case <-time.After(time.Second):
		}
	}
	return err
}

func (s *sshSession) Close() error { return s.conn.Close() }

func rejectChannels(channels <-chan ssh.NewChannel) {
	for channel := range channels {
		rejectChannel(channel)
	}
}

func rejectChannel(channel ssh.NewChannel) {
	_ = channel.Reject(ssh.Prohibited, "a connection carries one terminal session")
}
