//go:build peers

package peertest

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"sync"
	"testing"
)

// SSHD is OpenSSH's server. It admits one user with one key, and runs one
// command in place of a shell.
type SSHD struct {
	// Port is the TCP port on 127.0.0.1.
	Port     uint16
	HostKey  string
	User     string
	Identity Key

	tb  testing.TB
	log string
}

// NewSSHD returns a server that is listening. Each of the settings is a line of
// sshd_config.
func NewSSHD(tb testing.TB, command string, settings ...string) *SSHD {
	tb.Helper()
	me, err := user.Current()
	check(tb, err)
	if os.Geteuid() == 0 {
		// Run as root, sshd insists on the directory that its service would make.
		check(tb, os.MkdirAll("/run/sshd", 0o755))
	}
	hostKey, listener := NewKey(tb), listen(tb)
	s := &SSHD{Port: portOf(listener), HostKey: hostKey.Public, User: me.Username, Identity: NewKey(tb), tb: tb, log: writeFile(tb, "")}
	path, args := program(tb, "sshd"), []string{"-i", "-E", s.log, "-f", writeFile(tb, fmt.Sprintf(
		"HostKey %s\nAuthorizedKeysFile %s\nForceCommand %s\n"+
			"AuthenticationMethods publickey\nStrictModes no\nPermitUserRC no\nDisableForwarding yes\nLogLevel DEBUG1\n",
		writeFile(tb, string(hostKey.Private)), writeFile(tb, s.Identity.Public), command))}
	for _, setting := range settings {
		args = append(args, "-o", setting)
	}

	// As inetd would, so that the kernel can choose the port.
	var running sync.WaitGroup
	running.Go(func() {
		for {
			conn, err := listener.AcceptTCP()
			if err != nil {
				return
			}
			socket, err := conn.File()
			_ = conn.Close()
			cmd := exec.CommandContext(tb.Context(), path, args...)
			cmd.Stdin, cmd.Stdout = socket, socket
			if err == nil {
				err = cmd.Start()
				_ = socket.Close()
			}
			if err != nil {
				tb.Errorf("starting sshd: %v", err)
				return
			}
			running.Go(func() { _ = cmd.Wait() })
		}
	})
	tb.Cleanup(func() {
		_ = listener.Close()
		running.Wait()
	})
	return s
}

// Log returns all that the server has logged.
func (s *SSHD) Log() string {
	s.tb.Helper()
	log, err := os.ReadFile(s.log)
	check(s.tb, err)
	return string(log)
}
