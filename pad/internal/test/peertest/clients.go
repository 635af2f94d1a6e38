//go:build peers

package peertest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/creack/pty"
)

// Program is a program that runs on a pseudo-terminal, as for a person.
type Program struct {
	*Terminal
	cmd *exec.Cmd
}

// ExitCode waits for the program to end.
func (p *Program) ExitCode() int {
	p.tb.Helper()
	p.ExpectEnd()
	_ = p.cmd.Wait() // the code says how it went
	return p.cmd.ProcessState.ExitCode()
}

// Close kills the program.
func (p *Program) Close() { _ = p.cmd.Process.Kill() }

// Telnet runs the telnet client against a loopback port, and returns once it
// has connected.
func Telnet(tb testing.TB, port uint16) *Program {
	tb.Helper()
	p := run(tb, "telnet", "127.0.0.1", strconv.Itoa(int(port)))
	p.Expect("Escape character is '^]'.\r\n")
	return p
}

// Command gives a command to the telnet client itself, such as "send brk".
func (p *Program) Command(command string) {
	p.tb.Helper()
	p.Send("\x1d")
	p.Expect("telnet> ")
	p.Send(command + "\r")
	p.Expect(command + "\r\n")
}

// SSH runs OpenSSH's client against a loopback port that must present hostKey.
// With no identity it asks for a password.
func SSH(tb testing.TB, port uint16, hostKey, user string, identity *Key, command ...string) *Program {
	tb.Helper()
	args := []string{
		"-F", "none", "-p", strconv.Itoa(int(port)), "-l", user,
		"-o", "IdentityAgent=none", "-o", "StrictHostKeyChecking=yes", "-o", "HostKeyAlias=pad",
		"-o", "UserKnownHostsFile=" + writeFile(tb, "pad "+hostKey+"\n"),
	}
	if identity == nil {
		args = append(args, "-o", "PubkeyAuthentication=no")
	} else {
		args = append(args, "-o", "IdentitiesOnly=yes", "-i", writeFile(tb, string(identity.Private)))
	}
	return run(tb, "ssh", append(append(args, "127.0.0.1"), command...)...)
}

func run(tb testing.TB, name string, args ...string) *Program {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), program(tb, name), args...)
	cmd.Env = []string{"TERM=vt100", "HOME=" + tb.TempDir()}
	master, err := pty.Start(cmd)
	check(tb, err)
	p := &Program{NewTerminal(tb, master), cmd}
	tb.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	return p
}

// program finds a program, even one that Debian keeps off a user's path.
func program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		path, err = exec.LookPath(filepath.Join("/usr/sbin", name))
	}
	if err != nil {
		tb.Fatalf("%s is not installed, and the tests with the tag peers need it", name)
	}
	return path
}

func writeFile(tb testing.TB, text string) (path string) {
	tb.Helper()
	path = filepath.Join(tb.TempDir(), "file.yaml") // ser2net goes by the ending
	check(tb, os.WriteFile(path, []byte(text), 0o600))
	return path
}
