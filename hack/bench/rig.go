//go:build linux

package main

import (
	"crypto/tls"
	_ "embed"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/crypto/ssh"
)

//go:embed pool.yaml
var manifests string

// port is one of the PADPorts in pool.yaml.
type port int

const (
	keyPort port = 12001 + iota
	widePort
	narrowPort
	editPort
	tlsPort
	sshPort
	pacedPort
	haproxyPort
)

// selections are the addresses that terminals call. The first digit chooses the uplink.
var selections = map[port]string{
	keyPort: "1", widePort: "2", narrowPort: "1", editPort: sinkAddress,
	tlsPort: "1", sshPort: "1", pacedPort: printAddress,
}

// rig holds the two relays and what stands behind them.
type rig struct {
	dir       string
	ip        string // on loopback, and this run's own, since the ports are fixed
	host      *host
	tls       *tls.Config
	ssh       *ssh.ClientConfig
	processes []*process
}

func newRig(root string) (r *rig, err error) {
	r = &rig{ip: fmt.Sprintf("127.24.%d.%d", os.Getpid()>>8&0xFF, os.Getpid()&0xFF)}
	if r.dir, err = os.MkdirTemp("", "padpool-bench"); err != nil {
		return nil, err
	}
	if err := r.prepare(root); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *rig) prepare(root string) (err error) {
	build := exec.Command("go", "-C", root, "build", "-o", r.dir, "./cmd/padd")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building padd: %w\n%s", err, out)
	}
	if r.host, err = newHost(); err != nil {
		return err
	}
	if r.tls, err = newTLS(r.dir); err != nil {
		return err
	}
	if r.ssh, err = newSSH(r.dir); err != nil {
		return err
	}
	_, xotPort, _ := net.SplitHostPort(r.host.xot.Addr().String())
	if err := os.WriteFile(filepath.Join(r.dir, "pool.yaml"), []byte(strings.ReplaceAll(manifests, "1998", xotPort)), 0o600); err != nil {
		return err
	}
	return r.startHAProxy()
}

// withPadd runs a measure against a fresh padd. If it fails, the error has what
// the host and padd know of the cause.
func (r *rig) withPadd(profile string, measure func(padd *process) error) error {
	cmd := exec.Command(filepath.Join(r.dir, "padd"), "-f", r.dir, "--bind", r.ip, "--http-addr", "127.0.0.1:0", "--cpu-profile", profile)
	padd, err := r.start(pacedPort, cmd)
	if err != nil {
		return err
	}
	err = measure(padd)
	padd.stop()
	if err = errors.Join(err, r.host.fault()); err != nil || !padd.ProcessState.Success() {
		return errors.Join(err, padd.lastWords())
	}
	return nil
}

// start returns once the process takes connections. Its log goes to a file, as
// a pod's does.
func (r *rig) start(p port, cmd *exec.Cmd) (*process, error) {
	log, err := os.CreateTemp(r.dir, "*.log")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd.Stderr, cmd.SysProcAttr = log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	started := &process{cmd, log.Name()}
	r.processes = append(r.processes, started)
	for range 300 {
		time.Sleep(100 * time.Millisecond)
		if conn, err := net.Dial("tcp", r.address(p)); err == nil {
			return started, conn.Close()
		}
	}
	started.stop()
	return nil, fmt.Errorf("nothing listens at %s: %w", r.address(p), started.lastWords())
}

func (r *rig) address(p port) string { return net.JoinHostPort(r.ip, strconv.Itoa(int(p))) }

// direct is the echo itself: what no relay can better.
func (r *rig) direct() target { return plain("no relay", r.host.echo.Addr().String()) }

func plain(name, address string) target {
	t := target{name: name, address: address}
	t.bulk = new(t)
	return t
}

func (r *rig) padd(p port) target {
	t := target{name: "padd", address: r.address(p), selection: selections[p]}
	if p != widePort {
		t.bulk = new(r.padd(widePort))
	}
	return t
}

func (r *rig) close() {
	for _, p := range r.processes {
		p.stop()
	}
	_ = os.RemoveAll(r.dir)
}
