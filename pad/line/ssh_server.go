package line

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"io"
	"maps"
	"net"
	"slices"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

// loginLimit leaves a person time to check a host key and type a password.
const loginLimit = time.Minute

var errDenied = errors.New("permission denied")

func sshServerConfig(hostKey []byte, users map[string]User) (*ssh.ServerConfig, error) {
	passwords, keys := map[string][sha256.Size]byte{}, map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(users)) {
		fingerprints, err := parseAuthorizedKeys(users[name].AuthorizedKeys)
		if err != nil {
			return nil, failf(InvalidSettings, "the authorized keys of user %q: %w", name, err)
		}
		if len(fingerprints) > 0 {
			keys[name] = fingerprints
		}
		if password := users[name].Password; password != "" {
			passwords[name] = sha256.Sum256([]byte(password))
		}
	}
	if len(passwords)+len(keys) == 0 {
		return nil, failf(InvalidSettings, "SSH needs a user with a password or an authorized key")
	}
	signer, err := parsePrivateKey("host key", hostKey)
	if err == nil {
		signer, err = withoutSHA1(signer)
	}
	if err != nil {
		return nil, err
	}

	sound := ssh.SupportedAlgorithms()
	config := &ssh.ServerConfig{
		Config:                  ssh.Config{KeyExchanges: sound.KeyExchanges, Ciphers: sound.Ciphers, MACs: sound.MACs},
		PublicKeyAuthAlgorithms: sound.PublicKeyAuths,
		ServerVersion:           "SSH-2.0-padpool",
		PublicKeyCallback: func(c ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
			return admit(slices.Contains(keys[c.User()], ssh.FingerprintSHA256(key)))
		},
	}
	if len(passwords) > 0 {
		// Digests take the same time to compare whatever the user and the length.
		config.PasswordCallback = func(c ssh.ConnMetadata, password []byte) (*ssh.Permissions, error) {
			want, got := passwords[c.User()], sha256.Sum256(password)
			return admit(subtle.ConstantTimeCompare(want[:], got[:]) == 1)
		}
	}
	config.AddHostKey(signer)
	return config, nil
}

func admit(ok bool) (*ssh.Permissions, error) {
	if !ok {
		return nil, errDenied
	}
	return &ssh.Permissions{}, nil
}

// acceptSSH waits for a client to log in and ask for a shell. Commands,
// subsystems and forwarding are refused.
func acceptSSH(conn net.Conn, l *tcpwatch.Monitor, config *ssh.ServerConfig) (Conn, error) {
	socket := newSSHSocket(conn, l, loginLimit)
	_, channels, requests, err := ssh.NewServerConn(socket, config)
	if _, ok := errors.AsType[*ssh.ServerAuthError](err); ok {
		// The name tried is left out: people type passwords there by mistake.
		return nil, failf(AuthenticationFailed, "SSH login: the client gave no valid key or password")
	}
	switch {
	case hungUp(err):
		return nil, socket.explain(err, Closed, "handshake")
	case err != nil:
		return nil, socket.explain(err, ProtocolError, "handshake")
	}
	go ssh.DiscardRequests(requests)

	session, err := acceptShell(socket, channels)
	go rejectChannels(channels)
	if err != nil {
		return nil, socket.explain(err, ProtocolError, "client did not ask for a shell")
	}
	_ = conn.SetDeadline(time.Time{})
	return newSSH(session, l, stream.Peer{}), nil
}

func acceptShell(socket *sshSocket, channels <-chan ssh.NewChannel) (*sshSession, error) {
	var (
		session       *sshSession
		shell, closed <-chan struct{}
	)
	for {
		select {
		case <-shell:
			return session, nil
		case <-closed:
			return session.ifStarted()
		case opening, ok := <-channels:
			switch {
			case !ok && session == nil:
				return nil, io.EOF
			case !ok:
				channels = nil // the session is about to close too
			case session != nil || opening.ChannelType() != "session":
				rejectChannel(opening)
			default:
				channel, requests, err := opening.Accept()
				if err != nil {
					return nil, err
				}
				session = newSSHSession(socket, channel, requests, true)
				shell, closed = session.shell, session.closed
			}
		}
	}
}

// ifStarted lets a client that has come and gone already have its input read.
func (s *sshSession) ifStarted() (*sshSession, error) {
	select {
	case <-s.shell:
		return s, nil
	default:
		return nil, io.EOF
	}
}
