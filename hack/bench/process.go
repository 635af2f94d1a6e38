//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// process is a relay that the rig started.
type process struct {
	*exec.Cmd
	log string
}

func (p *process) stop() {
	if p.ProcessState == nil {
		_ = p.Process.Signal(syscall.SIGTERM)
		_ = p.Wait()
	}
}

// lastWords returns how a stopped process ended, and the first lines of its log that
// are not routine. Lost lines are: the driver hangs up on calls that are printing.
func (p *process) lastWords() error {
	said, _ := os.ReadFile(p.log)
	lines := slices.DeleteFunc(slices.Collect(strings.Lines(string(said))), func(line string) bool {
		return strings.Contains(line, `"level":"INFO"`) || strings.Contains(line, `"dropReason":"line_lost"`)
	})
	const most = 20
	return fmt.Errorf("%s ended with %v\n%s", filepath.Base(p.Path), p.ProcessState, strings.Join(lines[:min(len(lines), most)], ""))
}

// usage returns resident memory in bytes, and CPU time so far.
func (p *process) usage() (rss int64, cpu time.Duration, err error) {
	statm, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.Process.Pid))
	if err != nil {
		return 0, 0, err
	}
	var size int64
	if _, err := fmt.Sscan(string(statm), &size, &rss); err != nil {
		return 0, 0, err
	}
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.Process.Pid))
	for _, path := range threads {
		var ran int64
		if stat, err := os.ReadFile(path); err == nil {
			_, _ = fmt.Sscan(string(stat), &ran)
		}
		cpu += time.Duration(ran)
	}
	return rss * int64(os.Getpagesize()), cpu, nil
}

// cores returns the fraction of one core that the process uses over the coming period.
func (p *process) cores(period time.Duration) (float64, error) {
	_, before, err1 := p.usage()
	began := time.Now()
	time.Sleep(period)
	_, after, err2 := p.usage()
	return float64(after-before) / float64(time.Since(began)), errors.Join(err1, err2)
}

// emptySize returns the resident memory of a process that has just started, once it has settled.
func (p *process) emptySize() (rss int64, err error) {
	time.Sleep(time.Second)
	rss, _, err = p.usage()
	return rss, err
}
