package line

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/pem"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/padpool/padpool/pad/internal/test/peertest"
)

func signerOf(t *testing.T, key peertest.Key) ssh.Signer {
	t.Helper()
	signer, err := ssh.ParsePrivateKey(key.Private)
	must(t, err)
	return signer
}

// consoleServer is an SSH server that greets each session and echoes its input.
func consoleServer(t *testing.T, config *ssh.ServerConfig, hostKeys ...ssh.Signer) (port uint16) {
	t.Helper()
	for _, key := range hostKeys {
		config.AddHostKey(key)
	}
	listener, port := listen(t)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				_, channels, _, err := ssh.NewServerConn(conn, config)
				if err != nil {
					return
				}
				for opening := range channels {
					if channel, requests, err := opening.Accept(); err == nil {
						go console(channel, requests)
					}
				}
			}()
		}
	}()
	return port
}

func console(channel ssh.Channel, requests <-chan *ssh.Request) {
	for request := range requests {
		_ = request.Reply(request.Type == "shell", nil)
		if request.Type == "shell" {
			// More than the window holds, so it must be read for data to pass.
			_, _ = channel.Stderr().Write(make([]byte, 3<<20))
			go func() { _, _ = io.Copy(channel, io.MultiReader(strings.NewReader("hello"), channel)) }()
		}
	}
}

func wantConsole(t *testing.T, a *attempt) {
	t.Helper()
	pad := watch(t, a.up(t))
	pad.Send("\xff\r")
	pad.ExpectNext("hello\xff\r")
}

func TestSSHOldAlgorithmsOnlyByName(t *testing.T) {
	t.Parallel()
	key := peertest.NewKey(t)
	port := consoleServer(t, &ssh.ServerConfig{NoClientAuth: true, Config: ssh.Config{
		KeyExchanges: []string{"diffie-hellman-group1-sha1"}, Ciphers: []string{"aes128-cbc"},
	}}, signerOf(t, key))
	try := func(pinned string, legacy ...string) *attempt {
		options := SSHOptions{User: "a", HostKeys: []string{pinned}, LegacyAlgorithms: legacy}
		return dial(t, Remote{Protocol: SSH, Port: port, SSH: options}, Credentials{})
	}
	try(key.Public).fails(t, NoCommonAlgorithm, "diffie-hellman-group1-sha1")
	try(key.Public, "diffie-hellman-group1-sha1").fails(t, NoCommonAlgorithm, "aes128-cbc")
	try(peertest.NewKey(t).Public, "diffie-hellman-group1-sha1", "aes128-cbc").fails(t, HostKeyMismatch, "SHA256:")
	wantConsole(t, try(key.Public, "diffie-hellman-group1-sha1", "aes128-cbc"))
}

func TestSSHKeyboardInteractive(t *testing.T) {
	t.Parallel()
	key := peertest.NewKey(t)
	port := consoleServer(t, &ssh.ServerConfig{
		KeyboardInteractiveCallback: func(_ ssh.ConnMetadata, ask ssh.KeyboardInteractiveChallenge) (*ssh.Permissions, error) {
			answers, _ := ask("", "", []string{"Username:", "Password:"}, []bool{true, false})
			return admit(slices.Equal(answers, []string{"a", "right"}))
		},
	}, signerOf(t, key))
	remote := Remote{Protocol: SSH, Port: port, SSH: SSHOptions{HostKeys: []string{key.Public}}}
	dial(t, remote, Credentials{Username: "a", Password: secret}).fails(t, AuthenticationFailed, "keyboard-interactive")
	wantConsole(t, dial(t, remote, Credentials{Username: "a", Password: "right"}))
}

func TestSSHHostKeyForms(t *testing.T) {
	t.Parallel()
	private, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	rsaKey, err := ssh.NewSignerFromKey(private)
	must(t, err)
	rsaText := string(ssh.MarshalAuthorizedKey(rsaKey.PublicKey()))
	key := peertest.NewKey(t)
	port := consoleServer(t, &ssh.ServerConfig{NoClientAuth: true}, rsaKey, signerOf(t, key))

	var attempts []*attempt
	for _, pinned := range []string{
		key.Public + " comment", "[ts1.example.net]:3001 " + key.Public, ssh.FingerprintSHA256(signerOf(t, key).PublicKey()), rsaText,
	} {
		options := SSHOptions{User: "a", HostKeys: []string{peertest.NewKey(t).Public, pinned}}
		if pinned == rsaText {
			options.HostKeys = options.HostKeys[1:]
		}
		attempts = append(attempts, dial(t, Remote{Protocol: SSH, Port: port, SSH: options}, Credentials{}))
	}
	for _, a := range attempts {
		wantConsole(t, a)
	}

	for _, bad := range []string{"", "@revoked " + key.Public, key.Public + "\n" + rsaText, string(key.Private)} {
		if _, ok := parsePin(bad); ok {
			t.Errorf("%q passes as a host key", bad)
		}
	}
	locked, err := ssh.MarshalPrivateKeyWithPassphrase(private, "", []byte(secret))
	must(t, err)
	_, err = parsePrivateKey("private key", pem.EncodeToMemory(locked))
	wantFailure(t, err, InvalidSettings, "passphrase")
}

