//go:build linux

package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"

	"golang.org/x/crypto/ssh"
)

// reportSecure sets what a quiet call costs over TLS and SSH beside its cost over plain TCP.
func (r *rig) reportSecure(out io.Writer) error {
	const calls = 800
	fmt.Fprintf(out, "\n%d quiet calls\tKiB each\tratio to plain\tidle CPU (%%)\n", calls)
	var baseline float64
	for _, way := range [...]struct {
		name   string
		port   port
		secure func(net.Conn) (net.Conn, error)
	}{{"plain", keyPort, nil}, {"TLS", tlsPort, r.overTLS}, {"SSH", sshPort, r.overSSH}} {
		t := r.padd(way.port)
		t.secure = way.secure
		q, err := r.crowd(t, calls, nil)
		if err != nil {
			return fmt.Errorf("quiet calls, %s: %w", way.name, err)
		}
		if way.secure == nil {
			baseline = q.kibEach
		}
		fmt.Fprintf(out, "%s\t%.1f\t%.2f\t%.2f\n", way.name, q.kibEach, q.kibEach/baseline, q.idleCPU)
	}
	return nil
}

func (r *rig) overTLS(conn net.Conn) (net.Conn, error) {
	client := tls.Client(conn, r.tls)
	return client, client.Handshake()
}

// overSSH logs in and asks for a terminal and a shell, as ssh does.
func (r *rig) overSSH(conn net.Conn) (net.Conn, error) {
	client, channels, requests, err := ssh.NewClientConn(conn, conn.RemoteAddr().String(), r.ssh)
	if err != nil {
		return nil, err
	}
	session, err := ssh.NewClient(client, channels, requests).NewSession()
	if err != nil {
		return nil, err
	}
	keyboard, err1 := session.StdinPipe()
	screen, err2 := session.StdoutPipe()
	return shell{conn, keyboard, screen}, errors.Join(err1, err2, session.RequestPty("vt100", 24, 80, nil), session.Shell())
}

// shell is an SSH session. It has the deadline of the connection under it, and ends with that.
type shell struct {
	net.Conn
	keyboard io.Writer
	screen   io.Reader
}

func (s shell) Read(p []byte) (int, error)  { return s.screen.Read(p) }
func (s shell) Write(p []byte) (int, error) { return s.keyboard.Write(p) }
