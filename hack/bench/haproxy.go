//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// haproxyConfig is an ordinary TCP relay. Left to itself, HAProxy runs a thread
// for each core, sets TCP_NODELAY and logs nothing.
const haproxyConfig = `global
	maxconn 4096
	tune.bufsize 65536

defaults
	mode tcp
	timeout connect 5s
	timeout client 5m
	timeout server 5m

listen relay
	bind %s
	server echo %s
`

func (r *rig) startHAProxy() error {
	config := filepath.Join(r.dir, "haproxy.cfg")
	if err := os.WriteFile(config, fmt.Appendf(nil, haproxyConfig, r.address(haproxyPort), r.host.echo.Addr()), 0o600); err != nil {
		return err
	}
	program, err := exec.LookPath("haproxy")
	if err != nil {
		program = "/usr/sbin/haproxy" // which is not on an ordinary user's path
	}
	_, err = r.start(haproxyPort, exec.Command(program, "-db", "-f", config))
	return err
}

func (r *rig) haproxy() target { return plain("HAProxy", r.address(haproxyPort)) }
