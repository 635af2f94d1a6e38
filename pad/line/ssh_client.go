package line

import (
	"cmp"
	"errors"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

// openSSH logs in and starts a shell, as console servers expect.
func (r Remote) openSSH(conn net.Conn, l *tcpwatch.Monitor, credentials Credentials) (transport, error) {
	config, err := r.SSH.clientConfig()
	if err != nil {
		return nil, err
	}
	if config.User, config.Auth, err = r.SSH.identity(credentials); err != nil {
		return nil, err
	}
	var verified atomic.Bool
	verify := config.HostKeyCallback
	config.HostKeyCallback = func(host string, addr net.Addr, key ssh.PublicKey) error {
		err := verify(host, addr, key)
		verified.Store(err == nil)
		return err
	}

	socket := newSSHSocket(conn, l, handshakeLimit)
	client, channels, requests, err := ssh.NewClientConn(socket, "", config)
	if mismatch, ok := errors.AsType[*failure](err); ok && mismatch.reason == HostKeyMismatch {
		return nil, mismatch
	}
	switch {
	case err == nil:
	case verified.Load():
		return nil, socket.explain(err, AuthenticationFailed, "login")
	case hungUp(err):
		return nil, socket.explain(err, Busy, "handshake")
	default:
		return nil, socket.explain(err, ProtocolError, "handshake")
	}
	go ssh.DiscardRequests(requests)
	go rejectChannels(channels)

	session, err := openShell(socket, client)
	if err != nil {
		return nil, socket.explain(err, Busy, "session")
	}
	_ = conn.SetDeadline(time.Time{})
	return newSSH(session, l, r.peer()), nil
}

func openShell(socket *sshSocket, client ssh.Conn) (*sshSession, error) {
	channel, requests, err := client.OpenChannel("session", nil)
	if err != nil {
		return nil, err
	}
	session := newSSHSession(socket, channel, requests, false)
	// A server that has no terminal to give may still have a shell.
	if _, err := channel.SendRequest("pty-req", true, transparentTerminal()); err != nil {
		return nil, err
	}
	ok, err := channel.SendRequest("shell", true, nil)
	if err == nil && !ok {
		err = errors.New("the server refused a shell")
	}
	return session, err
}

// transparentTerminal asks for a terminal that neither echoes nor changes any
// byte (RFC 4254 6.2 and 8).
func transparentTerminal() []byte {
	var modes []byte
	for _, off := range []byte{
		ssh.PARMRK, ssh.ISTRIP, ssh.INLCR, ssh.IGNCR, ssh.ICRNL, ssh.IXON, ssh.IXOFF,
		ssh.ISIG, ssh.ICANON, ssh.ECHO, ssh.ECHONL, ssh.IEXTEN, ssh.OPOST,
	} {
		modes = append(modes, off, 0, 0, 0, 0)
	}
	const endOfModes = 0
	return ssh.Marshal(struct {
		Term                         string
		Columns, Rows, Width, Height uint32
		Modes                        []byte
	}{Term: "vt100", Columns: 80, Rows: 24, Modes: append(modes, endOfModes)})
}

// clientConfig holds all that does not depend on the credentials.
func (o SSHOptions) clientConfig() (*ssh.ClientConfig, error) {
	if len(o.HostKeys) == 0 {
		return nil, failf(InvalidSettings, "SSH needs the server's host key, which ssh-keyscan prints")
	}
	pins := make([]pin, len(o.HostKeys))
	for i, text := range o.HostKeys {
		var ok bool
		if pins[i], ok = parsePin(text); !ok {
			return nil, failf(InvalidSettings, "host key %d is neither one public key nor a fingerprint such as SHA256:...", i+1)
		}
	}
	algorithms, err := o.algorithms()
	if err != nil {
		return nil, err
	}
	return &ssh.ClientConfig{
		Config:            ssh.Config{KeyExchanges: algorithms.KeyExchanges, Ciphers: algorithms.Ciphers, MACs: algorithms.MACs},
		HostKeyAlgorithms: pinnedFirst(algorithms.HostKeys, pins),
		HostKeyCallback: func(_ string, _ net.Addr, key ssh.PublicKey) error {
			fingerprint := ssh.FingerprintSHA256(key)
			if slices.ContainsFunc(pins, func(p pin) bool { return p.fingerprint == fingerprint }) {
				return nil
			}
			return failf(HostKeyMismatch, "the server's %s host key %s is not one of those pinned", key.Type(), fingerprint)
		},
	}, nil
}

func (o SSHOptions) algorithms() (ssh.Algorithms, error) {
	all, weak := ssh.SupportedAlgorithms(), ssh.InsecureAlgorithms()
	all.HostKeys = slices.DeleteFunc(all.HostKeys, isCertificate)
	weak.HostKeys = slices.DeleteFunc(weak.HostKeys, isCertificate)
	for _, name := range o.LegacyAlgorithms {
		switch {
		case slices.Contains(weak.KeyExchanges, name):
			all.KeyExchanges = append(all.KeyExchanges, name)
		case slices.Contains(weak.Ciphers, name):
			all.Ciphers = append(all.Ciphers, name)
		case slices.Contains(weak.MACs, name):
			all.MACs = append(all.MACs, name)
		case slices.Contains(weak.HostKeys, name):
			all.HostKeys = append(all.HostKeys, name)
		case !slices.Contains(slices.Concat(all.KeyExchanges, all.Ciphers, all.MACs, all.HostKeys), name):
			return all, failf(InvalidSettings, "legacy algorithm %q is not one of %s", name,
				strings.Join(slices.Concat(weak.KeyExchanges, weak.Ciphers, weak.MACs, weak.HostKeys), ", "))
		}
	}
	return all, nil
}

func isCertificate(algorithm string) bool { return strings.Contains(algorithm, "-cert") }

// pinnedFirst orders host key algorithms so that a server with several keys
// presents one that is pinned. After those comes Ed25519, as in OpenSSH, whose
// prompt is where a bare fingerprint is likely to have come from.
func pinnedFirst(algorithms []string, pins []pin) []string {
	rank := func(algorithm string) int {
		if algorithm == ssh.KeyAlgoRSASHA256 || algorithm == ssh.KeyAlgoRSASHA512 {
			algorithm = ssh.KeyAlgoRSA
		}
		switch {
		case slices.ContainsFunc(pins, func(p pin) bool { return p.keyType == algorithm }):
			return 0
		case algorithm == ssh.KeyAlgoED25519:
			return 1
		}
		return 2
	}
	slices.SortStableFunc(algorithms, func(a, b string) int { return rank(a) - rank(b) })
	return algorithms
}

// identity returns who to log in as, and how.
func (o SSHOptions) identity(c Credentials) (user string, methods []ssh.AuthMethod, err error) {
	if user = cmp.Or(o.User, c.Username); user == "" {
		return "", nil, failf(InvalidSettings, "SSH needs a user name")
	}
	if len(c.PrivateKey) > 0 {
		signer, err := parsePrivateKey("private key", c.PrivateKey)
		if err == nil && !slices.Contains(o.LegacyAlgorithms, ssh.KeyAlgoRSA) {
			signer, err = withoutSHA1(signer)
		}
		if err != nil {
			return "", nil, err
		}
		methods = append(methods, ssh.PublicKeys(signer))
	}
	if c.Password != "" {
		methods = append(methods, ssh.Password(c.Password), ssh.KeyboardInteractive(
			func(_, _ string, questions []string, echoed []bool) ([]string, error) {
				answers := make([]string, len(questions))
				for i := range answers {
					if answers[i] = c.Password; echoed[i] {
						answers[i] = user
					}
				}
				return answers, nil
			}))
	}
	return user, methods, nil
}
