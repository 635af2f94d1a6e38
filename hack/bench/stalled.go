//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"
)

// stalls are the ports on which calls are stalled, by what their PADs do with input.
var stalls = []struct {
	name string
	port port
}{{"transparent", narrowPort}, {"a key to a packet", keyPort}, {"echo and editing", editPort}}

// narrow keeps the driver's own buffers small, or they would take minutes to fill.
var narrow = net.Dialer{Control: func(_, _ string, raw syscall.RawConn) error {
	return raw.Control(func(fd uintptr) {
		_ = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVBUF, 8<<10)
		_ = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_SNDBUF, 32<<10)
	})
}}

func (r *rig) reportStalls(out io.Writer) error {
	fmt.Fprintln(out, "\n1,000 stalled calls\tKiB each\tand in the kernel")
	for _, s := range stalls {
		err := r.withPadd("", func(padd *process) error {
			resident, kernel, err := r.stalled(padd, s.port, 1000)
			if err == nil {
				fmt.Fprintf(out, "%s\t%.1f\t%.1f\n", s.name, resident, kernel)
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("stalled calls, %s: %w", s.name, err)
		}
	}
	return nil
}

// stalled returns the KiB that each call costs a fresh padd, and the kernel, when
// both its ends send without end and neither reads.
func (r *rig) stalled(padd *process, p port, calls int) (resident, kernel float64, err error) {
	empty, err := padd.emptySize()
	if err != nil {
		return 0, 0, err
	}
	var floods sync.WaitGroup
	defer floods.Wait()
	for range calls {
		conn, err := narrow.Dial("tcp", r.address(p))
		if err != nil {
			return 0, 0, err
		}
		defer conn.Close()
		floods.Go(func() {
			_, _ = io.WriteString(conn, stallAddress+"\r")
			time.Sleep(time.Second)
			for err := error(nil); err == nil; {
				_, err = conn.Write(text.at(0, chunk))
			}
		})
	}
	full, err := padd.awaitQuiet()
	if err != nil {
		return 0, 0, err
	}
	queued, err := padd.queued()
	return kibEach(full-empty, calls), kibEach(queued, calls), err
}

// awaitQuiet returns the resident memory once the process has all but stopped.
func (p *process) awaitQuiet() (rss int64, err error) {
	const watch = 5 * time.Second
	var before, after time.Duration
	for range 12 {
		time.Sleep(watch)
		if rss, after, err = p.usage(); err != nil || after-before < watch/10 {
			return rss, err
		}
		before = after
	}
	return 0, errors.New("padd is still busy after a minute")
}

// queued returns the bytes that wait in the process's TCP sockets, both ways.
func (p *process) queued() (total int64, err error) {
	dir := fmt.Sprintf("/proc/%d/", p.Process.Pid)
	descriptors, err := os.ReadDir(dir + "fd")
	if err != nil {
		return 0, err
	}
	own := map[string]bool{}
	for _, fd := range descriptors {
		target, _ := os.Readlink(dir + "fd/" + fd.Name())
		own[target] = true
	}
	table, err := os.ReadFile(dir + "net/tcp")
	for row := range strings.Lines(string(table)) {
		var out, in int64
		if f := strings.Fields(row); len(f) > 9 && own["socket:["+f[9]+"]"] {
			_, _ = fmt.Sscanf(f[4], "%x:%x", &out, &in)
		}
		total += out + in
	}
	return total, err
}
