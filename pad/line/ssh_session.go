package line

import (
	"sync"
	"time"

	"golang.org/x/crypto/ssh"
)

// sshPeer is the kind of thing at the other end.
type sshPeer uint8

const (
	sshClient sshPeer = iota
	sshApplication
	sshSerialPort
)

// sshSession is a session channel as a stream needs it, and answers the
// channel's requests.
type sshSession struct {
	conn    *sshSocket
	channel ssh.Channel
	peer    sshPeer
	transmitter

	shell  chan struct{} // closed when a client has asked for its shell
	closed chan struct{} // closed when the peer has closed the channel
	breaks chan struct{}
	// readMu is needed because the library wakes only one reader at the end.
	readMu sync.Mutex
}

func newSSHSession(conn *sshSocket, channel ssh.Channel, requests <-chan *ssh.Request, peer sshPeer) *sshSession {
	s := &sshSession{
		conn: conn, channel: channel, peer: peer, transmitter: transmitter{limit: maxSSHWait},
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
	started := s.peer != sshClient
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
	s.readMu.Lock()
	defer s.readMu.Unlock()
	n, err := s.channel.Read(p)
	if lost := s.conn.lost.Load(); err != nil && lost != nil {
		err = *lost
	}
	return n, err
}

func (s *sshSession) Write(p []byte) (int, error) {
	s.wrote(len(p))
	return s.channel.Write(p)
}

// CloseWrite closes the channel and waits for the peer to do so. OpenSSH does
// that once it has passed on our output, and drops the rest if TCP closes first.
func (s *sshSession) CloseWrite() error {
	defer time.AfterFunc(s.busyFor()+closeLimit, func() { _ = s.Close() }).Stop()
	if s.peer == sshSerialPort {
		// A server hangs up its terminal with the channel, whatever is still in it.
		select {
		case <-s.closed:
		case <-time.After(s.busyFor()):
		}
	}
	if s.peer == sshClient {
		_, _ = s.channel.SendRequest("exit-status", false, ssh.Marshal(struct{ Status uint32 }{}))
	}
	_ = s.channel.CloseWrite()
	err := s.channel.Close()
	<-s.closed
	if s.peer == sshClient {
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