// sshPair has Dial log in to a Server that knows a user with a password and a
// user with the key.
func sshPair(t *testing.T, key peertest.Key, credentials Credentials) (client, server *attempt) {
	t.Helper()
	hostKey := peertest.NewKey(t)
	server, port := serve(t, ServerConfig{Protocol: SSH, HostKey: hostKey.Private, Users: map[string]User{
		"typist": {Password: secret}, "robot": {AuthorizedKeys: []byte("# a comment\n" + key.Public + "\r\n")},
	}})
	remote := Remote{Protocol: SSH, Port: port, Application: true, SSH: SSHOptions{HostKeys: []string{hostKey.Public}}}
	return dial(t, remote, credentials), server
}

func TestSSHWrongCredentials(t *testing.T) {
	key := peertest.NewKey(t)
	for name, credentials := range map[string]Credentials{
		"wrong password":     {Username: "typist", Password: secret + "!"},
		"another's password": {Username: "robot", Password: secret},
		"another's key":      {Username: "typist", PrivateKey: key.Private},
		"wrong key":          {Username: "robot", PrivateKey: peertest.NewKey(t).Private},
		"unknown user":       {Username: secret, Password: secret},
		"nothing":            {Username: "robot"},
	} {
		t.Run(name, func(t *testing.T) {
			client, server := sshPair(t, key, credentials)
			client.fails(t, AuthenticationFailed, "SSH login")
			server.fails(t, AuthenticationFailed, "SSH login")
		})
	}
}

func TestSSHBreakAndClose(t *testing.T) {
	key := peertest.NewKey(t)
	for name, credentials := range map[string]Credentials{
		"client closes": {Username: "typist", Password: secret},
		"server closes": {Username: "robot", PrivateKey: key.Private},
	} {
		t.Run(name, func(t *testing.T) {
			client, server := sshPair(t, key, credentials)
			sender, receiver := client.up(t), server.up(t)
			if name == "server closes" {
				sender, receiver = receiver, sender
			}
			far := watch(t, receiver)
			watch(t, sender)
			sender.Break()
			far.ExpectNext("<break>")

			text := strings.Repeat(peertest.AllBytes(), 1<<14) // twice the window
			sender.Write([]byte(text))
			sender.Close()
			if got := far.ExpectEnd(); got != text {
				t.Errorf("got %d bytes of %d, ending %q", len(got), len(text), got[max(len(got)-20, 0):])
			}
		})
	}
}

func TestSSHServerOffersOnlyATerminal(t *testing.T) {
	key := peertest.NewKey(t)
	accept, port := serve(t, ServerConfig{Protocol: SSH, HostKey: key.Private, Users: map[string]User{"a": {Password: secret}}})
	client, _, _, err := ssh.NewClientConn(connect(t, port), "", &ssh.ClientConfig{
		User: "a", Auth: []ssh.AuthMethod{ssh.Password(secret)}, HostKeyCallback: ssh.FixedHostKey(signerOf(t, key).PublicKey()),
	})
	must(t, err)
	if _, _, err := client.OpenChannel("direct-tcpip", nil); err == nil {
		t.Error("a forwarding channel was opened")
	}
	channel, _, err := client.OpenChannel("session", nil)
	must(t, err)
	for _, request := range []string{"exec", "subsystem", "x11-req", "shell"} {
		if ok, err := channel.SendRequest(request, true, nil); err != nil || ok != (request == "shell") {
			t.Errorf("%s: got %v, %v", request, ok, err)
		}
	}
	if _, _, err := client.OpenChannel("session", nil); err == nil {
		t.Error("a second session was opened")
	}

	_, err = io.WriteString(channel, "last words")
	must(t, err)
	must(t, channel.CloseWrite())
	if got := watch(t, accept.up(t)).ExpectEnd(); got != "last words" {
		t.Errorf("got %q", got)
	}
}

// A server acts on a break at once, ahead of the data that it holds.
func TestSSHBreakWaitsForThePort(t *testing.T) {
	for name, test := range map[string]struct {
		remote Remote
		size   int
		want   time.Duration
	}{
		"a port":         {Remote{Serial: Serial{Speed: 1200}}, 300, 3 * time.Second},
		"but not long":   {Remote{}, 1 << 20, 10 * time.Second},
		"an application": {Remote{Application: true}, 300, 0},
	} {
		onFakeClock(t, name, func(t *testing.T) {
			conn, _, requests := sshPort(t, test.remote, new(atomic.Int64))
			start := time.Now()
			conn.Write(make([]byte, test.size))
			conn.Break()
			if request := <-requests; request.Type != "break" || time.Since(start) != test.want {
				t.Errorf("got %s after %v, want a break after %v", request.Type, time.Since(start), test.want)
			}
		})
	}
}
