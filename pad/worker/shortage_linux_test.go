//go:build peers

package worker_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/padpool/padpool/pad/config"
)

// isolated runs the test again in a process and network namespace of its own,
// and reports whether this is that run.
func isolated(t *testing.T) bool {
	t.Helper()
	const mark = "WORKER_TEST_ISOLATED"
	if os.Getenv(mark) != "" {
		fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
		check(t, err)
		defer unix.Close(fd)
		lo, err := unix.NewIfreq("lo")
		check(t, err)
		lo.SetUint16(unix.IFF_UP)
		check(t, unix.IoctlIfreq(fd, unix.SIOCSIFFLAGS, lo))
		return true
	}
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), mark+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWNET}
	if a := cmd.SysProcAttr; os.Getuid() != 0 {
		a.Cloneflags |= unix.CLONE_NEWUSER
		a.UidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}
	}
	out, err := cmd.CombinedOutput()
	if os.Getuid() != 0 && (errors.Is(err, os.ErrPermission) || strings.Contains(string(out), unix.EPERM.Error())) {
		t.Skip("only root may make a network namespace on this system")
	}
	if err != nil || !strings.Contains(string(out), "--- PASS") {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refusesAndRecovers has a shortage begin, given the one local port in use, and
// end. Calls to a host and to an application are refused in between.
func refusesAndRecovers(t *testing.T, begin func(port uint16) (end func())) (p *pool) {
	t.Helper()
	host := newServer(t)
	app := config.Service{Meta: config.Meta{Name: "app"}, Address: "9999", Connect: host.dial()}
	p = start(t, snapshot(door(), uplink("core", host.address()), app))
	first, second := p.terminal(), p.terminal()
	first.Send("1234\r")
	peer := host.answer()
	first.Expect("COM")

	end := begin(dialTo(peer.RemoteAddr().String()).Remote.Port)
	for _, address := range []string{"1234", "9999"} {
		second.Send(address + "\r")
		second.Expect("CLR NC")
	}
	first.Send("still up\r")
	peer.expect("10 01 00" + text("still up\r"))
	end()

	p.expectMetric(2, "padpool_rejected_total", "resources")
	second.Send("1234\r")
	next := host.answer()
	second.Expect("COM")
	_, _ = peer.Close(), next.Close()
	return p
}

func TestRunningOutOfLocalPorts(t *testing.T) {
	if !isolated(t) {
		return
	}
	allow := func(from, to uint16) {
		check(t, os.WriteFile("/proc/sys/net/ipv4/ip_local_port_range", fmt.Appendf(nil, "%d %d", from, to), 0))
	}
	refusesAndRecovers(t, func(port uint16) func() {
		allow(port, port)
		return func() { allow(32768, 60999) }
	}).expectLog("no free local port")
}

func TestRunningOutOfDescriptorsIsNotTheEndpointsFault(t *testing.T) {
	if !isolated(t) {
		return
	}
	var limit unix.Rlimit
	check(t, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
	p := refusesAndRecovers(t, func(uint16) func() {
		check(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Max: limit.Max}))
		return func() { check(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &limit)) }
	})
	if p.expectLog("out of file descriptors"); strings.Contains(p.logged(), "endpoint down") {
		t.Error("the endpoint was taken out of service")
	}
}
